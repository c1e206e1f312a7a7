"""The manual and the lessons as a web site. `make site` runs Sphinx on the repository's root."""

import inspect
import os
import re
from typing import Any

import ipywidgets
from docutils import nodes
from sphinx.application import Sphinx

import roofwidgets
from roofwidgets.publish.mathml import mathml

# The lessons' kernels inherit this, and display their panels as recordings.
os.environ["ROOFWIDGETS_STATIC"] = "1"

project = html_title = "roofwidgets"
release = roofwidgets.__version__
copyright = "The roofwidgets developers"
extensions = ["myst_nb", "sphinx.ext.autodoc", "numpydoc"]

root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**", "tutorials/*", "website/*.md"]
exclude_patterns = [".*", "build", "node_modules", "**/.ipynb_checkpoints"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_timeout = 600
nb_execution_raise_on_error = True
nb_merge_streams = True
nb_output_stderr = "warn"
# Other widgets would need a CDN, so they show as text.
nb_ipywidgets_js: dict[str, Any] = {}
nb_mime_priority_overrides = [("html", "application/vnd.jupyter.widget-view+json", None)]

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_inherit_docstrings = False
numpydoc_show_class_members = False
numpydoc_attributes_as_param_list = True
autosummary_generate = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_math_renderer = "mathml"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_extra_path = ["index.html"]
html_sourcelink_suffix = ""

_CONTENTS = {
    "Lessons": ["tutorials/*"],
    "Manual": ["docs/install", "docs/panels", "docs/embedding", "docs/inputs", "docs/*"],
    "Reference": ["website/reference", "CONTRIBUTING"],
}


def _add_contents(_app: Sphinx, name: str, source: list[str]) -> None:
    """The README is the front page, and has no place for Sphinx's directives itself."""
    if name == root_doc:
        for caption, pages in _CONTENTS.items():
            lines = ["", "```{toctree}", ":hidden:", ":glob:", f":caption: {caption}", *pages]
            source[0] += "\n".join([*lines, "```", ""])


def _keep_bars(_app: Sphinx, _kind: str, _name: str, _of: Any, _options: Any, lines: Any) -> None:
    """In a docstring a bar belongs to a ket, where reStructuredText would see a substitution."""
    is_example = False
    for index, line in enumerate(lines):
        is_example = bool(line.strip()) and (is_example or line.lstrip().startswith(">>>"))
        if not is_example:
            lines[index] = re.sub(r"(``.*?``|`.*?`)|\|", lambda found: found[1] or r"\|", line)


def _own_signature(_app: Sphinx, kind: str, _name: str, documented: Any, *_: Any) -> Any:
    """A widget's class takes any arguments, which hides those of its ``__init__``."""
    if kind == "class" and issubclass(documented, ipywidgets.Widget):
        _, *parameters = inspect.signature(documented.__init__).parameters.values()
        bare = [each.replace(annotation=each.empty) for each in parameters]
        return str(inspect.Signature(bare)), None
    return None


def _write_formula(writer: Any, node: nodes.Element) -> None:
    """MathJax would come from a CDN."""
    is_block = isinstance(node, nodes.math_block)
    formula = mathml(node.astext(), is_block)
    writer.body.append(f'<div class="formula">{formula}</div>' if is_block else formula)
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_contents)
    app.connect("autodoc-process-docstring", _keep_bars, priority=100)
    app.connect("autodoc-process-signature", _own_signature, priority=100)
    app.add_html_math_renderer("mathml", (_write_formula, None), (_write_formula, None))

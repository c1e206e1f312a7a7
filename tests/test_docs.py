import doctest
import re
from pathlib import Path

import pytest

import roofwidgets as rw
from roofwidgets.panels.base.panel import Panel

ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


def pages_with(language):
    found = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


@pytest.fixture
def panels(monkeypatch):
    """Every panel that is made during the test."""
    made, initialise = [], Panel.__init__

    def recording(self, *arguments, **options):
        initialise(self, *arguments, **options)
        made.append(self)

    monkeypatch.setattr(Panel, "__init__", recording)
    yield made
    for panel in made:
        panel.close()


@pages_with("python")
def test_examples_run(page, panels, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for block in blocks(page, "python"):
        exec(compile(block, str(page), "exec"), namespace)
        promised = re.findall(r"# prints (.*)", block)
        assert set(promised) <= set(capsys.readouterr().out.splitlines())
    assert all(panel.wait(120) for panel in panels)
    assert [panel.error for panel in panels if panel.error] == []


@pages_with("pycon")
def test_sessions_print_what_they_show(page):
    source = "\n".join(blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(source, {}, page.name, str(page), 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert outcome.attempted > outcome.failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", text_of(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", text_of(path).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_the_api_page_names_everything_public():
    page = text_of(ROOT / "docs/api.md")
    names = [*rw.__all__, *rw.figures.__all__, *rw.measures.__all__]
    assert [name for name in names if not re.search(rf"`[\w.]*\b{name}\b", page)] == []


def test_the_citation_is_of_this_version():
    assert f"\nversion: {rw.__version__}\n" in text_of(ROOT / "CITATION.cff")

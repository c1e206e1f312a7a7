"""What a student sees when the kernel is gone or late."""

from playwright.sync_api import expect

PANEL = "import roofwidgets as rw; rw.StatePanel(family='werner', controls=['p'])"
SESSION = "jupyterapp.shell.currentWidget.sessionContext"


def test_a_busy_kernel_a_dead_one_and_a_reopened_notebook_say_what_to_do(stage, tmp_path):
    page = stage.open(PANEL, front="lab")
    handle, warning = page.get_by_role("slider").first, page.locator(".rw-kernel-watch")
    advice, error = page.locator(".rw-reopened"), page.get_by_text("model not found")
    expect(advice).to_be_hidden()

    flag = tmp_path / "go on"
    wait = f"import os, time\\nwhile not os.path.exists('{flag}'): time.sleep(0.05)"
    page.evaluate(f'void {SESSION}.session.kernel.requestExecute({{code: "{wait}"}})')
    handle.press("ArrowRight")
    expect(warning).to_contain_text("If a cell is running, wait")
    flag.touch()
    expect(warning).to_be_hidden()

    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    page.evaluate(f"{SESSION}.shutdown()")
    handle.press("ArrowRight")
    expect(warning).to_contain_text("Run All Cells")

    page.reload()
    expect(error).to_be_attached()
    expect(advice).to_be_visible()
    expect(error).to_be_hidden()


# The change comes just after Voilà has been sent the widgets, as a background solve's may.
WHILE_LOADING = """
import ipywidgets, roofwidgets as rw
panel = rw.StatePanel(family="werner", controls=["p"], synchronous=True)
send_widgets = ipywidgets.Widget._handle_control_comm_msg
def send_and_change(message):
    send_widgets(message)
    panel.error = "This came late."
ipywidgets.Widget._handle_control_comm_msg = send_and_change
panel
"""


def test_an_update_that_comes_while_voila_loads_is_not_lost(stage):
    expect(stage.open(WHILE_LOADING).get_by_role("alert")).to_have_text("This came late.")


LATE = '''
import ipywidgets, traitlets
from roofwidgets.widgets.script import ScriptWidget, bundle

SLOW = """
await new Promise((done) => setTimeout(done, 2500));
function render({ model, el }) {
  const show = () => (el.textContent = model.get("text"));
  model.on("change:text", show);
  show();
}
"""
class Plain(ScriptWidget):
    _esm = SLOW + "export default { render };"
    text = traitlets.Unicode("old").tag(sync=True)
class Mended(Plain):
    _esm = SLOW + bundle("widgets/module.js") + "export default { initialize, render };"

plain, mended = Plain(_dom_classes=["plain"]), Mended(_dom_classes=["mended"])
def change(_):
    plain.text = mended.text = "new"
button = ipywidgets.Button(description="Change")
button.on_click(change)
ipywidgets.VBox([plain, mended, button], _dom_classes=["rw-panel"])
'''


def test_anywidget_still_needs_and_still_takes_the_patch_for_late_scripts(stage):
    """If `mended` fails, anywidget's insides have changed. If `plain` does, drop the patch."""
    page = stage.open(LATE)
    expect(page.locator(".plain, .mended")).to_have_text(["old", "old"])
    page.get_by_role("button", name="Change").click()
    expect(page.locator(".mended")).to_have_text("new")
    expect(page.locator(".plain")).to_have_text("old")

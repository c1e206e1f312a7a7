from playwright.sync_api import expect

# More 3D plots than the 16 WebGL contexts that a page can have.
MANY_PLOTS = """
import ipywidgets
from roofwidgets.figures import style
from roofwidgets.widgets.plot import Plot

plots = [Plot("a point", height=200) for _ in range(18)]
for plot in plots:
    plot.figure = style.figure([{"type": "scatter3d", "x": [0], "y": [0], "z": [0]}])
ipywidgets.VBox(plots).add_class("rw-panel")
"""
NONE_LOST = """() => ![...document.querySelectorAll('.gl-container canvas')]
    .some(canvas => canvas.getContext('webgl').isContextLost())"""
FILLS_A_WIDER_BOX = """plot => plot.clientWidth > 300
    && plot.querySelector('.main-svg')?.getAttribute('width') === `${plot.clientWidth}`"""


def test_plots_take_turns_with_webgl_and_follow_the_width(stage):
    page = stage.open(MANY_PLOTS, width=300, height=200)
    plots = page.locator(".rw-plot")
    for plot in (plots.last, plots.first):
        plot.scroll_into_view_if_needed()
        expect(plot.locator(".gl-container canvas")).to_be_visible()
        page.wait_for_function(NONE_LOST)

    page.set_viewport_size({"width": 400, "height": 200})
    page.wait_for_function(FILLS_A_WIDER_BOX, arg=plots.first.element_handle())
    assert not page.errors

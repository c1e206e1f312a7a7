"""A hand on the pictures that the page draws itself."""

import math

# With the lock, since a newer kernel handles widgets on a thread of their own.
_LOOP = """
from roofwidgets.widgets.runner import PAGE_LOCK
with PAGE_LOCK:
    print(flush=True)
    while True: pass
"""


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def on_disc(page, x, y):
    """The place on the screen of a point of the disc."""
    rim = page.locator(".rw-disc circle.rw-pure")
    return rim.evaluate(
        """(rim, [x, y]) => {
            const [cx, cy, r] = [rim.cx, rim.cy, rim.r].map(length => length.baseVal.value);
            const point = new DOMPoint(cx + r * x, cy - r * y).matrixTransform(rim.getScreenCTM());
            return [point.x, point.y];
        }""",
        [x, y],
    )


def on_rim(page, degrees):
    return on_disc(page, math.cos(math.radians(degrees)), math.sin(math.radians(degrees)))


def grab(page, handle):
    handle.scroll_into_view_if_needed()
    page.mouse.move(*middle(handle))
    page.mouse.down()


def drag(page, handle, place):
    grab(page, handle)
    page.mouse.move(*place, steps=4)
    page.mouse.up()


def swipe(page, handle, place):
    """Drag with a finger. Playwright itself can only tap."""
    session, (x, y) = page.context.new_cdp_session(page), middle(handle)
    session.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    for step in range(7):
        finger = {"x": x + (place[0] - x) * step / 6, "y": y + (place[1] - y) * step / 6}
        kind = "touchMove" if step else "touchStart"
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def occupy_kernel(page):
    """Keep JupyterLab's kernel in a loop until `free_kernel`."""
    page.evaluate(
        """code => new Promise(started => {
            const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
            kernel.requestExecute({ code, stop_on_error: false }).onIOPub = ({ header }) => {
                if (header.msg_type === 'stream') started();
            };
        })""",
        _LOOP,
    )


def free_kernel(page):
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.session.kernel.interrupt()")

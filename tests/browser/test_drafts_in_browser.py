import re

from playwright.sync_api import expect

CAVITY = """
import qutip, roofwidgets as rw

light, atom = qutip.destroy(5) & qutip.qeye(2), qutip.qeye(5) & qutip.destroy(2)

def cavity(drive=0.2):
    exchange = light.dag() * atom + light * atom.dag()
    return qutip.steadystate(exchange + drive * (light + light.dag()), [light, 0.5 * atom])

rw.Explorer(cavity, sliders={"drive": (0.1, 0.5, 0.005)})
"""
# Moves the slider one step at a time, with no rest, until three different drafts have shown.
DRAG = """async (handle) => {
    const seen = new Set();
    for (let step = 0; seen.size < 3 && step < 3000; step += 1) {
        const key = step % 100 < 50 ? "ArrowRight" : "ArrowLeft";
        handle.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
        await new Promise(requestAnimationFrame);
        const text = document.querySelector(".rw-headline b").textContent;
        if (text.includes("draft")) seen.add(text);
    }
    return [...seen];
}"""


def test_a_moving_slider_shows_drafts_and_a_resting_one_the_digits(stage):
    page = stage.open(CAVITY)
    drafts = page.get_by_role("slider").first.evaluate(DRAG)
    assert len(drafts) == 3
    assert all(re.fullmatch(r"0\.\d{3} ebits \(draft\)", text) for text in drafts)
    for shown in (".rw-headline b", ".rw-value"):
        expect(page.locator(shown)).to_have_text(re.compile(r"^0\.\d{6} ebits$"))
    assert not page.errors

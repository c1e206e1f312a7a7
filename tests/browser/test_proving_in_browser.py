import re

from playwright.sync_api import expect


def test_the_interval_closes_on_the_value(stage):
    page = stage.open("import roofwidgets as rw\nrw.StatePanel(rw.states.random([2, 3], 3))")
    page.get_by_role("button", name="Prove it").click()
    expect(page.get_by_role("button", name="Prove more")).to_be_enabled()
    lower, upper = map(float, re.findall(r"0\.\d+", page.locator(".rw-interval b").inner_text()))
    value = float(page.locator(".rw-headline b").inner_text().split()[0])
    assert upper - 1.02e-4 <= lower <= value <= upper
    # The bar starts from the bounds at the press, which the background may have tightened.
    start, end = map(float, page.locator(".rw-interval > span").all_inner_texts())
    length = page.locator(".rw-interval > div").bounding_box()["width"]
    left = length * (upper - lower) / (end - start)
    assert length > 100 and left < length / 2
    page.wait_for_function(
        f"document.querySelector('.rw-interval div div').offsetWidth < {left + 5}"
    )
    assert not page.errors

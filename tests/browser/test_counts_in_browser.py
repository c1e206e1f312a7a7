import numpy as np
from playwright.sync_api import expect

import roofwidgets as rw

SOURCE = "rw.states.random([2, 2], 2, seed=3)"


def table_of(counts):
    rows = (
        f"{label.replace(' ', ';')};{n:.0f}"
        for label, n in zip(counts.labels, counts.values, strict=True)
    )
    return "\r\n".join(["basis;outcome;counts", *rows])


def upload(page, path, text):
    path.write_text(text)
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload").click()
    chooser.value.set_files(path)


def drop(page, name, text):
    files = page.evaluate_handle(
        """([name, text]) => {
            const files = new DataTransfer();
            files.items.add(new File([text], name));
            return files;
        }""",
        [name, text],
    )
    page.get_by_role("textbox", name="Counts").dispatch_event("drop", {"dataTransfer": files})


def test_shots_are_moved_and_files_are_uploaded_and_dropped(stage, tmp_path):
    source = rw.states.random([2, 2], 2, seed=3)
    page = stage.open(f"import roofwidgets as rw\nrw.CountsPanel({SOURCE})", height=1000)
    interval = page.locator("[data-fact='95% interval'] b")

    def expect_interval_of(counts):
        found = rw.estimate(counts)
        expect(interval).to_have_text(found.facts["95% interval"])
        return np.ptp(found.interval)

    wide = expect_interval_of(rw.Counts.simulate(source, 100))
    page.get_by_role("button", name="Repeat 20 times").click()
    expect(page.get_by_text("of 21 intervals")).to_be_visible()
    pile = page.get_by_label("The interval of each experiment")
    expect(pile.locator(".errorbar")).to_have_count(21)
    slider = page.get_by_role("slider", name="shots per basis")
    slider.press("End")
    assert expect_interval_of(rw.Counts.simulate(source, 100_000, seed=20)) < wide / 20
    expect(pile.locator(".errorbar")).to_have_count(21)

    counts = rw.Counts.simulate(source, 700, seed=4)
    upload(page, tmp_path / "run.csv", table_of(counts))
    expect_interval_of(counts)
    expect(slider).to_be_hidden()
    drop(page, "<i>.csv", "setting,counts\nHH,12\nHV,-3")
    expect(page.get_by_role("alert")).to_contain_text("<i>.csv. Row 3 has a negative count")
    drop(page, "reversed.csv", table_of(counts.with_bits_reversed()))
    expect(page.locator("[data-fact='Fit'] b")).to_contain_text("poor")
    page.screenshot(path=tmp_path / "poor-fit.png")
    page.get_by_role("button", name="Use the convention that fits").click()
    expect_interval_of(counts)
    assert not page.errors


def test_the_explorer_takes_an_upload_of_counts(stage, tmp_path):
    counts = rw.Counts.simulate(rw.states.random([2, 2], 2, seed=3), 700)
    page = stage.open("import roofwidgets as rw\nrw.Explorer()")
    page.get_by_label("State", exact=True).select_option(label="Your own state")
    upload(page, tmp_path / "run.csv", table_of(counts))
    interval = page.locator("[data-fact='95% interval'] b")
    expect(interval).to_have_text(rw.estimate(counts).facts["95% interval"])
    expect(page.get_by_text("The fit to your counts")).to_be_visible()
    page.screenshot(path=tmp_path / "explorer.png")
    assert not page.errors

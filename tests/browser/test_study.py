"""The study of a site on the Classify page, from a dropped folder to a printed report."""

import re

import pytest
from playwright.sync_api import expect

import spacevec_core as sv


@pytest.fixture
def site_folder(recordings):
    """The real site: the folder that has the recordings of three monitors, B90, FG and FL."""
    found = [each.parent for each in recordings.glob("*/B90") if all((each.parent / n).is_dir() for n in ("FG", "FL"))]
    if not found:
        pytest.skip("the folder of three micro-PMUs is not in ../shared/recordings")
    return found[0]


def drop(page, path):
    """Drop a folder as a file manager does."""
    session = page.context.new_cdp_session(page)
    dragged = {"items": [], "files": [str(path.resolve())], "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": kind, "x": 700, "y": 300, "data": dragged})


def cells(rows):
    return rows.evaluate_all("rows => rows.map(row => [...row.children].map(cell => cell.textContent))")


def test_a_site_is_dropped_corrected_saved_opened_elsewhere_and_printed(new_visit, site_folder):
    first = new_visit()
    page = first.open("/classify")
    drop(page, site_folder)
    expect(page.locator("#tally")).to_contain_text("in 36 recordings; 12 incidents", timeout=120_000)
    first.says("12 sags in 371 days (a guess")
    for panel in ("timeline", "curve"):
        expect(page.locator(f"#panel-{panel} .canvas")).to_be_in_viewport(ratio=1)
    sags_and_trips = [(row[0], row[1], row[5]) for row in cells(page.locator("#panel-monitors tbody tr"))]
    assert sags_and_trips == [("B90", "8", "0"), ("FG", "10", "0"), ("FL", "12", "0")]

    first.type("since", "2017-01-01")
    first.type("until", "2019-01-01")
    first.says("12 sags in 2 years, all from upstream")
    first.choose("monitor", "FL")
    page.locator("#panel-events .edit").nth(1).click()
    expect(page.get_by_label("Note")).to_be_in_viewport()
    # All three monitors saw this incident, so by their clocks each is below 90% within two cycles of its start.
    starts = first.figure("incident", "f.data.map(trace => trace.x[trace.y.findIndex(y => y < 90)])")
    assert starts == pytest.approx([0, 0, 0], abs=2 / 60)
    page.select_option("#correct-side", "downstream")
    page.get_by_label("Note").fill("Our own <chiller> started")
    page.locator("#panel-events .edit").nth(2).click()
    expect(page.get_by_label("Note")).to_have_value("")
    page.select_option("#correct-excluded", "yes")
    first.choose("monitor", "Any")
    first.says("11 sags in 2 years, 10 from upstream and 1 from downstream")
    answer = page.locator("#answer").inner_text()
    saved = first.save("Save study")

    colleague = new_visit()
    page = colleague.open("/classify")
    colleague.upload({"site.study.json": saved.encode()})
    colleague.says(answer)
    expect(colleague.box("since")).to_have_value("2017-01-01")
    expect(page.locator(".view-tab:visible")).to_have_text(["Batch"])
    colleague.type("find", "FL/")
    expect(page.locator("#panel-events tbody tr").nth(1)).to_contain_text("Note: Our own <chiller> started")
    expect(page.locator("#panel-events [data-name=Side]").nth(1)).to_have_text("downstream*")
    colleague.says("Among the filtered events")

    report = page.context.new_page()
    report.set_content(colleague.save("Report"))
    report.emulate_media(media="print")
    assert report.pdf().startswith(b"%PDF")
    expect(report.locator(".verdict")).to_have_text(page.locator("#answer").inner_text())
    for number, panel in enumerate(("monitors", "indices")):
        assert cells(report.locator("table").nth(number).locator("tr")) == cells(page.locator(f"#panel-{panel} tr"))
    printed = cells(report.locator("h2:text-is('Events') ~ table tbody tr"))
    assert [row[3:] for row in printed if row[3] != "step"] == [
        row[1:-1] for row in cells(page.locator("#panel-events tbody tr"))
    ]
    assert sum(row[3] == "step" for row in printed) == page.locator("#panel-minor-events tbody tr").count()
    expect(report.locator("h2:has-text('Corrections') + table")).to_contain_text(
        "side downstream (found: upstream)Our own <chiller> started"
    )

    report.close()
    page.get_by_role("button", name="Show all").click()
    colleague.says(answer)
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Add a folder").click()
    chooser.value.set_files(site_folder.resolve() / "FL")
    expect(page.locator("#slot-status")).to_contain_text("site.study.json and 13 recordings")
    expect(page.locator("#tally")).to_contain_text("in 36 recordings", timeout=120_000)
    colleague.says(answer)


def test_an_edited_curve_and_a_transformer_change_the_trips(visit):
    supply = sv.RadialSystem().source_voltages
    files = {}
    for name, levels in (("deep.csv", [0.4, 1, 1]), ("shallow.csv", [0.75, 0.75, 0.75])):
        states = [sv.SteadyState(0.1, supply), sv.SteadyState(0.1, supply * levels), sv.SteadyState(0.1, supply)]
        files[name] = sv.to_csv(sv.Recorder(fs=1600).record(states))
    page = visit.open("/classify")
    visit.upload(files)
    visit.says("SEMI F47 would have tripped once")
    page.locator("#control-behind").get_by_role("button", name="Dy11").click()
    visit.says("SEMI F47 would not have tripped")
    page.get_by_role("button", name="Edit its steps").click()
    expect(visit.box("steps")).to_have_value(re.compile("^50% for 0.2 s"))
    visit.type("steps", "80% for 20 ms")
    visit.says("your curve would have tripped twice")
    visit.type("steps", "80")
    expect(page.locator("#error-steps")).to_contain_text("Enter the steps of a curve")
    page.get_by_role("link", name="deep.csv").click()
    # Phase a gets (0.4 - a²)/√3, whose size is 0.72.
    visit.says(re.compile(r"Behind a Dy11 transformer it is a sag \(Dca\) to 72%.*and is within ITIC and SEMI F47"))

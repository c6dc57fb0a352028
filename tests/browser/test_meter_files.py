"""A meter's files on the Classify page."""

from pathlib import Path

from playwright.sync_api import expect


def trend_file():
    """A day of ten-minute rows, as A-Eberle's software writes them, with sags to 50% and 80%."""
    lines = ["Date;Time;" + ";".join(f"'UL{p}{s}_[V]'" for p in "123" for s in ("_min", "", "_max"))]
    for row in range(144):
        cells = ["227,5", "230,0", "232,5"] * 3
        cells[3] = {20: "115,0", 100: "184,0"}.get(row, cells[3])
        lines.append(";".join(["24.03.2021", f"{row // 6:02}:{row % 6}0:00", *cells]))
    return "\r\n".join(lines).encode()


def test_an_uploaded_trend_shows_its_sags_and_nothing_that_it_lacks(visit):
    page = visit.open("/classify")
    visit.upload({"trend.csv": trend_file()})
    visit.says("2 sags in 2 of 144 intervals")
    assert visit.figure("rms", "Array.from(f.data.at(-1).y)") == [50, 80]
    expect(page.locator("#panel-events tbody tr")).to_contain_text(["2021-03-24 03:20:00", "2021-03-24 16:40:00"])
    expect(page.locator(".view-tab:visible")).to_have_text(["Verdict", "How it was read", "Study"])
    for hidden in ("#control-threshold", "#control-noise", "#control-z1", "#control-cause", "#panel-wheel"):
        assert page.locator(hidden).count() == 1
        expect(page.locator(hidden)).to_be_hidden()

    page.get_by_role("link", name="Event 2").click()
    visit.says("Event 2 of 2. Sag on phase b to 80%")
    page.get_by_role("button", name="Zoom to the event").click()
    expect(page.get_by_role("button", name="Whole record")).to_be_visible()
    visit.type("nominal", "215")
    visit.says("to 86%")


def test_an_example_can_be_downloaded_and_uploaded_again(visit):
    page = visit.open("/classify?example=event-list")
    answer = page.locator("#answer").inner_text()
    with page.expect_download() as download:
        page.get_by_role("link", name="The example's file").click()
    visit.open("/classify")
    visit.upload({"list.csv": Path(download.value.path()).read_bytes()})
    visit.says(answer)
    assert visit.figure("tolerance", "f.data.filter(t => t.mode === 'markers').flatMap(t => [...t.x]).length") == 8

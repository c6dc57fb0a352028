"""Each page's main task, done with the mouse and the keyboard."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import spacevec_core as sv


def test_home_pulling_a_phase_down_flattens_the_circle(visit):
    page = visit.open("/?a=100")
    visit.says("draw a circle")
    visit.drag(page.locator(".grip[data-key=b]"), 0, 80)
    visit.says("phase b")
    page.get_by_role("link", name="Start the course").click()
    expect(page.get_by_role("heading", name="Chapter 1: The ellipse")).to_be_visible()


def test_ellipse_follows_a_drag_one_request_at_a_time_and_ends_on_its_last_value(visit):
    page = visit.open("/ellipse")
    in_flight, most = set(), []
    page.on("request", lambda r: "/scene/" in r.url and (in_flight.add(r), most.append(len(in_flight))))
    page.on("response", lambda r: in_flight.discard(r.request))
    visit.drag(page.locator("#control-si [role=slider]"), -120, 0, steps=15)
    page.wait_for_timeout(300)
    visit.settle()
    value = visit.box("si").input_value()
    assert 0.3 < float(value) < 0.6
    visit.says(f"shape index {value} at")
    assert (max(most), len(most) > 1, page.url) == (1, True, f"{visit.url}/ellipse?si={value}")
    peak = visit.figure("shape-index", "f.data[1].x[f.data[1].y.indexOf(Math.max(...f.data[1].y))]")
    assert peak == pytest.approx(float(value), abs=0.02)


def test_axes_hold_still_under_the_arrow_keys(visit):
    page = visit.open("/ellipse")
    before = visit.figure("inclination", "f.layout.xaxis.range")
    for _ in range(3):
        page.locator("#control-snr [role=slider]").press("ArrowRight")
    visit.says("SNR of 6.9")
    assert visit.figure("inclination", "f.layout.xaxis.range") == before


def test_a_run_piles_up_pauses_resets_and_stops_when_the_page_is_left(visit):
    page = visit.open("/ellipse")
    count, toggle = page.locator("#run-count"), page.locator("#run-toggle")
    toggle.click()
    page.wait_for_function("/^\\d{2,3} trials/.test(document.getElementById('run-count').textContent)")
    toggle.click()
    page.wait_for_function("document.getElementById('page').ariaBusy === 'false'")
    page.wait_for_timeout(2000)
    paused, calls = count.inner_text(), len(visit.calls)
    page.wait_for_timeout(500)
    assert (count.inner_text(), len(visit.calls), toggle.inner_text()) == (paused, calls, "Resume")
    toggle.click()
    expect(count).to_have_text("1,000,000 trials", timeout=90_000)
    expect(page.locator("#run-agreement")).to_contain_text("Agrees")
    page.click("#run-reset")
    expect(count).to_have_text("0 trials")
    toggle.click()
    visit.open("/gallery")
    calls = len(visit.calls)
    page.wait_for_timeout(500)
    assert len(visit.calls) == calls


def test_detection_solves_and_says_when_it_cannot(visit):
    page = visit.open("/detection")
    visit.type("per_day", "0.01")
    visit.says("one false alarm every 100 days")
    page.get_by_role("button", name="Sample rate").click()
    visit.says("samples per cycle")
    visit.type("unbalance", "3")
    visit.says("No setting meets this request")


def test_harmonics_are_added_removed_and_scrubbed(visit):
    page = visit.open("/harmonics")
    page.get_by_role("button", name="Add a harmonic").click()
    visit.says("This mixture repeats 6 times")
    page.get_by_role("button", name="Remove harmonic 1").click()
    visit.says("The 7th harmonic makes 6 round lobes")
    moving = page.locator(".moving")
    first = moving.inner_html()
    page.wait_for_timeout(300)
    assert moving.inner_html() != first
    page.locator(".player input").fill("90")
    held = moving.inner_html()
    page.wait_for_timeout(300)
    assert (moving.inner_html(), page.locator(".player button").inner_text()) == (held, "Play")


def test_a_fault_moves_its_marker_and_goes_to_the_classifier(visit):
    page = visit.open("/faults")
    page.locator("#control-fault").get_by_text("ca", exact=True).click()
    visit.type("x", "0.8")
    expect(page.locator("#panel-diagram")).to_contain_text("ca fault at 4 km")
    page.get_by_role("link", name="Send to Classify").click()
    visit.says("(Dca)")


def test_unbalance_answers_the_planner(visit):
    visit.open("/unbalance")
    visit.type("ra", "0.1")
    visit.says("under 2.93% in 95%")


def test_an_upload_gets_its_verdict_and_survives_a_reload(visit, new_visit):
    page = visit.open("/classify")
    visit.upload({"empty.csv": b""})
    visit.says("empty")
    cfg, dat = sv.to_comtrade(sv.example("two-phase"))
    visit.upload({"r.cfg": cfg, "r.dat": dat})
    visit.says("(Dbc)")
    page.reload()
    visit.says("(Dbc)")
    stranger = new_visit()
    stranger.open(page.url.removeprefix(visit.url))
    stranger.says("another browser")


def test_a_fault_is_uploaded_its_line_is_typed_and_its_distance_is_read(visit, fault_csv):
    page = visit.open("/classify")
    visit.upload({"a.csv": fault_csv("cg", 4), "b.csv": fault_csv("ab")})
    page.get_by_role("link", name="a.csv").click()
    visit.says("a fault downstream of the monitor, at a reactance of 10.9 Ω")
    for key, value in (("z1", "7.175+15.51j"), ("z0", "7.175+15.51j"), ("km", "5")):
        visit.type(key, value)
    visit.says("a fault 3.5 km downstream")
    expect(page.locator("#panel-distance")).to_contain_text("Fault: 3.5 km")
    page.click("#tab-viewer")
    visit.figure("channels", "f")
    page.locator("#panel-channels .nsewdrag").first.click(modifiers=["Shift"], force=True)
    expect(page).to_have_url(re.compile(r"at2=0\.1[56]"))
    page.click("#tab-batch")
    page.get_by_role("link", name="a.csv").click()
    visit.says("(Sc)")
    page.keyboard.press("n")
    visit.says("(Dab)")


def test_the_csv_of_the_voltages_holds_every_sample(visit):
    page = visit.open("/classify?example=site")
    with page.expect_download() as saved:
        page.click("#panel-voltages [data-export=csv]")
    assert saved.value.path().read_bytes().count(b"\n") == 1 + sv.example("site").samples.shape[1]


def test_a_site_is_tuned_on_and_its_detector_stays_in_sight_until_it_is_removed(visit, site_csv, fault_csv):
    page = visit.open("/detection")
    visit.upload({"one.csv": site_csv(140, 170), "two.csv": site_csv(170, 200)})
    visit.says("none in 59 s of healthy supply")
    assert "White-noise law" in visit.figure("rates", "f.data.map(trace => trace.name)")
    expect(page.locator("#panel-rates .canvas")).to_be_in_viewport(ratio=1)
    page.locator("#control-detector .option[value=sliding]").click()
    visit.says("sliding reference of 5 s")
    with page.expect_download() as saved:
        page.get_by_role("link", name="Settings sheet").click()
    assert "First order, 5 s" in saved.value.path().read_text(encoding="utf-8")
    page.get_by_role("link", name="Classify with this detector").click()
    expect(page.locator("#tally")).to_contain_text("1 event in 2 recordings")
    visit.upload({"next.csv": fault_csv("cg")})
    visit.says("(Sc)")
    expect(page.locator(".notice")).to_contain_text("sliding reference of 5 s")
    page.get_by_role("button", name="Remove", exact=True).click()
    expect(page.locator(".notice")).to_be_hidden()
    expect(visit.box("threshold")).to_have_value("0.933")


def test_a_dropped_file_is_read_and_its_channels_can_be_changed(visit, fault_csv):
    page = visit.open("/classify")
    make = "text => { const d = new DataTransfer(); d.items.add(new File([text], 'drop.csv')); return d; }"
    page.dispatch_event("main", "drop", {"dataTransfer": page.evaluate_handle(make, fault_csv("bg").decode())})
    visit.says("(Sb)")
    for key, name in (("va", "Vb"), ("vb", "Vc"), ("vc", "Va")):
        page.click(f"#classify-{key}")
        page.get_by_role("option", name=name).click()
        visit.settle()
    visit.says("(Sa)")


def test_zoom_and_scrub_a_long_record(visit):
    page = visit.open("/classify?example=long&from=0&to=20")
    plot = page.locator("#panel-voltages .nsewdrag").first
    visit.drag(plot, 30, 0)
    expect(page).to_have_url(re.compile(r"from=(9\.9|10)"))
    visit.settle()
    assert visit.figure("voltages", "f.data[0].x.at(-1) - f.data[0].x[0]") < 2
    assert visit.figure("voltages", "f.layout.xaxis.range[0]") > 9
    page.wait_for_timeout(600)
    plot.dblclick(force=True)
    expect(page).to_have_url(re.compile("from=0&to=20"))
    visit.type("at", "8.8")
    expect(page.locator("#note-wheel")).to_contain_text("At 8.800 s: shape index 0.2")


def test_a_batch_sorts_opens_its_events_and_downloads_a_report(visit, fault_csv):
    page = visit.open("/classify")
    visit.upload({"<b>one.csv": fault_csv("ag"), "two.csv": fault_csv("abc"), "bad.csv": b"?"})
    visit.says("2 sags")
    first = page.locator("#panel-events tbody th a").first
    expect(first).to_have_text("<b>one.csv")
    page.get_by_role("button", name="Type", exact=True).click()
    expect(page.get_by_role("button", name="Type ▲")).to_be_visible()
    page.get_by_role("button", name="Type ▲").click()
    expect(first).to_have_text("two.csv")
    with page.expect_download() as saved:
        page.get_by_role("link", name="Report").click()
    assert "bad.csv" in Path(saved.value.path()).read_text(encoding="utf-8")
    first.click()
    visit.says("(T)")
    page.go_back()
    visit.says("2 sags")


def test_a_tour_step_asks_then_sets_and_explains(visit):
    page = visit.open("/faults?step=2")
    expect(page.locator(".tour")).to_contain_text("Predict:")
    page.locator(".tour .term").first.focus()
    expect(page.locator("#tip")).to_contain_text("30° sector")
    page.get_by_role("link", name="Show me").click()
    expect(page.locator(".tour")).to_contain_text("tilts the ellipse to 66.6°")
    expect(visit.box("rf")).to_have_value("20")


def test_the_gallery_opens_a_figure_with_its_credit(visit):
    page = visit.open("/")
    page.get_by_role("link", name="The papers' figures").click()
    page.wait_for_function("document.querySelector('.card img')?.naturalWidth > 0")
    page.get_by_role("link", name="Fig. 9: Density of the inclination").click()
    expect(page.locator(".tour")).to_contain_text("D. Bellan, 2020")
    expect(page.locator(".panel.featured h2")).to_have_text("Inclination")


@pytest.mark.parametrize(
    ("path", "panel", "kinds"),
    [
        ("/ellipse", "shape-index", "svg png csv"),
        ("/ellipse", "numbers", "csv"),
        ("/faults", "diagram", "svg png"),
        ("/faults?view=map", "sector-map", "csv"),
        ("/harmonics", "animation", "svg png csv"),
    ],
)
def test_figures_and_numbers_download(visit, path, panel, kinds):
    page = visit.open(path)
    for kind in kinds.split():
        with page.expect_download() as saved:
            page.click(f"#panel-{panel} [data-export={kind}]")
        data = Path(saved.value.path()).read_bytes()
        assert data.startswith({"svg": b"<svg", "png": b"\x89PNG", "csv": b"\xef\xbb\xbf"}[kind])
        assert b"var(--" not in data
        assert kind != "csv" or data.count(b"\n") > 5

"""What is saved and what is opened next agree with what is on the screen."""

import csv
import io
import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import spacevec_core as sv

SUPPLY = sv.RadialSystem().source_voltages
RECORDER = sv.Recorder(fs=1600)


def recorded(*stages):
    """A recording of the supply, each stage with its duration and each phase's level."""
    return RECORDER.record([sv.SteadyState(seconds, SUPPLY * levels) for seconds, levels in stages])


def sag(levels, seconds=0.1):
    return recorded((0.1, 1), (seconds, np.array(levels)), (0.1, 1))


@pytest.fixture(scope="module")
def sixty():
    """Five sags on phase b, whose depths are not in the order of their names, and 55 on phase a."""
    on_b = {f"b{n}.csv": sag([1, level, 1]) for n, level in enumerate([0.6, 0.3, 0.7, 0.4, 0.5])}
    on_a = {f"a{n:02}.csv": sag([0.2 + n / 100, 1, 1]) for n in range(55)}
    return {name: sv.to_csv(each) for name, each in (on_a | on_b).items()}


def open_batch(visit, files):
    page = visit.open("/classify")
    visit.upload(files)
    expect(page.locator("#tally")).to_be_visible()
    visit.settle()
    return page


def row(page, name):
    return page.locator("#panel-events tbody tr", has_text=name)


def test_the_downloads_hold_the_filtered_rows_in_their_order(visit, sixty):
    page = open_batch(visit, sixty)
    expect(page.locator("#tally")).to_contain_text("60 events in 60 recordings")
    page.locator("#panel-events").get_by_role("button", name="Next").click()
    expect(page.locator("#panel-events")).to_contain_text("Page 2 of 3")
    visit.choose("type", "Sa")
    expect(page.locator("#panel-events")).to_contain_text("Page 1 of 3")

    visit.choose("type", "Sb")
    page.get_by_role("button", name="Residual").click()
    names = ["b1.csv", "b3.csv", "b4.csv", "b0.csv", "b2.csv"]
    expect(page.locator("#panel-events tbody th a")).to_have_text(names)
    visit.says("Among the filtered events: 5 sags")
    expect(page.locator("#tally")).to_contain_text("5 of 60 events")
    assert [each["file"] for each in csv.DictReader(io.StringIO(visit.save("CSV")))] == names
    assert [each["file"] for each in json.loads(visit.save("JSON"))] == names
    assert re.findall(r"\w+\.csv", visit.save("Report")) == names

    page.get_by_role("button", name="Show all").click()
    row(page, "a22.csv").get_by_role("link").click()
    visit.says("(Sa) to 42%")
    expect(page.locator("#answer")).to_be_in_viewport(ratio=1)


def test_one_recordings_downloads_follow_its_filter(visit):
    page = visit.open("/classify?example=long&view=events")
    events = sv.classify(sv.example("long")).events
    visit.choose("type", events[1].type)
    expect(page.locator("#panel-events tbody th")).to_have_text(["Event 2"])
    assert [each["event"] for each in csv.DictReader(io.StringIO(visit.save("CSV")))] == ["2"]
    assert [each["type"] for each in json.loads(visit.save("JSON"))[0]["events"]] == [events[1].type]
    assert re.findall(r"Event (\d) of 3", visit.save("Report")) == ["2"]


def test_channels_and_a_rate_belong_to_their_recording_and_outlast_a_restart(new_visit, start_server, tmp_path):
    bare = io.BytesIO()
    np.savetxt(bare, sag([1, 1, 0.5]).samples.T, "%.1f", ",", header="Va,Vb,Vc", comments="")
    timed = sv.Recorder(fs=3200).record([sv.SteadyState(0.1, SUPPLY * each) for each in (1, np.array([1, 0.5, 1]), 1)])
    server = start_server(UPLOAD_DIR=tmp_path)
    visit = new_visit(url=server.url)
    page = open_batch(visit, {"bare.csv": bare.getvalue(), "timed.csv": sv.to_csv(timed)})
    page.get_by_role("link", name="bare.csv").click()
    visit.type("fs", "1600")
    visit.says("(Sc) to 50%")
    page.click("#tab-batch")
    expect(page.locator("#panel-events [data-name=Duration]")).to_have_text(2 * [re.compile(r"^(9[789]|10[0-3])\sms$")])
    page.get_by_role("link", name="timed.csv").click()
    visit.says("(Sb) to 50%")
    for key, name in (("va", "Vb"), ("vb", "Vc"), ("vc", "Va")):
        visit.choose(key, f"{name} (V)")
    visit.says("(Sa)")
    page.go_back()
    expect(row(page, "timed.csv")).to_contain_text("Sa")
    assert [each["type"] for each in csv.DictReader(io.StringIO(visit.save("CSV")))] == ["Sc", "Sa"]

    page.goto("about:blank")
    server.process.kill()
    visit.url = start_server(UPLOAD_DIR=tmp_path).url
    visit.open("/classify")
    page.locator(".recent").get_by_role("button", name="bare.csv and 1 more").click()
    expect(page.locator("#panel-events [data-name=Type]")).to_have_text(["Sc", "Sa"])
    page.get_by_role("link", name="timed.csv").click()
    visit.says("(Sa)")
    expect(page.locator("#classify-va")).to_contain_text("Vb")
    for key in ("va", "vb", "vc"):
        visit.choose(key, "Automatic")
    visit.says("(Sb)")
    page.click("#tab-batch")
    expect(page.locator("#panel-events [data-name=Type]")).to_have_text(["Sc", "Sb"])


@pytest.mark.parametrize("width", [1280, 390])
def test_a_row_shows_a_fault_apart_from_its_outage_and_hides_no_column(new_visit, fault_csv, width):
    fault = sv.RadialSystem().fault("ag", 0.3)
    states = [sv.SteadyState(0.2, SUPPLY), sv.SteadyState(0.14, fault.pcc_voltages, fault.currents)]
    tripped = sv.to_csv(RECORDER.record([*states, sv.SteadyState(1, 0 * SUPPLY)]))
    visit = new_visit(width)
    page = open_batch(visit, {"north/feeder 12/2024-01-31 tripped.csv": tripped, "south/other.csv": fault_csv("bc", 5)})
    visit.open(page.url.removeprefix(visit.url) + "&z1=17.09∠65.2&z0=17.09∠65.2&km=5")
    shown = row(page, "tripped.csv").first
    expect(shown.locator("[data-name=Distance]")).to_contain_text(re.compile(r"^1\.[45]\d*\skm"))
    depth = f"{np.abs(fault.pcc_voltages).min() / np.abs(SUPPLY[0]):.0%}"
    expect(shown.locator("[data-name=Residual]")).to_have_text(f"{depth}, then 0%")
    expect(shown.locator("[data-name=Duration]")).to_have_text(re.compile(r"^1[34]\d\sms, then\s≥"))
    assert page.locator("#panel-events .scroller").evaluate("each => each.scrollWidth <= each.clientWidth")
    shown.locator("[data-name=F47]").scroll_into_view_if_needed()
    for name in ("Distance", "ITIC", "F47"):
        expect(shown.locator(f"[data-name={name}]")).to_be_in_viewport(ratio=0.99)
    shown.get_by_role("link").click()
    visit.says(f"to {depth}, lasting 1")


def test_next_stays_in_the_batch_after_the_polarity_or_the_line_is_set(visit, fault_csv):
    page = open_batch(visit, {f"{kind}.csv": fault_csv(kind) for kind in ("ag", "bg", "cg")})
    page.get_by_role("link", name="ag.csv").click()
    page.locator("#control-polarity").get_by_role("button", name="Normal").click()
    page.get_by_role("link", name="Next ›").click()
    visit.says("(Sb)")
    for key, value in (("z1", "17.09∠65.2°"), ("z0", "7.175+15.51j"), ("km", "5")):
        visit.type(key, value)
    visit.says("km downstream")
    page.get_by_role("link", name="Next ›").click()
    visit.says("(Sc)")
    expect(page.locator("#slot-exports")).to_contain_text("Event 3 of 3")


def test_a_minor_events_report_opens_with_that_event(visit):
    stages = [(0.3, 1), (0.1, np.array([0.5, 1, 1])), (1, 1), (0.6, 0.95 - 0.04j)]
    page = visit.open("/classify")
    visit.upload({"both.csv": sv.to_csv(recorded(*stages))})
    visit.says("The sag is outside ITIC")
    expect(page.locator("#control-z1")).to_be_hidden()
    page.click("#tab-events")
    page.get_by_role("link", name="Minor event 1").click()
    visit.says("a drop of 4.9% at 1.400 s")
    (verdict,) = re.findall('<p class="verdict">(.*?)</p>', visit.save("Report"))
    assert verdict.startswith("A minor event: a drop of 4.9% at 1.400 s")


def test_recent_uploads_have_times_and_their_folders_names_and_none_was_refused(visit, fault_csv):
    files = {"plant/LICENSE.txt": b"MIT", "plant/a.csv": fault_csv("ag"), "plant/b.csv": fault_csv("bg")}
    page = open_batch(visit, files)
    visit.upload({"nothing.csv": b""})
    visit.says("empty")
    expect(page.locator(".recent li")).to_have_text([re.compile(r"^plant, 2 files \d+ \w+, \d\d:\d\d$")])


def test_the_csv_of_the_triggers_has_each_labelled_depth_once(visit):
    panel = visit.open("/detection?view=compare&trials=1000").locator("#panel-white-triggers")
    expect(panel.locator(".textpoint text")).to_have_count(9)
    with visit.page.expect_download() as saved:
        panel.locator("[data-export=csv]").click()
    _, *rows = csv.reader(io.StringIO(saved.value.path().read_text(encoding="utf-8-sig")))
    assert [phases for _, phases, _ in rows] == ["1", "2", "3"] * 3
    for (_, _, depth), label in zip(rows, panel.locator(".textpoint text").all_text_contents(), strict=True):
        assert float(label) == pytest.approx(float(depth), abs=0.1) if depth else label.strip() == "never"

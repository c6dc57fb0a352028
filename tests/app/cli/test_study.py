import json
import re
import shutil
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

import spacevec_core as sv
from spacevec_app.cli import main
from spacevec_app.reports import study_fields, study_report
from spacevec_core.site_study import figures as charts

FIRST_VERSION = Path(__file__).parents[2] / "data" / "study_format_1.json"
YEAR = ("--from", "2021-01-01", "--to", "2022-01-01")


def write(folder, name, example, when, recorder=""):
    folder.mkdir(parents=True, exist_ok=True)
    config, data = sv.to_comtrade(replace(sv.example(example), recorded_at=when, recorder=recorder))
    (folder / f"{name}.cfg").write_bytes(config)
    (folder / f"{name}.dat").write_bytes(data)


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "site" / "bus", "1", "earth-fault", datetime(2021, 2, 1))
    write(tmp_path / "site" / "bus", "2", "two-phase", datetime(2021, 8, 1))
    write(tmp_path / "site" / "bus", "3", "earth-fault", datetime(2021, 2, 1, 0, 0, 5), "Pump house")
    return tmp_path / "site"


@pytest.fixture
def printed(capsys):
    def run(*words, status=0):
        assert main([str(word) for word in words]) == status
        out, error = capsys.readouterr()
        return error if status == 2 else json.loads(out) if "--json" in words else out

    return run


def sags(found):
    return {each["name"]: each["sags"] for each in found["monitors"]}


def test_json_has_the_incidents_and_each_monitors_rates(site, printed):
    Path("strict.csv").write_text("duration_s,voltage_pu\n0.01,0.5\n")
    found = printed("study", site, *YEAR, "--curve", "strict.csv", "--json")
    assert [each["started_at"][:10] for each in found["incidents"]] == ["2021-02-01", "2021-08-01"]
    assert sags(found) == {"Pump house": 1, "bus": 2}
    keys = ("days", "sags_per_year", "trips", "trips_per_year", "trips_per_year_low", "trips_per_year_high")
    assert [found["monitors"][1][key] for key in keys] == pytest.approx([365, 2, 2, 2, 0.242, 7.22], rel=0.002)
    assert sags(printed("study", site, "--group-by", "folder", "--aggregate", "1", "--json")) == {"bus": 3}


def test_a_saved_study_keeps_its_settings_and_takes_more_recordings_once(site, printed):
    first = printed("study", site, *YEAR, "--behind", "Dy11", "--save", "kept", "--json")
    shutil.move(site, "moved")
    assert printed("study", "kept", "--json") == first
    assert printed("study", "kept", "--behind", "none", "--json")["events"][0]["type"] == "Sa"
    write(Path("moved/bus"), "4", "earth-fault", datetime(2021, 9, 1))
    for _ in range(2):
        shutil.copy("kept", "moved/an earlier copy")
        found = printed("study", "kept", "moved", "--save", "kept", "--json")
        assert (sags(found), found["recordings"]) == ({"Pump house": 1, "bus": 3}, 4)


def test_saving_never_loses_corrections_or_another_file(site, printed):
    printed("study", site, "--save", "site.json")
    study = sv.SiteStudy.load("site.json")
    study.correct(study.events[0].id, excluded=True).save("site.json")
    Path("newer.json").write_bytes(study.to_json().replace(b'"format_version":1', b'"format_version":9'))
    for path, cause in (("site.json", "1 correction"), ("newer.json", "newer"), (site / "bus/1.cfg", "not a saved")):
        before = Path(path).read_bytes()
        assert cause in printed("study", site, "--save", path, status=2)
        assert Path(path).read_bytes() == before
    assert "newer" in printed("study", "newer.json", site, "--save", "other.json", status=2)
    assert not Path("other.json").exists()


def test_a_file_that_fails_is_named_and_the_rest_are_counted(site, printed):
    (site / "bus" / "empty.csv").write_text("a,b\n")
    out = printed("study", site, status=1)
    assert out.startswith("At bus, the worst of 2 monitors: 2 sags in 181 days (a guess")
    assert re.search(r"Not classified: .*empty.csv", out)
    assert "no recording to study" in printed("study", site / "bus" / "empty.csv", status=2)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--curve", "cbema"], "no curve called"),
        (["--from", "2022-01-01", "--to", "2021-01-01"], "must end after"),
        (["--aggregate", "-5"], "at least 0"),
        (["--nominal", "230"], "apply to recordings"),
        (["--report", "out.csv"], ".html"),
    ],
)
def test_a_wrong_command_is_refused(printed, words, cause):
    assert cause in printed("study", FIRST_VERSION, *words, status=2)


def test_the_report_agrees_with_the_terminal_and_marks_corrections(printed, tmp_path):
    answer = printed("study", FIRST_VERSION, "--report", tmp_path / "site.html").splitlines()[0]
    page = (tmp_path / "site.html").read_text(encoding="utf-8")
    assert answer in page.replace("&#39;", "'")
    for marked in ("upstream*", "side upstream (found: downstream)", "(excluded)", "The utility confirmed it."):
        assert marked in page
    assert page.count('role="img"') == 2


def test_a_report_lists_only_its_selection_in_its_order_and_escapes_notes():
    study = sv.SiteStudy.load(FIRST_VERSION)
    listed = next(each for each in study.events if each.monitor == "meter")
    selection = study.correct(listed.id, note="<b>").select(sv.EventFilter(monitors="meter"), "residual", True)
    page = study_report.render(selection)
    assert re.findall(r"<td>(\d+%)</td>", page) == ["85%", "60%", "40%"]
    assert "<b>" not in page
    assert "monitor meter" in page


def test_a_tripped_faults_row_shows_the_fault_and_the_outage_apart():
    (event,) = (each for each in sv.SiteStudy.load(FIRST_VERSION).events if each.finding.tripped)
    ((residual, duration),) = study_fields.events([event], ["residual", "duration"]).rows
    assert (
        f"to {residual.split(',')[0]}, lasting {duration.split(',')[0]}".replace("\u00a0", " ") in event.finding.verdict
    )
    assert residual.endswith("then 0%")


@pytest.mark.parametrize(
    "days", [("0001-01-01", "9999-12-31"), ("2021-01-01", "2022-01-01"), ("2021-02-01", "2021-02-02")]
)
def test_the_timeline_has_a_few_ticks_and_a_point_for_each_event(days):
    start, end = (datetime.fromisoformat(each).date() for each in days)
    selection = sv.SiteStudy.load(FIRST_VERSION).with_settings(start=start, end=end).select()
    figure = charts.timeline(selection, link=lambda event: event.id)
    assert 2 <= len(figure["layout"]["xaxis"]["ticktext"]) <= 6
    links = [link for trace in figure["data"] for link in trace["customdata"]]
    assert sorted(links) == sorted(event.id for event in selection.counted)


def test_classify_gives_each_event_behind_the_transformer(site, printed):
    (found,) = printed("classify", site / "bus" / "1.cfg", "--behind", "Dy11", "--json")
    assert (found["events"][0]["type"], found["events"][0]["behind"]["type"]) == ("Sa", "Dca")
    assert re.search(
        r"Behind a Dy1 transformer:\n.*\n.*Dab", printed("classify", site / "bus/1.cfg", "--behind", "dy1")
    )
    assert ",Dy11,sag,Dca,0.69" in printed("classify", site / "bus/1.cfg", "--behind", "Dy11", "--csv")


def test_many_points_are_thinned_but_a_lone_one_is_kept():
    (listed,) = (each for each in sv.SiteStudy.load(FIRST_VERSION).recordings if each.holds == "events")
    within, beyond, unknown = listed.findings
    findings = (*(replace(within, start_s=100.0 * n) for n in range(1000)), beyond, unknown)
    figure = charts.magnitude_duration(sv.SiteStudy().add([replace(listed, findings=findings)]).select())
    assert {trace["name"]: list(trace["y"]) for trace in figure["data"][1:]} == {"Within": [60], "Beyond": [40]}

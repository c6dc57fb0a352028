"""Corrections, more recordings, and the saved file."""

import json
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

import spacevec_core as sv

FIRST_VERSION = Path(__file__).parents[2] / "data" / "study_format_1.json"
DAY = 86_400
ROWS = [(0, 0.3, 40), (DAY, 0.1, 80), (5 * DAY, 0.3, 30)]


@pytest.fixture
def corrected(study_of):
    study = study_of(bus=ROWS)
    first, _, last = (event.id for event in study.events)
    return study.correct(first, cause="motor-start", side="downstream").correct(last, excluded=True, note="A test")


def test_corrections_change_the_counts_and_keep_what_was_found(corrected):
    selection = corrected.select()
    (bus,) = selection.monitors
    assert (bus.sags, bus.trips, bus.days, bus.sides["downstream"], bus.causes["motor-start"]) == (2, 1, 5, 1, 1)
    first, _, last = selection.to_dict()["events"]
    assert (first["corrected"], first["cause"], first["found_cause"]) == (True, "motor-start", "unknown")
    assert (last["status"], last["note"], last["incident"]) == ("excluded", "A test", None)
    assert selection.notes[0].values == {"corrected": 1, "excluded": 1}


def test_a_correction_is_added_to_and_taken_back(corrected):
    first = corrected.events[0].id
    assert corrected.correct(first, note="Pump 2").event(first).cause == "motor-start"
    assert first not in corrected.correct(first, cause=None, side=None).corrections
    for event_id, wrong in ((first, {"cause": "gremlins"}), (first, {"colour": "red"}), ("nothing", {"note": "x"})):
        with pytest.raises(sv.ParameterError):
            corrected.correct(event_id, **wrong)


def test_a_copy_is_not_counted_again_and_nor_is_an_overlapping_export(corrected, event_list):
    assert corrected.add([event_list("backup/copy.csv", ROWS)]) == corrected
    later = corrected.add([event_list("bus/later.csv", [ROWS[1], (9 * DAY, 0.1, 70)])])
    assert later.with_settings(aggregate_s=0).select().monitors[0].sags == 3


def test_an_excluded_event_stays_out_when_a_longer_export_repeats_it(corrected, event_list):
    later = corrected.add([event_list("bus/later.csv", [*ROWS, (9 * DAY, 0.1, 70)])])
    (bus,) = later.select().monitors
    assert (bus.sags, bus.trips, bus.sides["downstream"], len(later.events)) == (3, 1, 1, 4)


def test_corrections_follow_an_event_when_its_recording_is_classified_again(corrected):
    (result,) = corrected.recordings
    moved = tuple(replace(each, start_s=each.start_s + 0.004) for each in result.findings[1:])
    again = corrected.add([replace(result, findings=moved)])
    assert [event.status for event in again.events] == ["counted", "excluded"]
    assert "corrections_without_event" in [each.code for each in again.warnings]
    assert again.add([result]).corrections == corrected.corrections
    assert corrected.add([replace(result, findings=(), error="No such channel.")]) == corrected


def test_two_studies_merge(corrected, study_of):
    other = study_of(bus=ROWS, pump=[(0, 0.1, 50)])
    other = other.correct(other.events[0].id, cause="fault").correct(other.events[2].id, note="Theirs")
    merged = corrected.merge(other)
    assert merged.monitor_names == ["bus", "pump"]
    assert sorted(each.cause or each.note for each in merged.corrections.values()) == [
        "A test",
        "Theirs",
        "motor-start",
    ]


def test_a_saved_study_opens_as_it_was(corrected, tmp_path):
    reports = [sv.classify(sv.example(name)) for name in sv.EXAMPLES]
    study = corrected.add(reports).with_settings(
        start=date(2020, 1, 1), aggregate_s=5, curve=sv.tolerance_curve("60% for 1 s"), behind="Dy1", group_by="folder"
    )
    for each in (study, study.with_settings(curve=sv.SEMI_F47), study.with_settings(curve=sv.ITIC)):
        each.save(tmp_path / "site.json")
        assert sv.SiteStudy.load(tmp_path / "site.json") == each


def test_the_first_version_of_the_file_still_opens():
    study = sv.SiteStudy.load(FIRST_VERSION)
    assert [(each.name, each.days, each.sags, each.trips, each.undecided) for each in study.select().monitors] == [
        ("Main board", 365, 3, 2, 0),
        ("meter", 365, 3, 1, 1),
    ]
    assert {each.note for each in study.corrections.values()} == {"The utility confirmed it.", "A test of the relay."}
    assert study.with_settings(behind="Dy11").events[0].impact.type == "Dca"


def changed(change):
    saved = json.loads(FIRST_VERSION.read_bytes())
    change(saved)
    return json.dumps(saved).encode()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (lambda: FIRST_VERSION.read_bytes()[:-500], "damaged or cut short"),
        (lambda: b"", "damaged or cut short"),
        (lambda: b"[1, 2]", "not a saved study"),
        (lambda: changed(lambda s: s.update(format_version=2)), "newer Spacevec"),
        (lambda: changed(lambda s: s.pop("format_version")), "damaged"),
        (lambda: changed(lambda s: s.pop("corrections")), "corrections is missing"),
        (lambda: changed(lambda s: s["settings"].update(start="soon")), "damaged"),
        (lambda: changed(lambda s: s["settings"]["curve"].update(lower=[])), "damaged"),
        (lambda: changed(lambda s: s["recordings"].append(s["recordings"][0])), "listed twice"),
        (lambda: changed(lambda s: s["recordings"][0].pop("findings")), "findings is missing"),
        (lambda: changed(lambda s: s["recordings"][0].update(recorded_at="May")), "damaged"),
        (lambda: changed(lambda s: s["recordings"][0]["findings"][0].update(start_s=1e30)), "damaged"),
        (lambda: changed(lambda s: s["recordings"][0]["findings"][0]["impact"].update(kind="dent")), "impact.kind"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_and_never_overwritten(tmp_path, data, cause):
    path = tmp_path / "site.json"
    path.write_bytes(data())
    with pytest.raises(sv.ReadError, match=cause):
        sv.SiteStudy.load(path)
    with pytest.raises(sv.ReadError, match="left as it is"):
        sv.SiteStudy().save(path)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (data(), [path])

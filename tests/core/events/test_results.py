import json
import math
from dataclasses import fields, replace
from pathlib import Path

import pytest

import spacevec_core as sv

STORED = Path(__file__).parents[2] / "data" / "results_c0db184" / "results.jsonl"


def assert_round_trip(report):
    data = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    again = sv.Report.from_dict(data)
    assert again == report
    assert again.to_dict() == data
    assert [each.code for each in again.warnings + again.notes] == [
        each.code for each in report.warnings + report.notes
    ]


@pytest.mark.parametrize("name", sorted(set(sv.EXAMPLES) - {"site"}))
def test_a_report_goes_to_a_dict_and_back(name):
    line = sv.Line(7.175 + 15.51j, 7.175 + 15.51j, 5)
    assert_round_trip(sv.classify(sv.example(name), installation=sv.Installation(line=line), confirm=2))


def test_so_does_that_of_a_table():
    assert_round_trip(sv.classify(sv.PhasorTable([[100], [-115 - 199j], [-115 + 199j]]), nominal=230))


def test_so_does_that_of_every_public_recording(recordings):
    done = 0
    for source in sv.find_sources(recordings):
        try:
            report = sv.classify(source)
        except sv.SpacevecError:
            continue
        assert_round_trip(report)
        done += 1
    assert done > 150


def test_an_unknown_depth_comes_back_as_nan():
    report = sv.classify(sv.example("earth-fault"))
    data = replace(report, events=(replace(report.events[0], residual_pu=math.nan),)).to_dict()
    assert data["events"][0]["residual_pu"] is None
    assert math.isnan(sv.Report.from_dict(data).events[0].residual_pu)


def test_a_report_that_c0db184_stored_keeps_every_value():
    stored = json.loads(STORED.read_text(encoding="utf-8").splitlines()[1])
    report = sv.Report.from_dict(stored)
    again, (event,) = report.to_dict(), stored.pop("events")
    assert event.pop("location").items() <= again["events"][0]["location"].items()
    assert event.items() <= again["events"][0].items()
    assert stored.items() <= (again | {"file": stored["file"], "error": None}).items()
    assert report.detector.threshold == 0.95


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"format_version": 2}, "format 2"),
        ({"reference": "high"}, "reference"),
        ({"events": [{"kind": "sag"}]}, "events.phase_peaks_pu"),
        ({"phase_references": [1, 2]}, "phase_references"),
        ({"holds": "smoke"}, "holds"),
        ({"error": "The file is empty."}, "The file is empty"),
    ],
)
def test_a_damaged_or_newer_report_is_refused_with_the_cause(change, named):
    with pytest.raises(sv.ReadError, match=named):
        sv.Report.from_dict(sv.classify(sv.example("earth-fault")).to_dict() | change)


def test_an_event_is_its_three_parts():
    event = sv.classify(sv.example("earth-fault")).events[0]
    assert sv.Event.of(event, event.typing, event, verdict=event.verdict, stages=event.stages) == event


def test_an_event_may_have_only_a_rating():
    rating = sv.Rating(kind="sag", residual_pu=0.5, phase_residuals_pu=(0.5, 1, 1), phase_peaks_pu=(1, 1, 1))
    event = sv.Event.of(rating, verdict="A sag.")
    assert (event.typing, event.cause, event.residual_pu) == (None, "unknown", 0.5)
    absent = {each.name: event.to_dict()[each.name] for each in fields(sv.Typing)}
    assert {name: value for name, value in absent.items() if value is not None} == {
        "reasons": [],
        "phase_jumps_deg": [None, None, None],
    }
    assert_round_trip(replace(sv.classify(sv.example("earth-fault")), events=(event,)))

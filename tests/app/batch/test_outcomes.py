import json
from dataclasses import dataclass, fields

import pytest

import spacevec_core as sv
from spacevec_app.batch import one_file, tasks
from spacevec_app.batch.flat_options import flattened
from spacevec_app.batch.one_file import classify_file
from spacevec_app.batch.outcomes import Outcome
from spacevec_core.json_values import NOT_IN_JSON


@pytest.fixture
def classify_bytes(tmp_path):
    def classify(data, in_blocks=True):
        (tmp_path / "a.csv").write_bytes(data)
        (source,) = sv.find_sources(tmp_path / "a.csv")
        return classify_file(source, sv.Options(), sv.Limits(), in_blocks=in_blocks)

    return classify


def through_json(outcome):
    return Outcome.from_dict(json.loads(json.dumps(outcome.to_dict(), allow_nan=False)))


@pytest.mark.parametrize("in_blocks", [False, True])
def test_a_report_loses_only_its_track(classify_bytes, fault_csv, in_blocks):
    outcome = classify_bytes(fault_csv("bc"), in_blocks)
    assert (outcome.error, outcome.report.track, outcome.events[0].type) == (None, None, "Dbc")
    assert through_json(outcome) == outcome


def test_a_failure_keeps_the_readers_warnings(classify_bytes, fault_csv, tmp_path):
    rows = fault_csv().splitlines()
    outcome = classify_bytes(b"\n".join(rows[:10] + rows[12:20]))
    assert (outcome.report, outcome.events) == (None, ())
    assert outcome.error
    assert outcome.warnings == sv.read(tmp_path / "a.csv").warnings != ()
    assert through_json(outcome) == outcome


def test_a_task_holds_no_large_recording_while_it_reads_the_next(fault_csv, tmp_path, monkeypatch):
    large = sv.Recorder(noise=1).record_fault(sv.RadialSystem().fault("ag", 0.5), margin_s=2)
    files = {"a": fault_csv("bc"), "b": b"no table", "c": sv.to_csv(large), "d": fault_csv("cg")}
    for name, data in files.items():
        (tmp_path / f"{name}.csv").write_bytes(data)
    steps = []

    def noting(step, work):
        return lambda *given, **options: steps.append(step) or work(*given, **options)

    monkeypatch.setattr(one_file, "open_file", noting("read", one_file.open_file))
    monkeypatch.setattr(sv, "classify", noting("classify", sv.classify))
    outcomes = tasks.run(sv.find_sources(tmp_path), sv.Options(), sv.Limits(), in_blocks=False)
    assert [each.events[0].type if each.report else None for each in outcomes] == ["Dbc", None, "Sa", "Sc"]
    assert steps == ["read", "read", "read", "classify", "classify", "read", "classify"]


def test_a_failures_warnings_keep_their_codes():
    outcome = Outcome.failed("a.csv", "Too short.", [sv.Notice("Two gaps.", "gaps", {"count": 2})])
    (warning,) = through_json(outcome).warnings
    assert (warning, warning.code, warning.values) == ("Two gaps.", "gaps", {"count": 2})


def test_no_two_options_share_a_stored_key():
    groups = (sv.ReadOptions, sv.Installation, sv.Detector)
    names = ["remote", *(each.name for kind in groups for each in fields(kind) if each.metadata != NOT_IN_JSON)]
    for name, kind in {"line": sv.Line, "supply": sv.Supply}.items():
        names.remove(name)
        names += [f"{name}_{each.name}" for each in fields(kind)]
    assert sorted(flattened(sv.Options())) == sorted(names)


def test_a_new_field_is_stored_without_being_listed():
    @dataclass(frozen=True)
    class Earthed(sv.Installation):
        earthing: str = "solid"
        spur: sv.Line | None = None

    flat = flattened(sv.Options(installation=Earthed(spur=sv.Line(1 + 2j, None, 3))))
    assert [flat[key] for key in ("earthing", "spur_z1", "spur_z0", "spur_km")] == ["solid", "(1+2j)", None, 3]

import json
from dataclasses import replace

import numpy as np
import pytest

import spacevec_core as sv
from tests.simulation.two_sources import TwoSources

SYSTEM = TwoSources()


def classified(near, far, line=SYSTEM.line):
    return sv.classify(near, installation=sv.Installation(line=line), remote=far)


def codes(report):
    return [warning.code for warning in report.warnings]


@pytest.mark.parametrize("km", [40, 360])
@pytest.mark.parametrize(("kind", "share"), [("ag", 0.05), ("bc", 0.35), ("abg", 0.7), ("abc", 0.9)])
def test_a_resistive_fault_is_found_without_z0(km, kind, share):
    system = TwoSources(km=km)
    location = classified(*system.recordings(kind, share, ohms=15), replace(system.line, z0=None)).events[0].location
    assert location.km / km == pytest.approx(share, abs=0.003)
    assert location.remote == "far"


@pytest.mark.parametrize("lag", [0.15, 0, -0.15])
@pytest.mark.parametrize("reversed_ends", [(False, False), (True, False), (False, True), (True, True)])
def test_neither_polarity_nor_load_flow_matters(lag, reversed_ends):
    ends = zip(TwoSources(lag=lag).recordings("cg", 0.3), reversed_ends, strict=True)
    report = classified(
        *(replace(each, currents=-each.currents) if is_reversed else each for each, is_reversed in ends)
    )
    event = report.events[0]
    assert (event.side, round(event.location.km)) == ("downstream", 30)
    assert tuple(event.location_reason.values[f"{end}_is_reversed"] for end in ("near", "far")) == reversed_ends
    assert codes(report) == []


@pytest.mark.parametrize("far_sign", [1, -1])
@pytest.mark.parametrize("kind", ["ag", "abc"])
def test_a_fault_on_another_line_gets_no_distance(kind, far_sign):
    near, far = SYSTEM.recordings(kind, share=2, trips=False)
    report = classified(near, replace(far, currents=far_sign * far.currents))
    assert (report.events[0].location, report.events[0].location_reason.code) == (None, "current_passes_through")
    assert codes(report) == []


@pytest.mark.parametrize("other", [SYSTEM.recordings("bg", 0.3), TwoSources(lag=-0.3).recordings("ag", 0.3)])
def test_the_record_of_another_fault_is_not_used_and_a_warning_says_so(other):
    report = classified(SYSTEM.recordings("ag", 0.3)[0], other[1])
    assert (report.events[0].location.remote, codes(report)) == (None, ["far_end_not_used"])


def test_a_recording_is_not_its_own_far_end():
    near, _ = TwoSources(lag=0).recordings("ag", 0.2)
    report = classified(near, near)
    assert (round(report.events[0].location.km), codes(report)) == (20, ["far_end_not_used"])


def test_the_far_end_has_its_own_names_and_may_hold_other_circuits(tmp_path):
    near, far = SYSTEM.recordings("ag", 0.8)
    names = ["time", *(f"{stem}{phase}" for stem in ("Bus V", "Transformer I", "Line I") for phase in "RST")]
    time = np.arange(far.samples.shape[1]) / far.fs
    table = np.vstack([time, far.samples, 1.5 * far.currents, far.currents]).T
    np.savetxt(tmp_path / "far.csv", table, delimiter=",", header=",".join(names), comments="")
    (tmp_path / "near.csv").write_bytes(sv.to_csv(near))
    report = sv.classify(
        tmp_path / "near.csv",
        reading=sv.ReadOptions(channels="Va,Vb,Vc", currents="Ia,Ib,Ic"),
        installation=sv.Installation(line=SYSTEM.line),
        remote=tmp_path / "far.csv",
    )
    assert report.events[0].location.km == pytest.approx(80, abs=0.3)
    assert "both ends" in report.events[0].diagnosis
    assert sv.Report.from_dict(json.loads(json.dumps(report.to_dict()))).events == report.events


def test_a_far_end_that_cannot_serve_is_refused(tmp_path):
    near, far = SYSTEM.recordings()
    with pytest.raises(sv.ParameterError, match="impedance"):
        classified(near, far, line=None)
    with pytest.raises(sv.AnalysisError, match="currents"):
        classified(near, replace(far, currents=None))
    with pytest.raises(sv.AnalysisError, match=r"far end.*secondary"):
        classified(near, replace(far, samples=far.samples / 3600))
    with pytest.raises(sv.ReadError, match="far end"):
        classified(near, tmp_path / "missing.csv")

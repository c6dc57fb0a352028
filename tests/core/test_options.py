import json

import numpy as np
import pytest

import spacevec_core as sv

LINE = sv.Line(7.175 + 15.51j, 7.175 + 15.51j, 5)
OPTIONS = sv.Options(
    sv.ReadOptions(channels=[2, 3, 4], currents="-Ia, -Ib, -Ic", fs=3200),
    sv.Installation(nominal=19_000, f0=50, noise=100, polarity="reversed", line=LINE),
    sv.Detector(0.95, 2, 5, sliding_rms=True),
)
MEASURED = sv.Options(installation=sv.Installation(line=sv.Line(1 + 2j, None, 5, tolerance=3), earthing="coil"))


@pytest.mark.parametrize("options", [sv.Options(), OPTIONS, MEASURED, sv.Options(sv.ReadOptions(sheet=2))])
def test_options_go_to_json_and_back(options):
    assert sv.Options.from_dict(json.loads(json.dumps(options.to_dict(), allow_nan=False))) == options


@pytest.mark.parametrize(
    "data", [[], {"reading": {"fs": "fast"}}, {"installation": {"line": {"z1": [1, 2]}}}, {"detector": {"confirm": 0}}]
)
def test_damaged_options_are_refused(data):
    with pytest.raises(sv.ParameterError):
        sv.Options.from_dict(data)


def test_an_unknown_earthing_or_tolerance_is_refused():
    with pytest.raises(sv.ParameterError, match="solid, resistive, isolated, coil"):
        sv.Installation(earthing="floating")
    with pytest.raises(sv.ParameterError, match="between 0 and 50"):
        sv.Line(1 + 2j, None, 5, tolerance=-3)
    with pytest.raises(sv.ParameterError, match="positive-sequence"):
        sv.Line.if_given(None, None, None, tolerance=3)


def test_the_three_objects_do_what_their_keywords_do(tmp_path, fault_csv):
    (path := tmp_path / "fault.csv").write_bytes(fault_csv())
    by_objects = sv.classify(path, **vars(OPTIONS))
    by_keywords = sv.classify(
        path, channels=[2, 3, 4], currents=["-Ia", "-Ib", "-Ic"], fs=3200, nominal=19_000, f0=50, noise=100,
        polarity="reversed", line_z1=LINE.z1, line_z0=LINE.z0, line_km=5, threshold=0.95, confirm=2, sliding=5,
        sliding_rms=True,
    )  # fmt: skip
    assert by_objects == by_keywords
    assert (by_objects.installation, by_objects.detector) == (OPTIONS.installation, OPTIONS.detector)
    assert by_objects.events[0].location.km == pytest.approx(3.5, abs=0.1)


@pytest.mark.parametrize(
    "arguments",
    [
        {"installation": sv.Installation(), "nominal": 230},
        {"reading": sv.ReadOptions(), "currents": "Ia,Ib,Ic"},
        {"detector": sv.Detector(), "confirm": 2},
        {"installation": {"nominal": 230}},
        {"sheet": "Data"},
    ],
)
def test_options_that_conflict_or_do_not_apply_are_refused(arguments):
    with pytest.raises(sv.ParameterError):
        sv.classify(sv.example("earth-fault"), **arguments)


def test_classify_reads_the_sheet_that_is_named(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for name in ("earth-fault", "two-phase"):
        sheet, recording = book.create_sheet(name), sv.example(name)
        sheet.append(["time (s)", "Va", "Vb", "Vc"])
        for row in np.vstack([np.arange(recording.samples.shape[1]) / recording.fs, recording.samples]).T[::4]:
            sheet.append(row.tolist())
    book.save(path := tmp_path / "two.xlsx")
    assert [sv.classify(path, sheet=name).events[0].type for name in ("earth-fault", "two-phase")] == ["Sa", "Dbc"]

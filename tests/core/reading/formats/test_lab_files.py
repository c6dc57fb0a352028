"""MAT, TDMS and Parquet, as their own libraries write them."""

import sys
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
from nptdms import ChannelObject, TdmsWriter
from numpy.testing import assert_allclose
from scipy.io import savemat

from spacevec_core.errors import ReadError
from spacevec_core.reading import MissingRateError, find_sources, preview, read


def with_time(t, *signals):
    """Simulink's structure with time, of (label, values)."""
    fields = np.array(
        [(values, 3, label) for label, values in signals], [(n, "O") for n in ("values", "dimensions", "label")]
    )
    return {"time": t[:, None], "signals": fields, "blockName": "model/To Workspace"}


def check(path, wave, currents=True):
    found = read(path)
    assert found.fs == pytest.approx(3200)
    assert_allclose(found.samples, wave.v, atol=1e-3)
    if currents:
        assert_allclose(found.currents, wave.i, atol=0.01)
    assert set(found.voltage_names) <= set(preview(path).columns)
    return found


def phases(prefix, rows):
    return {prefix + phase: row for phase, row in zip("abc", rows, strict=True)}


WORKSPACES = {
    "vectors": lambda w: {"t": w.t, **phases("V", w.v), **phases("I", w.i), "note": "text", "gains": [1, 2, 3]},
    "matrices": lambda w: {"Iabc": w.i.T, "Vabc": w.v.T, "tout": w.t[:, None]},
    "rows with a rate": lambda w: {"V": w.v, "I": w.i, "Fs": 3200},
    "a step": lambda w: {"Vabc_B1": w.v.T, "Iabc_B1": w.i.T, "Ts": 1 / 3200},
    "to file": lambda w: {"Vabc": np.vstack([w.t, w.v]), "Iabc": np.vstack([w.t, w.i])},
    "structures with time": lambda w: {
        "Iabc": with_time(w.t[::2], ("", w.i.T[::2])),
        "Vabc": with_time(w.t, ("", w.v.T)),
    },
    "scope": lambda w: {"ScopeData": with_time(w.t, ("Iabc", w.i.T), ("<Vabc>", w.v[:, None, :]))},
    "structure without time": lambda w: {"s": with_time(w.t[:0], ("Vabc", w.v.T), ("Iabc", w.i.T)), "tout": w.t},
    "a structure a phase": lambda w: {
        n: with_time(w.t, ("", x)) for n, x in (phases("V", w.v) | phases("I", w.i)).items()
    },
    "nested": lambda w: {"out": {"time": w.t, "V": phases("", w.v), "I": phases("", w.i)}},
}


@pytest.mark.parametrize("is_compressed", [False, True])
@pytest.mark.parametrize("layout", WORKSPACES)
def test_mat(layout, is_compressed, wave, tmp_path):
    savemat(tmp_path / "a.mat", WORKSPACES[layout](wave), do_compression=is_compressed)
    assert check(tmp_path / "a.mat", wave).warnings == ()


def test_mat_of_level_4_and_nameless(wave, tmp_path):
    savemat(tmp_path / "a.mat", {"ans": np.vstack([wave.t, wave.v])}, format="4")
    assert [w.code for w in check(tmp_path / "a.mat", wave, currents=False).warnings] == ["voltages_guessed"]


def test_mat_with_several_runs(wave, tmp_path):
    runs = {f"run{n}": {"t": wave.t, "Vabc": n * wave.v.T, "Iabc": n * wave.i.T} for n in (1, 2)}
    savemat(tmp_path / "a.mat", runs)
    for n, source in enumerate(find_sources(tmp_path / "a.mat"), 1):
        assert source.name.endswith(f"a.mat/run{n}")
        assert_allclose(read(source).currents, n * wave.i)
    assert n == 2


def test_mat_refusals(wave, save, tmp_path):
    with pytest.raises(ReadError, match=r"7\.3.*'-v7'"):
        read(save(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400), "a.mat"))
    savemat(tmp_path / "a.mat", {"Vabc": wave.v})
    with pytest.raises(MissingRateError):
        read(tmp_path / "a.mat")
    assert read(tmp_path / "a.mat", fs=3200).fs == 3200


def write_tdms(path, groups, pieces=2):
    """`groups` hold (values, properties) by channel."""
    with TdmsWriter(str(path), index_file=True) as writer:
        for piece in range(pieces):
            writer.write_segment(
                [
                    ChannelObject(group, name, np.array_split(values, pieces)[piece], properties)
                    for group, channels in groups.items()
                    for name, (values, properties) in channels.items()
                ]
            )
    return path


def waveforms(prefix, rows, unit, fs=3200):
    properties = {"wf_increment": 1 / fs, "wf_start_time": np.datetime64("2024-05-06T07:08:09"), "unit_string": unit}
    return {name: (row, properties) for name, row in phases(prefix, rows).items()}


def test_tdms_waveforms_in_two_groups(wave, tmp_path):
    groups = {"Amps": waveforms("ai_", wave.i[:, ::2], "Amps", 1600), "Bus": waveforms("L", wave.v / 1e3, "kV")}
    found = check(write_tdms(tmp_path / "a.tdms", groups), wave)
    assert (found.recorded_at, found.warnings) == (datetime(2024, 5, 6, 7, 8, 9, tzinfo=UTC), ())
    assert len(find_sources(tmp_path)) == 1


@pytest.mark.parametrize("dated", [False, True])
def test_tdms_with_a_time_channel(dated, wave, tmp_path):
    time = np.datetime64("2024-05-06") + np.round(wave.t * 1e6).astype("m8[us]") if dated else wave.t
    channels = {"Time": time, **phases("V", wave.v), **phases("I", wave.i)}
    check(
        write_tdms(tmp_path / "a.tdms", {"Untitled": {n: (x, {"wf_increment": 1.0}) for n, x in channels.items()}}),
        wave,
    )


def test_tdms_groups_are_recordings(wave, tmp_path, save):
    path = write_tdms(tmp_path / "a.tdms", {f"Shot {n}": waveforms("V", n * wave.v, "V") for n in (1, 2, 3)})
    assert [read(source).samples[0, 0] / wave.v[0, 0] for source in find_sources(path)] == pytest.approx([1, 2, 3])
    assert [(w.code, w.values["recordings"]) for w in read(path).warnings] == [("most_disturbed_recording_read", 3)]
    assert read(find_sources(save(path.read_bytes()[:-50], "cut.tdms"))[0]).warnings[0].code == "tdms_cut_short"


@pytest.mark.parametrize("index", ["column", "float", "named", "timedelta", "datetime", "zoned", "text"])
def test_parquet(index, wave, tmp_path):
    frame = pd.DataFrame(phases("V", wave.v.astype("f4")) | phases("I", wave.i) | {"trip": wave.t >= 0.1, "site": "x"})
    elapsed = pd.to_timedelta(wave.t, unit="s")
    dates = pd.Timestamp("2024-05-06 23:59:59.9") + elapsed
    indices = {"float": wave.t, "named": pd.Index(wave.t * 1e3, name="t (ms)"), "timedelta": elapsed, "datetime": dates}
    indices |= {"zoned": dates.tz_localize("UTC"), "text": dates.astype(str)}
    frame = frame.assign(time=wave.t) if index == "column" else frame.set_axis(indices[index])
    frame.to_parquet(tmp_path / "a.parquet")
    found = check(tmp_path / "a.parquet", wave)
    assert found.statuses[0].changes_s == pytest.approx((0.1,))
    if index in ("datetime", "zoned", "text"):
        assert found.recorded_at.replace(tzinfo=None) == dates[0]


def test_parquet_without_its_extra(monkeypatch, save):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ReadError, match=r'pip install "spacevec\[parquet\]"'):
        read(save(b"PAR1" + bytes(20), "a.parquet"))


def test_text_that_pyarrow_cannot_hold(wave, save):
    rows = wave.text().encode().split(b"\n")
    rows[620] = rows[620].rpartition(b",")[0] + b",d\xe9faut"
    assert np.isnan(read(save(b"\n".join(rows))).samples[2, 619])

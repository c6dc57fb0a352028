"""Channels with their own times or scales, and files of many recordings, in the formats of laboratories."""

import io
import zipfile

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsFile, TdmsWriter
from numpy.testing import assert_allclose
from scipy import io as scipy_io
from scipy.io import savemat

import spacevec_core as sv

DATE = np.datetime64("2024-05-06T07:08:09", "us")


def tdms(*segments):
    file = io.BytesIO()
    with TdmsWriter(file) as writer:
        for segment in segments:
            writer.write_segment(segment)
    return file.getvalue()


def phases(group, letter, rows, **properties):
    return [ChannelObject(group, letter + phase, row, properties) for phase, row in zip("abc", rows, strict=True)]


def mat(variables, **options):
    file = io.BytesIO()
    savemat(file, variables, **options)
    return file.getvalue()


def timed_groups(t, v, own, i, stamp=np.asarray, own_stamp=None, unit="s"):
    voltages = [ChannelObject("U", "Time", stamp(t), {"unit_string": "s"}), *phases("U", "V", v)]
    currents = [ChannelObject("I", "Time", (own_stamp or stamp)(own), {"unit_string": unit}), *phases("I", "I", i)]
    return tdms(currents, voltages)


LAYOUTS = {
    "matrices.mat": lambda t, v, own, i: mat({"Vabc": np.r_[[t], v], "Iabc": np.r_[[own], i]}),
    "structures.mat": lambda t, v, own, i: mat({"a": {"t": own, "Iabc": i}, "b": {"t": t, "Vabc": v}}),
    "seconds.tdms": timed_groups,
    "milliseconds.tdms": lambda *data: timed_groups(*data, own_stamp=lambda t: 1e3 * t, unit="ms"),
    "dates.tdms": lambda *data: timed_groups(*data, stamp=lambda t: DATE + np.round(t * 1e6).astype("m8[us]")),
}


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.parametrize(("delay", "stretch"), [(-0.002, 1), (-0.05, 2)], ids=["earlier", "slower"])
def test_currents_are_read_against_their_own_times(name, delay, stretch, wave, save):
    own = delay + stretch * wave.t
    found = sv.read(save(LAYOUTS[name](wave.t, wave.v, own, wave.at(own) / 30), name))
    assert (found.fs, found.warnings) == (pytest.approx(3200), ())
    assert_allclose(found.samples, wave.v, atol=1e-6)
    assert_allclose(found.currents[:, :600], wave.at(wave.t[:600]) / 30, atol=0.01)


def test_time_vectors_that_cannot_be_matched_to_channels_are_warned_of(wave, save):
    found = sv.read(save(mat({"Iabc": wave.i, "Vabc": wave.v, "t_i": wave.t + 0.002, "t_v": wave.t}), "a.mat"))
    assert [warning.code for warning in found.warnings] == ["time_axes_differ"]


def test_a_second_time_column_times_the_channels_after_it(wave, save):
    header = "t1 (s),Va,Vb,Vc,t2 (ms),Ia,Ib,Ic"
    own = wave.t + 0.002
    found = sv.read(save(wave.text(header, [wave.t, *wave.v, 1e3 * own, *wave.at(own) / 30])))
    assert_allclose(found.currents, wave.at(wave.t) / 30, atol=0.05)
    with pytest.raises(sv.ReadError, match="different rates"):
        sv.read(save(wave.text(header, [wave.t, *wave.v, 2e3 * own, *wave.i])))


def test_a_flag_named_like_a_time_leaves_a_waveform_its_step(wave, save):
    flag = ChannelObject("g", "Time valid", (wave.t > 0.1).astype("i2"), {"wf_increment": 1 / 3200})
    assert sv.read(save(tdms([flag, *phases("g", "V", wave.v, wf_increment=1 / 3200)]), "a.tdms")).fs == 3200


@pytest.mark.parametrize(("kind", "unit", "codes"), [("Linear", "V", []), ("Reciprocal", "", ["tdms_scale_unknown"])])
def test_counts_are_volts_only_if_their_scale_is_known(kind, unit, codes, wave, save):
    scale = {"Scale_Type": kind, "Linear_Slope": 0.02, "Linear_Y_Intercept": 0.0}
    properties = {f"NI_Scale[0]_{key}": value for key, value in scale.items()}
    counts = phases("g", "V", (wave.v / 0.02).astype("i2"), wf_increment=1 / 3200, unit_string="V", **properties)
    found = sv.read(save(tdms(counts), "a.tdms"))
    assert (found.unit, [warning.code for warning in found.warnings]) == (unit, codes)


@pytest.mark.parametrize("kept", [1, 10, 28, 60, 1000])
def test_a_tdms_cut_anywhere_in_a_segment_says_so(kept, wave, save):
    data = tdms(*(phases("g", "V", half, wf_increment=1 / 3200) for half in np.split(wave.v, 2, axis=1)))
    found = sv.read(save(data[: data.rfind(b"TDSm") + kept], "a.tdms"))
    assert found.warnings[0].code == "tdms_cut_short"


def test_a_mat_that_packs_too_well_is_refused_unread(save):
    with pytest.raises(sv.LimitError, match="unpacks"):
        sv.read(save(mat({"Vabc": np.zeros((4_000_000, 3), "i1")}, do_compression=True), "a.mat"))


def runs(suffix, wave, scales):
    if suffix == "mat":
        return mat({f"run{n}": {"t": wave.t, "Vabc (kV)": k * wave.v / 1e3} for n, k in enumerate(scales)})
    return tdms(*(phases(f"Run {n}", "V", k * wave.v, wf_increment=1 / 3200) for n, k in enumerate(scales)))


@pytest.mark.parametrize(("suffix", "parser"), [("mat", (scipy_io, "loadmat")), ("tdms", (TdmsFile, "open"))])
@pytest.mark.parametrize("is_zipped", [False, True])
def test_a_file_of_many_recordings_is_parsed_once_until_it_changes(suffix, parser, is_zipped, wave, save, monkeypatch):
    calls, parse = [], getattr(*parser)
    monkeypatch.setattr(*parser, lambda *arguments: calls.append(1) or parse(*arguments))
    for scales in ([1, 2, 3], [4, 5, 6, 7]):
        path = save(runs(suffix, wave, scales), f"a.{suffix}")
        if is_zipped:
            with zipfile.ZipFile(path.with_suffix(".zip"), "w") as archive:
                archive.write(path, path.name)
        sources = sv.find_sources(path.with_suffix(".zip") if is_zipped else path)
        for source, scale in 2 * list(zip(sources, scales, strict=True)):
            assert_allclose(sv.read(source).samples, scale * wave.v)
    assert len(calls) == 2


@pytest.mark.parametrize("marker", [-9999, -99999.9, 2**31 - 1, -1e6])
def test_markers_are_missing_samples_in_a_tdms_too(marker, wave, save):
    wave.v[0, 100:300] = marker
    found = sv.read(save(tdms(phases("g", "V", wave.v, wf_increment=1 / 3200)), "a.tdms"))
    assert np.isnan(found.samples).sum() == 200

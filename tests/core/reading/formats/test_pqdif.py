import pickle
import zipfile
from datetime import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose

from spacevec_core import classify
from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading import Limits, find_sources, preview, read
from tests.simulation.recorder_files import TREND, WAVEFORM, data_source, observation, pqdif, stamps

CHANNELS = [
    (f"{symbol} {phase}", n, kind, WAVEFORM) for kind, symbol in enumerate("VI", 1) for n, phase in enumerate("ABC", 1)
]
SOURCE = data_source([*CHANNELS, ("V RMS", 1, 1, TREND)])
RMS = observation([(6, 1, np.full(9, 230.0))])


def capture(volts, second=0.0, times=3200, **options):
    return observation([(0, times, volts[0]), (1, None, volts[1]), (2, None, volts[2])], second, **options)


@pytest.fixture
def archive(wave):
    return pqdif(SOURCE, RMS, capture(wave.at(wave.t), 50.0), RMS, capture(wave.v, 20.0))


@pytest.mark.parametrize("packed", [True, False])
def test_values_dates_and_slower_currents(packed, wave, save):
    channels = [(n, 3200, wave.v[n]) for n in range(3)] + [(3 + n, 1600, wave.i[n, ::2]) for n in range(3)]
    found = read(save(pqdif(SOURCE, observation(channels, 3600.0), packed=packed), "a.pqd"))
    assert (found.fs, found.recorded_at, found.trigger_s) == (3200, datetime(2021, 1, 1, 1), 0.08)
    assert (found.rated_voltage, found.warnings) == (None, ())
    assert_allclose(found.samples, wave.v, atol=0.01)
    assert_allclose(found.currents, wave.i, atol=0.01)


def test_ways_to_store_time(wave, save):
    settings = (0xB48D858C, {0x0FA118C3: 50.0})
    for records in (
        [data_source(CHANNELS, 1), capture(wave.v, times=wave.t.astype("<f4"))],
        [data_source(CHANNELS, 1, 1), capture(wave.v, 7.0, times=stamps(7 + wave.t))],
        [data_source(CHANNELS, 4, 3), settings, capture(wave.v, times=64)],
        [SOURCE, capture(wave.v, times=np.array([2, 40, 1 / 3200, 1e12, 1 / 3200]))],
        [SOURCE, *(observation([(n, 3200, wave.v[n])]) for n in range(3))],
    ):
        found = read(save(pqdif(*records), "a.pqd"))
        assert found.fs == pytest.approx(3200)
        assert_allclose(found.samples, wave.v, atol=0.01)


@pytest.mark.parametrize("names", [("", "", ""), ("Voltage",) * 3, ("Bay 7", "Spare", "K3")])
@pytest.mark.parametrize(("first", "connection"), [(1, "phase"), (5, "line")])
def test_phase_codes_stand_in_for_names(names, first, connection, wave, save):
    source = data_source([(name, first + n, 1, WAVEFORM) for n, name in zip((1, 2, 0), names, strict=True)])
    found = read(save(pqdif(source, capture(wave.v[[1, 2, 0]])), "a.pqd"))
    assert found.connection == connection
    assert_allclose(found.samples, wave.v, atol=0.01)


def test_transducers_are_applied_only_if_the_settings_ask(wave, save):
    ratios = [{0xB48D858F: n, 0x62F2818A: 1000.0, 0x62F2818B: 10.0} for n in range(3)]
    for use, ratio in ((0, 1), (1, 100)):
        data = pqdif(SOURCE, (0xB48D858C, {0x62F28181: use, 0x62F28182: ratios}), capture(wave.v))
        assert_allclose(read(save(data, "a.pqd")).samples / ratio, wave.v, atol=0.01)


def test_every_waveform_observation_is_a_source(archive, wave, save, tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as opened:
        opened.writestr("site.PQD", archive)
    for item in (save(archive, "a.pqd"), tmp_path / "all.zip", ("upload.bin", save(archive, "stored"))):
        sources = pickle.loads(pickle.dumps(find_sources([item])))
        assert [source.name.rpartition("/")[2] for source in sources] == ["observation 2", "observation 4"]
        assert [[event.type for event in classify(read(source)).events] for source in sources] == [[], ["Sb"]]
        assert preview(sources[1]).columns == ("V A", "V B", "V C")
    with pytest.raises(LimitError):
        find_sources(tmp_path / "a.pqd", limits=Limits(batch_files=1))


def test_a_path_gives_the_most_disturbed_and_says_so(archive, wave, save):
    found = read(save(archive, "a.pqd"))
    assert_allclose(found.samples, wave.v, atol=0.01)
    assert [(w.code, w.values["recordings"]) for w in found.warnings] == [("most_disturbed_recording_read", 2)]
    assert found.name.endswith("a.pqd/observation 4")


def test_damage_hides_no_other_observation(archive, save):
    for data in (archive[:-100], archive[:-100] + bytes(100)):
        whole, broken = find_sources(save(data, "a.pqd"))
        assert read(whole).fs == 3200
        with pytest.raises(ReadError, match="damaged"):
            read(broken)


def test_trends_alone_are_refused(save):
    with pytest.raises(ReadError, match="no waveform in its 2 observations"):
        read(save(pqdif(SOURCE, RMS, RMS), "a.pqd"))


def test_a_capture_that_ends_inside_its_sag_is_no_swell(wave, save):
    t = wave.t[:384]
    volts = wave.at(t) * np.interp(t, [0, 0.01, 0.04], [1.02, 1.0, 0.88])
    report = classify(read(save(pqdif(SOURCE, capture(volts, base=230.0)), "a.pqd")))
    assert [event.kind for event in report.events] == ["sag"]


@pytest.mark.parametrize(("code", "unit", "scale"), [(6, "V", 1), (19, "pu", 0.01), (20, "pu", 1), (21, "", 1)])
def test_the_unit_of_a_series_is_believed(code, unit, scale, wave, save):
    kind, source = data_source(CHANNELS)
    source[0xB48D858D][0][0xB48D8598][1][0xB48D859B] = code  # all the channels share this definition
    found = read(save(pqdif((kind, source), capture(wave.v)), "a.pqd"))
    assert found.unit == unit
    assert_allclose(found.samples / scale, wave.v, atol=0.01)


@pytest.mark.parametrize("correction", [{0x62F2818F: 1.05}, {0x62F2818E: 2.0}, {0x62F2818D: 1e-4}, {0x62F28190: 1}])
def test_a_calibration_that_is_asked_for_is_warned_of(correction, wave, save):
    def warned(is_used, of_channel):
        settings = 0xB48D858C, {0x62F28180: is_used, 0x62F28182: [{0xB48D858F: 1} | of_channel]}
        return [w.values["names"] for w in read(save(pqdif(SOURCE, settings, capture(wave.v)), "a.pqd")).warnings]

    assert warned(1, correction) == [["V B"]]
    assert warned(0, correction) == warned(1, {0x62F2818F: 1.0}) == []


def test_a_damaged_data_source_spoils_only_its_own_captures(wave, save):
    records = [SOURCE, capture(wave.v), SOURCE, capture(wave.v), SOURCE, capture(wave.v)]
    data = bytearray(pqdif(*records))
    body = len(pqdif(*records[:2])) + 64
    data[body : body + 8] = bytes(8)
    first, damaged, last = find_sources(save(bytes(data), "a.pqd"))
    assert read(first).fs == read(last).fs == 3200
    with pytest.raises(ReadError, match="damaged"):
        read(damaged)

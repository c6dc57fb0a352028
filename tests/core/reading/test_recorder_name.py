import pytest

import spacevec_core as sv
from tests.simulation.recorder_files import WAVEFORM, cev, data_source, observation, pqdif


@pytest.mark.parametrize(
    ("line", "name"),
    [("North  yard , DFR 2", "North yard, DFR 2"), (",P531", "P531"), ("Keating,Keating", "Keating"), (",", "")],
)
def test_comtrade_names_its_recorder_and_keeps_the_name_when_written(line, name, wave, save_pair):
    cfg, dat = wave.comtrade()
    recording = sv.read(save_pair(cfg.replace("Station,Relay", line), dat))
    assert recording.recorder == name
    assert sv.read(save_pair(*sv.to_comtrade(recording))).recorder == name


def test_a_cev_names_its_station_and_relay_but_not_its_firmware(wave, save):
    report = cev({f"V{phase}": row for phase, row in zip("ABC", wave.v, strict=True)})
    assert sv.read(save(report, "a.cev")).recorder == ""
    named = report.replace(b'"FID",', b'"FID","RID","SID",').replace(b'N",', b'N","Relay 1","North",', 1)
    assert sv.read(save(named, "a.cev")).recorder == "North, Relay 1"


def test_pqdif_names_its_data_source(wave, save):
    kind, source = data_source([(f"V{phase}", n, 1, WAVEFORM) for n, phase in enumerate("ABC", 1)])
    data = pqdif((kind, source | {0xB48D8587: "Meter 7"}), observation([(n, 3200, wave.v[n]) for n in range(3)]))
    assert sv.read(save(data, "a.pqd")).recorder == "Meter 7"

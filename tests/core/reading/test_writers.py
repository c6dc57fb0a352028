import numpy as np
import pytest
from numpy.testing import assert_allclose

from spacevec_core.reading import read, to_comtrade, to_csv
from spacevec_core.recording import Recording


@pytest.mark.parametrize("connection", ["phase", "line"])
def test_what_is_written_reads_back(connection, wave, save, save_pair):
    wave.v[0, 5] = np.nan
    written = Recording(wave.v, wave.fs, currents=wave.i, connection=connection)
    for path, tolerance in ((save(to_csv(written)), 1e-6), (save_pair(*to_comtrade(written)), 0.005)):
        recording = read(path)
        assert (recording.fs, recording.unit, recording.connection) == (wave.fs, "V", connection)
        assert_allclose(recording.samples, wave.v, atol=tolerance)
        assert_allclose(recording.currents, wave.i, atol=tolerance)
        assert (recording.holds, recording.warnings) == ("waveforms", ())


def test_an_independent_reader_opens_what_is_written(wave, save_pair):
    comtrade = pytest.importorskip("comtrade")
    record = comtrade.load(str(save_pair(*to_comtrade(Recording(wave.v, wave.fs, currents=wave.i, stated_f0=50)))))
    assert_allclose(record.analog, np.vstack([wave.v, wave.i]), atol=0.006)
    assert_allclose(record.time, wave.t, atol=1e-6)
    assert record.frequency == 50

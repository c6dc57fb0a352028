import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose

import spacevec_core as sv


@pytest.fixture
def run(wave, save):
    """Fifteen channels, so that the voltages straddle the two .out files."""
    channels = [(f"Is:{n}", "kA", row / 1e3) for n, row in enumerate(wave.i, 1)]
    channels += [(f"P{n}", "MW", wave.t**2) for n in range(4, 10)]
    channels += [(f"Vs:{n}", "kV", row / 1e3) for n, row in enumerate(wave.v, 1)]
    lines = [
        f'PGB({n})  Output  Desc="{name}"  Group="Main"  Max=2.0  Min=-2.0  Units="{unit}"\r\n'
        for n, (name, unit, _) in enumerate(channels, 1)
    ]
    paths = [save("".join(lines), "case/Feeder.inf")]
    for number, part in enumerate((channels[:10], channels[10:]), 1):
        rows = np.array([wave.t, *(values for _, _, values in part)]).T
        text = "Feeder study\r\n" + "".join("".join(f"{value:24.12E}" for value in row) + "\r\n" for row in rows)
        paths.append(save(text, f"case/Feeder_{number:02}.out"))
    return paths


@pytest.mark.parametrize("given", ["inf", "first", "second", "all", "folder", "zip", "uploads"])
def test_a_run_is_one_recording_however_it_is_given(given, run, wave, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for path in run:
            archive.write(path, path.name)
    ways = {"inf": run[0], "first": run[1], "second": run[2], "all": run, "folder": run[0].parent}
    ways |= {"zip": tmp_path / "a.zip", "uploads": [(path.name, path) for path in run]}
    (source,) = sv.find_sources(ways[given])
    found = sv.read(source)
    assert (found.voltage_names, found.unit, found.warnings) == (("Vs:1", "Vs:2", "Vs:3"), "V", ())
    assert_allclose([found.samples, found.currents], [wave.v, wave.i], atol=1e-6)
    assert sv.preview(source).columns[:2] == ("time", "Is:1")


def test_a_missing_file_or_a_wrong_inf_is_named(run):
    run[2].unlink()
    assert sv.read(run[1]).warnings[0].values["names"] == ["Vs:2", "Vs:3"]
    run[0].write_text("".join(run[0].read_text().splitlines(keepends=True)[:6]))
    with pytest.raises(sv.ReadError, match="belong together"):
        sv.read(run[1])

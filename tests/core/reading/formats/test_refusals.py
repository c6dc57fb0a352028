"""Files that are not read are refused for their true reason."""

import bz2
import lzma
import tarfile

import numpy as np
import pytest

import spacevec_core as sv


@pytest.mark.parametrize("name", ["a.csv.bz2", "a.csv.xz", "a.tar", "tar.csv"])
def test_an_archive_is_told_to_be_unpacked(name, wave, save):
    table = save(wave.text())
    path = save({"a.csv.bz2": bz2.compress, "a.csv.xz": lzma.compress}.get(name, bytes)(table.read_bytes()), name)
    if "tar" in name:
        with tarfile.open(path, "w") as archive:
            archive.add(table, "event.csv")
    with pytest.raises(sv.ReadError, match="archive; unpack it first"):
        sv.read(path)


@pytest.mark.parametrize(("form", "first"), [("{}", 1), ("{:010}", 1), ("{:>8}", 0), ("{}", 4801)])
def test_a_lone_dat_asks_for_its_cfg(form, first, wave, save):
    rows = zip(range(first, first + 640), (wave.t * 1e6).astype(int), *wave.v.astype(int), strict=True)
    with pytest.raises(sv.ReadError, match=r"add the \.cfg"):
        sv.read(save("\r\n".join(",".join(map(form.format, row)) for row in rows), "a.dat"))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Time,Signal,Value", "{t},V{phase},{value}"),
        ("Tag,Time,Value,Quality", "V{phase},{t},{value},192"),
        ("Time,Phase,Voltage (V),Current (A)", "{t},{phase},{value},{value}"),
        ("Time,Point,Value", "{t},{n},{value}"),
    ],
)
@pytest.mark.parametrize("order", ["C", "F"], ids=["by signal", "by time"])
def test_signals_stacked_in_one_column(header, row, order, wave, save):
    rows = [
        [row.format(t=t, n=n, phase=phase, value=value) for t, value in zip(wave.t, wave.v[n], strict=True)]
        for n, phase in enumerate("abc")
    ]
    with pytest.raises(sv.ReadError, match="stacked in one column"):
        sv.read(save("\n".join([header, *np.ravel(rows, order)])))

"""Files that change while they are read, linked folders, short memory, and work that must grow in proportion."""

import errno
import os
import struct
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlwt
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

from spacevec_core.errors import ReadError, TemporaryError
from spacevec_core.reading import find_sources, read
from spacevec_core.reading.formats import tdms

FS = 3200
ROWS = 640


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def volts(peak):
    return peak * np.cos(2 * np.pi * (50 * np.arange(ROWS) / FS - np.arange(3)[:, None] / 3))


def table(peak):
    return pd.DataFrame({"time": np.arange(ROWS) / FS, **dict(zip(("Va", "Vb", "Vc"), volts(peak), strict=True))})


def peaks(sources):
    """Each source's peak voltage, or "changed"."""
    found = []
    for source in sources:
        try:
            found.append(round(read(source).samples.max()))
        except TemporaryError as error:
            assert "has changed" in str(error)
            found.append("changed")
    return found


def test_a_member_of_a_replaced_zip_is_read_only_if_it_is_still_there():
    def pack(members):
        with zipfile.ZipFile("site.zip", "w") as archive:
            for name, peak in members.items():
                archive.writestr(f"{name}.csv", table(peak).to_csv(index=False))

    pack({"a": 100, "b": 200, "c": 300})
    sources = find_sources("site.zip")
    assert peaks(sources) == [100, 200, 300]
    pack({"new": 400, "a": 100, "c": 500})
    assert peaks(sources) == [100, "changed", "changed"]
    os.truncate("site.zip", 1000)
    assert peaks(sources) == 3 * ["changed"]


@pytest.mark.parametrize("name", ["log.tdms", "log.mat"])
def test_a_recording_of_a_replaced_file_is_not_read_under_anothers_name(name):
    def save(*captures):
        groups = {f"Capture{peak}": dict(zip(("Va", "Vb", "Vc"), volts(peak), strict=True)) for peak in captures}
        if name.endswith(".mat"):
            return savemat(name, groups | {"Fs": FS})
        with TdmsWriter(name) as writer:
            timing = {"wf_increment": 1 / FS}
            return writer.write_segment([ChannelObject(g, n, v, timing) for g in groups for n, v in groups[g].items()])

    save(100, 200)
    sources = find_sources(name)
    save(100, 200, 300)
    assert peaks(sources) == [100, 200]
    save(10, 100, 200, 300)
    assert peaks(sources) == ["changed", "changed"]


def test_linked_folders_are_read_once_or_named():
    for folder in ("top/archive/2023", "disk/2024"):
        Path(folder).mkdir(parents=True)
        Path(folder, "event.csv").touch()
    links = {"2024": "../../disk/2024", "again": "2024", "0latest": "2023", "loop": ".", "up": "..", "gone": "nowhere"}
    for name, target in links.items():
        Path("top/archive", name).symlink_to(target, target_is_directory=True)
    found = {each.name.removeprefix("top/archive/"): each.problem for each in find_sources("top/archive")}
    assert "not followed" in found.pop("up")
    assert "no such file" in found.pop("gone")
    assert found == {"2023/event.csv": "", "2024/event.csv": ""}


@pytest.mark.parametrize("endings", [(".cfg", ".DAT"), ("_01.out", ".inf")])
def test_a_folder_is_listed_once_for_all_the_files_of_a_pattern(endings, monkeypatch):
    for number in range(20):
        for ending in endings:
            Path(f"run{number}{ending}").touch()
    named = sorted(Path().glob(f"*{endings[0]}"))
    listings = []
    for function in (os.listdir, os.scandir):
        monkeypatch.setattr(os, function.__name__, lambda path, real=function: listings.append(path) or real(path))
    sources = find_sources(named)
    assert [bool(each.data or each.further) for each in sources] == 20 * [True]
    assert len(listings) == 1


@pytest.mark.parametrize("groups", [1, 10])
def test_an_interleaved_tdms_file_is_gone_through_once(groups, monkeypatch):
    def text(words):
        return struct.pack("<I", len(words)) + words.encode()

    paths = [f"/'Bus{group}'/'V{phase}'" for group in range(groups) for phase in "abc"]
    about = struct.pack("<IIIQI", 20, 9, 1, ROWS, 1) + text("wf_increment") + struct.pack("<Id", 10, 1 / FS)
    meta = struct.pack("<I", len(paths)) + b"".join(text(path) + about for path in paths)
    raw = np.vstack([volts(100 + group) for group in range(groups)]).astype("<f4").T.tobytes()
    Path("log.tdms").write_bytes(b"TDSm" + struct.pack("<IIQQ", 46, 4713, len(meta + raw), len(meta)) + meta + raw)
    counts = []

    def readinto(self, buffer):
        counts.append(self.stream.readinto(buffer))
        return counts[-1]

    monkeypatch.setattr(tdms._Bounded, "readinto", readinto, raising=False)
    sources = find_sources("log.tdms")
    assert not counts
    assert peaks(sources) == [100 + group for group in range(groups)]
    assert sum(counts) == len(raw)


def save_in_each_format():
    savemat("a.mat", {"Vabc": volts(100), "Fs": FS})
    table(100).to_excel("a.xlsx", index=False)
    with TdmsWriter("a.tdms") as writer:
        writer.write_segment([ChannelObject("Bus", name, values.to_numpy()) for name, values in table(100).items()])
    book = xlwt.Workbook()
    book.add_sheet("Bus")
    book.save("a.xls")
    Path("a.parquet").write_bytes(b"PAR1" + bytes(100))


@pytest.mark.parametrize(
    ("name", "parser"),
    [
        ("a.mat", "scipy.io.loadmat"),
        ("a.xlsx", "openpyxl.load_workbook"),
        ("a.xls", "xlrd.open_workbook"),
        ("a.tdms", "nptdms.TdmsFile.open"),
        ("a.parquet", "pyarrow.parquet.ParquetFile"),
    ],
)
@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (MemoryError(), "not enough memory"),
        (ImportError("failed to map segment from shared object"), "This machine"),
        (OSError(errno.EIO, "Input/output error"), "This machine"),
        (OSError("could not read bytes"), "damaged"),
    ],
    ids=["memory", "import", "disk", "file"],
)
def test_a_file_is_called_damaged_only_for_its_own_fault(name, parser, fault, words, monkeypatch):
    def fail(*_, **__):
        raise fault

    pytest.importorskip(parser.partition(".")[0])
    save_in_each_format()
    monkeypatch.setattr(parser, fail)
    with pytest.raises(ReadError, match=words):
        read(*find_sources(name))


def test_a_file_that_is_too_large_to_list_fails_alone(monkeypatch):
    def fail(*_):
        raise MemoryError

    savemat("a.mat", {"Vabc": volts(100), "Fs": FS})
    table(200).to_csv("b.csv", index=False)
    monkeypatch.setattr("spacevec_core.reading.formats.mat.check_layout", fail)
    large, small = find_sources(".")
    assert ("not enough memory" in large.problem, peaks([small])) == (True, [200])

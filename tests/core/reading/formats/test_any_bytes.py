"""Any bytes give a recording or our own error. Hypothesis runs from a fixed seed."""

import io
import zipfile
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacevec_core.errors import ReadError
from spacevec_core.reading import PhasorTable, preview, read

PIECES = [
    b",",
    b";",
    b"\n",
    b"\r",
    b'"',
    b"-",
    b".",
    b":",
    b"0",
    b" ",
    b"\0",
    b"\xff",
    b"e308",
    b"e-320",
    b"9" * 20,
    b"nan",
]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 300) | st.integers(0, 5000),
        st.sampled_from([0, 0, 1, 5, 10_000]),
        st.sampled_from(PIECES) | st.binary(max_size=6),
    ),
    max_size=6,
)
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)


@pytest.fixture(scope="module")
def originals(fixed_wave):
    wave = fixed_wave
    text = wave.text(columns=[wave.t[:90], *wave.v[:, :90]], fmt="{:.5g}")
    cfg, dat = wave.comtrade(counts=wave.v[:, :90] * 50)
    book, workbook, archive = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for line in text.splitlines()[:20]:
        book.active.append(line.split(","))
    book.save(workbook)
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as opened:
        opened.writestr(zipfile.ZipInfo("a.csv"), text)
    ascii_cfg, ascii_dat = wave.comtrade("ASCII", counts=wave.v[:, :90] * 50, rates=["2", "3200,50", "1600,90"])
    return {
        "table.csv": text.encode(),
        "phasors.csv": b"id,Va,ang a,Vb,ang b,Vc,ang c\n" + b"x,1,0,0.5,-120,1,120\n" * 4,
        "book.xlsx": workbook.getvalue(),
        "batch.zip": archive.getvalue(),
        "binary.cfg": cfg.encode(),
        "binary.dat": dat,
        "ascii.cfg": ascii_cfg.encode(),
        "ascii.dat": ascii_dat,
        "one.cff": f"--- file type: CFG ---\n{cfg}--- file type: DAT BINARY ---\n".encode() + dat,
    }


def check(path):
    with suppress(ReadError):
        shown = preview(path)
        assert all(len(row) == len(shown.columns) for row in shown.rows)
    with suppress(ReadError):
        result = read(path)
        if not isinstance(result, PhasorTable):
            assert all(channel.values.shape == result.samples.shape[1:] for channel in result.channels)
            assert not (abs(result.samples) == float("inf")).any()


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "table.csv",
        "phasors.csv",
        "book.xlsx",
        "batch.zip",
        "binary.cfg",
        "binary.dat",
        "ascii.cfg",
        "ascii.dat",
        "one.cff",
    ],
)
@seeded
@given(edits=EDITS)
def test_damaged_files(name, edits, originals, tmp_path_factory):
    data = bytearray(originals[name])
    for place, length, piece in edits:
        start = place % (len(data) + 1)
        data[start : start + length] = piece
    folder = tmp_path_factory.getbasetemp()
    for other, content in originals.items():
        (folder / other).write_bytes(data if other == name else content)
    check(folder / name)


@seeded
@given(
    data=st.binary() | st.lists(st.sampled_from([*PIECES, b"1", b"t", b"Va", b"Vb", b"Vc"]), max_size=80).map(b"".join),
    suffix=st.sampled_from(["csv", "cfg", "dat", "cff", "xlsx", "zip"]),
)
def test_arbitrary_bytes(data, suffix, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / f"arbitrary.{suffix}"
    path.write_bytes(data)
    check(path)

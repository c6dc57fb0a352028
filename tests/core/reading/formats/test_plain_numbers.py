"""A large file of plain numbers takes a shorter way, which must give what the same text gives from a zip."""

import zipfile

import numpy as np
import pytest

from spacevec_core.reading import read
from spacevec_core.reading.formats.tables import plain

DAMAGE = {
    "none": lambda row: row,
    "gap": lambda row: row[: row.rindex(",") + 1],
    "short row": lambda row: row[: row.rindex(",")],
    "surplus field": lambda row: row + ",5",
    "word": lambda row: row + "x",
    "not UTF-8": lambda row: row + "°",
    "blank line": lambda row: row + "\n",
    "spaces": lambda row: row.replace(",", ", "),
    "quoted line break": lambda row: '{},"{}\n"'.format(*row.rsplit(",", 1)),
    "beyond any integer": lambda row: row[: row.rindex(",") + 1] + "9" * 40,
}


@pytest.fixture(autouse=True)
def small_spans(monkeypatch):
    monkeypatch.setattr(plain, "_SPAN_BYTES", 8000)


@pytest.mark.slow
@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_in_any_span_reads_as_it_does_from_a_zip(wave, save, tmp_path, damage):
    t = np.arange(1500) / wave.fs
    text = wave.text(columns=[t, *wave.at(t)])
    middle = text[: len(text) // 2].count("\n")  # An even number of spans meet there, below the rows of the head.
    for place in (1, *range(middle - 2, middle + 5), len(t)):
        rows = text.split("\n")
        rows[place] = DAMAGE[damage](rows[place])
        path = save("\n".join(rows), encoding="latin-1")
        with zipfile.ZipFile(tmp_path / "same.zip", "w") as archive:
            archive.write(path, path.name)
        found, expected = read(path), read(tmp_path / "same.zip")
        np.testing.assert_array_equal(found.samples, expected.samples)
        assert (found.fs, found.warnings) == (expected.fs, expected.warnings)


@pytest.mark.parametrize(("sep", "decimal", "end"), [(",", ".", "\n"), (";", ",", "\r\n"), (r"\s+", ".", "\n")])
def test_every_row_comes_once_and_in_order(wave, save, sep, decimal, end):
    text = wave.text("", sep=sep.replace(r"\s+", "  ")).replace(".", decimal).replace("\n", end).rstrip()
    with save(text).open("rb") as stream:
        chunks = list(plain.plain_chunks(stream, 4, sep, decimal))
        assert stream.read() == b""
    assert len(chunks) > plain.THREADS
    np.testing.assert_allclose(np.concatenate(chunks).T, [wave.t, *wave.v], atol=1e-8)


def test_a_file_that_was_replaced_since_it_was_opened_is_left_to_its_stream(wave, save):
    path = save(wave.text(""))
    with path.open("rb") as stream:
        save(wave.text("", [wave.t, *wave.i]), "new.csv").replace(path)
        assert (list(plain.plain_chunks(stream, 4, ",", ".")), stream.tell()) == ([], 0)

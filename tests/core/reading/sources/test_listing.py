import pickle
import zipfile

import openpyxl
import pytest

from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading import Limits, find_sources, read


def outcomes(sources, **options):
    """Each file's name with its number of samples, or with its error."""
    found = {}
    for source in pickle.loads(pickle.dumps(sources)):
        try:
            found[source.name.rpartition("/")[2]] = read(source, **options).samples.shape[1]
        except ReadError as error:
            found[source.name.rpartition("/")[2]] = str(error)
    return found


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


@pytest.fixture
def files(wave):
    cfg, dat = wave.comtrade()
    return {
        "a/one.CFG": cfg,
        "a/ONE.dat": dat,
        "a/one.hdr": "notes",
        "b/table.csv": wave.text(),
        "b/simulated.dat": wave.text(sep=" "),
        "b/lone.cfg": cfg,
        "b/orphan.dat": dat,
        "b/text orphan.dat": wave.comtrade("ASCII")[1],
        "b/broken.zip": b"PK\x03\x04 and no more",
        "b/.DS_Store": b"\0",
        "__MACOSX/b/._table.csv": b"\0",
    }


@pytest.mark.parametrize("form", ["folder", "zip", "uploads"])
def test_bad_files_hide_nothing(form, files, save, tmp_path):
    if form == "zip":
        items = zipped(tmp_path / "batch.zip", files)
    elif form == "folder":
        items = [save(content, name) for name, content in files.items()][0].parents[1]  # noqa: RUF015
    else:
        items = [(name, save(content, f"id{n}")) for n, (name, content) in enumerate(files.items())]
    found = outcomes(find_sources(items))
    assert [found.pop(name) for name in ("one.CFG", "table.csv", "simulated.dat")] == [640] * 3
    assert "add the .dat" in found.pop("lone.cfg")
    assert "without its .cfg" in found.pop("orphan.dat")
    assert "without its .cfg" in found.pop("text orphan.dat")
    assert "zip" in found.pop("broken.zip")
    assert not found


def test_naming_both_halves_gives_one_recording(wave, save_pair):
    path = save_pair(*wave.comtrade())
    assert outcomes(find_sources([path, path.with_suffix(".dat")])) == {"event.cfg": 640}


def test_a_display_name_never_chooses_a_path(wave, save_pair, tmp_path):
    path = save_pair(*wave.comtrade())
    assert "add the .dat" in outcomes(find_sources([(str(path), path)]))["event.cfg"]
    archive = zipped(tmp_path / "batch.zip", {"../outside.csv": wave.text()})
    assert read(archive).samples.shape == (3, 640)
    assert not list(tmp_path.parent.glob("outside.csv"))


def test_nothing_to_read_is_said(save, tmp_path):
    (tmp_path / "empty").mkdir()
    found = outcomes(find_sources([tmp_path / "gone.csv", tmp_path / "empty"]))
    assert "no such file" in found["gone.csv"]
    assert "no recording" in found["empty"]
    with pytest.raises(ReadError, match="only accompanies"):
        read(save("notes", "event.hdr"))


def test_an_oversize_file_fails_alone(wave, tmp_path):
    archive = zipped(tmp_path / "batch.zip", {"big.csv": "0" * 2_000_000, "small.csv": wave.text()})
    limits = Limits(file_bytes=100_000, batch_bytes=200_000)
    found = outcomes(find_sources(archive, limits=limits), limits=limits)
    assert "2 MB, over the limit of 100 kB" in found["big.csv"]
    assert found["small.csv"] == 640


@pytest.mark.parametrize("limits", [Limits(batch_files=4), Limits(batch_bytes=4999)])
def test_batch_limits_count_once_unzipped(limits, tmp_path):
    archive = zipped(tmp_path / "batch.zip", {f"{n}.csv": "0" * 1000 for n in range(5)})
    assert len(find_sources(archive, limits=Limits(batch_files=5, batch_bytes=5000))) == 5
    with pytest.raises(LimitError, match="split it"):
        find_sources(archive, limits=limits)


def test_a_workbook_counts_once_unzipped(tmp_path):
    book = openpyxl.Workbook()
    for _ in range(2000):
        book.active.append([0, 0, 0, 0])
    book.save(path := tmp_path / "event.xlsx")
    with pytest.raises(LimitError):
        read(path, limits=Limits(file_bytes=2 * path.stat().st_size))


def test_paperwork_among_uploads_is_passed_over_unless_it_is_all(wave, save):
    event, paper = save(wave.text()), save("Some terms.", "terms")
    names = ["LICENSE", "site/README.txt", "site/.git/config", "site\\notes.pdf"]
    pairs = [(name, paper) for name in names]
    assert [source.name for source in find_sources([*pairs, ("site/a.csv", event)])] == ["site/a.csv"]
    assert [source.name for source in find_sources(pairs[:1])] == ["LICENSE"]

"""The `--out` file, with one outcome a line. A later run skips the recordings whose lines still hold."""

import json
import os
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NamedTuple, Self

import spacevec_core as sv
from spacevec_app.batch.flat_options import as_typed, flattened
from spacevec_app.batch.outcomes import Failure, Outcome
from spacevec_app.batch.stamps import AGAIN, StampsFile, stamp_of
from spacevec_core.reading.limits import NO_LIMITS
from spacevec_core.reading.sources.listing import find_files
from spacevec_core.wording import counted

_START = b'{"file"'
"""The first bytes of every line that we write."""
_KEYS = {"file", "error", "warnings", "events"}
"""A line without these keys was written by some other program."""
_LOCKED_BYTE = 2**31 - 2
"""The place of the lock on Windows. No other program can read a locked byte, so it lies past the end of most files."""


def without_own_output(sources: list[sv.Source], path: Path) -> list[sv.Source]:
    """Return the sources without the results file, which may lie in the folder that is being classified."""
    try:
        own = path.stat()
    except OSError:
        return sources

    def is_own(source: sv.Source) -> bool:
        with suppress(OSError):
            return bool(source.file and source.file.size == own.st_size and source.file.path.samefile(path))
        return False

    if kept := [source for source in sources if not is_own(source)]:
        return kept
    raise sv.ParameterError(f"There is no recording but {path} itself; give --out another file to write.")


class _Gist(NamedTuple):
    """All that the summary needs of one outcome."""

    events: int
    has_failed: bool

    @classmethod
    def of(cls, outcome: Outcome) -> Self:
        return cls(sum(not event.within_sag for event in outcome.events), outcome.error is not None)


@dataclass
class _Totals:
    recordings: int = 0
    events: int = 0
    failed: int = 0
    from_earlier_runs: int = 0

    def add(self, gist: _Gist) -> None:
        self.recordings += 1
        self.events += gist.events
        if gist.has_failed:
            self.failed += 1


class ResultsFile:
    """An `--out` file, which is locked while it is open.

    A hidden file beside it keeps the options of the run, and the folder that the recordings' names are relative to.
    """

    def __init__(self, path: Path, options: sv.Options, tell: Callable[[str], None]) -> None:
        self._path = path
        self._options = options
        self._tell = tell
        self._stack = ExitStack()
        self._folder = Path.cwd()
        self._earlier: dict[str, list[_Gist]] = {}
        """The lines of earlier runs, by the full path of their recording. A zip can hold one name several times."""
        self._stamps = StampsFile(path)
        self._totals = _Totals()

    def __enter__(self) -> Self:
        with self._on_disk(), ExitStack() as stack:
            if self._path.exists() and not self._path.is_file():
                raise sv.ParameterError(f"--out takes the name of a file, which {self._path} is not.")
            self._file = stack.enter_context(self._path.open("a+b"))
            _lock(self._file, self._path)
            self._resume()
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        with self._on_disk():
            self._stack.close()

    def waiting(self, sources: Sequence[sv.Source]) -> list[sv.Source]:
        """Drop the lines that no longer hold, and return the sources that then have no line.

        Sources with the same name take that name's lines in order.
        """
        if self._folder != Path.cwd() and not all(Path(source.name).is_absolute() for source in sources):
            raise sv.ParameterError(
                f"The names in {self._path} count from {self._folder}; run the command there, or give full paths."
            )
        paths = [self._full_path(source.name) for source in sources]
        by_path: dict[str, list[sv.Source]] = {}
        for path, source in zip(paths, sources, strict=True):
            by_path.setdefault(path, []).append(source)
        with self._on_disk():
            self._renew(by_path)
        left = []
        for path, source in zip(paths, sources, strict=True):
            if lines := self._earlier.get(path):
                self._totals.add(lines.pop(0))
                self._totals.from_earlier_runs += 1
            else:
                left.append(source)
        self._earlier = {}
        return left

    def add(self, outcome: Outcome) -> None:
        with self._on_disk():
            if isinstance(outcome.result, Failure) and outcome.result.is_temporary:
                self._stamps.add({outcome.file: AGAIN})
            self._file.write(json.dumps(outcome.to_dict(), allow_nan=False).encode() + b"\n")
            self._file.flush()
        self._totals.add(_Gist.of(outcome))

    def outcomes_of(self, sources: Sequence[sv.Source]) -> list[Outcome]:
        """Read back the outcome of each source. Every source must have its line by now."""
        found: dict[str, list[Outcome]] = {}
        with self._on_disk():
            for outcome, _ in self._lines():
                found.setdefault(self._full_path(outcome.file), []).append(outcome)
        return [found[self._full_path(source.name)].pop(0) for source in sources]

    @property
    def has_failures(self) -> bool:
        return self._totals.failed > 0

    def summary(self) -> str:
        totals = self._totals
        words = f"{counted(totals.events, 'event')} in {counted(totals.recordings, 'recording')}"
        if totals.failed:
            words += f"; {totals.failed:,} could not be classified"
        words += f". The results are in {self._path}"
        if totals.from_earlier_runs:
            words += f", which already had {totals.from_earlier_runs:,} of them"
        return f"{words}."

    def _renew(self, by_path: dict[str, list[sv.Source]]) -> None:
        """Drop the outdated lines, and only then store the new stamps, so that a run may be killed at any point."""
        far_end = [] if self._options.remote is None else find_files(self._options.remote, NO_LIMITS)
        stamps = {path: stamp_of([*sources, *far_end]) for path, sources in by_path.items()}
        stored = self._stamps.read(self._full_path)
        renewed = {path for path, stamp in stamps.items() if stored.get(path) != stamp}
        outdated = renewed & stored.keys() & self._earlier.keys()
        if unclaimed := self._earlier.keys() - by_path.keys():
            outdated |= unclaimed & self._pieces_of(by_path)
        if outdated:
            count = sum(len(self._earlier.pop(path)) for path in outdated)
            self._drop_lines(outdated)
            self._tell(f"Doing again {counted(count, 'recording')} that changed, or that could not be read last time.")
        self._stamps.add({sources[0].name: stamps[path] for path, sources in by_path.items() if path in renewed})

    def _pieces_of(self, by_path: dict[str, list[sv.Source]]) -> set[str]:
        """Return the paths of what holds the sources, and of their second files.

        A line with such a path is outdated. It is of a zip that was still being copied, a .dat that came before its
        .cfg, or a file that has gained more recordings.
        """
        found = {str(parent) for path in by_path for parent in Path(path).parents}
        for source in (source for sources in by_path.values() for source in sources):
            for file in filter(None, (source.data, *source.further)):
                found.add(self._full_path(str(file.path / file.member_name)))
        return found

    def _drop_lines(self, paths: set[str]) -> None:
        """Replace the file with a copy that lacks these recordings' lines. A crash leaves one of the two whole."""
        target = self._path.resolve()
        copy = target.with_name(f".{target.name}.new")
        self._stack.callback(copy.unlink, missing_ok=True)
        self._file.seek(0)
        with copy.open("wb") as kept:
            kept.writelines(line for line in self._file if self._full_path(json.loads(line)["file"]) not in paths)
            kept.flush()
            os.fsync(kept.fileno())
        with suppress(OSError):  # Some file systems have no modes.
            shutil.copymode(target, copy)
        if sys.platform == "win32":  # It cannot replace a file that is open.
            self._file.close()
        copy.replace(target)
        self._file = self._stack.enter_context(target.open("a+b"))
        _lock(self._file, self._path)

    def _full_path(self, name: str) -> str:
        with suppress(OSError, ValueError):
            return os.path.normcase(os.path.realpath(self._folder / name))
        return name

    @property
    def _options_path(self) -> Path:
        return self._path.with_name(f".{self._path.name}.options")

    def _resume(self) -> None:
        """Take in the lines of earlier runs. No file is changed until every line has proved to be of these options."""
        has_lines = next(self._lines(), None) is not None
        if not has_lines:
            self._stamps.path.unlink(missing_ok=True)
        options_are_stored = has_lines and self._check_stored_options()
        whole_bytes = 0
        for outcome, end in self._lines():
            # Even if the options file is lost, each report shows its own threshold.
            if outcome.report and outcome.report.threshold != self._options.detector.shape_test.threshold:
                raise self._other_options({"threshold": outcome.report.threshold})
            self._earlier.setdefault(self._full_path(outcome.file), []).append(_Gist.of(outcome))
            whole_bytes = end
        if not options_are_stored:
            if has_lines:
                self._tell(
                    f"Nothing shows which options the results in {self._path} had; these are taken to be the same."
                )
            self._store_options()
        self._file.truncate(whole_bytes)
        self._file.seek(whole_bytes)

    def _store_options(self) -> None:
        folder = str(self._folder)
        with suppress(ValueError):  # Windows has no relative path to another drive.
            folder = os.path.relpath(self._folder.resolve(), self._path.resolve().parent)
        stored = {"options": flattened(self._options), "folder": folder}
        self._options_path.write_text(json.dumps(stored), encoding="utf-8")

    def _check_stored_options(self) -> bool:
        """Refuse options that differ from the stored ones, and adopt the stored folder. False if none can be read."""
        try:
            stored = json.loads(self._options_path.read_bytes())
            # An option that the earlier release did not know had its default.
            earlier = flattened(sv.Options()) | dict(stored["options"])
            folder = (self._path.resolve().parent / stored["folder"]).resolve()
        except (OSError, ValueError, KeyError, TypeError):
            return False
        if differing := {key: earlier[key] for key, value in flattened(self._options).items() if earlier[key] != value}:
            raise self._other_options(differing)
        if folder.is_dir() and not folder.samefile(self._folder):
            self._folder = folder
        return True

    def _other_options(self, earlier: dict[str, Any]) -> sv.ParameterError:
        typed = " and ".join(dict.fromkeys(as_typed(key, value) for key, value in earlier.items()))
        return sv.ParameterError(
            f"The results in {self._path} were made with {typed}; give the same options to carry on, or another --out."
        )

    def _lines(self) -> Iterator[tuple[Outcome, int]]:
        """Yield each whole line's outcome and the byte at which the line ends. A cut-off last line is skipped."""
        # The first release's lines do not name their installation and detector, which are those of this run.
        options = self._options.to_dict()
        implied = {"installation": options["installation"], "detector": options["detector"]}
        self._file.seek(0)
        end = 0
        number = 0
        # The start is checked before the rest is read, since another program's file may be one enormous line.
        while start := self._file.read(len(_START)):
            number += 1
            # After a power cut, zeros can stand in place of the last bytes that we wrote.
            written = start if number == 1 else start.rstrip(b"\0")
            if not _START.startswith(written):
                raise self._no_result(number)
            line = start + self._file.readline()
            data = _parsed(line)
            is_whole = line.endswith(b"\n")
            if data is None and not is_whole:
                return
            if not (isinstance(data, dict) and data.keys() >= _KEYS):
                raise self._no_result(number)
            outcome = self._decoded(implied | data, number)
            if is_whole:
                end += len(line)
                yield outcome, end

    def _decoded(self, data: dict[str, Any], number: int) -> Outcome:
        try:
            return Outcome.from_dict(data)
        except sv.ReadError as error:
            raise sv.ParameterError(
                f"Line {number:,} of {self._path} cannot be read back, so the file is left as it is. {error} "
                "To classify that recording again, delete the line or give --out another file."
            ) from error

    def _no_result(self, number: int) -> sv.ParameterError:
        return sv.ParameterError(
            f"Line {number:,} of {self._path} is no result of `spacevec classify`, so the file is left as it is; "
            "give --out another file."
        )

    @contextmanager
    def _on_disk(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise sv.SpacevecError(f"The results cannot be written to {self._path} ({error.strerror}).") from error


def _parsed(line: bytes) -> Any:
    with suppress(ValueError, RecursionError):
        return json.loads(line)
    return None


def _lock(file: IO[bytes], path: Path) -> None:
    """Stop a second run from writing to the file. The lock ends with the process, and no worker inherits it."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(_LOCKED_BYTE)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError) as error:
        raise sv.SpacevecError(f"Another run is writing to {path}; let it finish, or give another --out.") from error
    except (OSError, ImportError):
        pass  # The file system has no locks.

"""A file of outcomes, one a line, that a later run carries on from. The lines themselves are the record of progress."""

import json
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any, Self

import spacevec_core as sv
from spacevec_app.batch.outcomes import Options, Outcome
from spacevec_core.wording import counted

_START = b'{"file"'
_KEYS = {"file", "error", "warnings", "events"}
_LOCKED_BYTE = 2**31 - 2
"""Windows keeps others from reading what is locked, so the lock lies far beyond most files' end."""


def without_own_output(sources: list[sv.Source], path: Path) -> list[sv.Source]:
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


class ResultsFile:
    """Beside it, a hidden file keeps the options and the folder that its names are relative to."""

    def __init__(self, path: Path, options: Options, tell: Callable[[str], None]) -> None:
        self._path, self._tell, self._stack = path, tell, ExitStack()
        self._options: dict[str, Any] = json.loads(json.dumps(asdict(options), default=str))
        self._folder = Path.cwd()
        self._done: dict[str, list[tuple[int, bool]]] = {}
        """By each recording's full path, the events of each line that it has, and whether that is a failure."""
        self._counts: Counter[str] = Counter()

    def __enter__(self) -> Self:
        with self._on_disk(), ExitStack() as stack:
            if self._path.exists() and not self._path.is_file():
                raise sv.ParameterError(f"--out takes the name of a file, which {self._path} is not.")
            self._file = stack.enter_context(self._path.open("a+b"))
            _lock(self._file, self._path)
            self._take_up()
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        with self._on_disk():
            self._stack.close()

    def waiting(self, sources: Sequence[sv.Source]) -> list[sv.Source]:
        """Return those that have no line yet. Of several with one name, the earlier were written first."""
        if self._folder != Path.cwd() and not all(Path(source.name).is_absolute() for source in sources):
            raise sv.ParameterError(
                f"The names in {self._path} count from {self._folder}; run the command there, or give full paths."
            )
        left = []
        for source in sources:
            if lines := self._done and self._done.get(self._key(source.name)):
                self._count(*lines.pop(0))
                self._counts["earlier"] += 1
            else:
                left.append(source)
        self._done = {}
        return left

    def add(self, result: Outcome) -> None:
        with self._on_disk():
            self._file.write(json.dumps(result, allow_nan=False).encode() + b"\n")
            self._file.flush()
        self._count(*_gist(result))

    def results_of(self, sources: Sequence[sv.Source]) -> list[Outcome]:
        found: dict[str, list[Outcome]] = {}
        with self._on_disk():
            for result, _ in self._lines():
                found.setdefault(self._key(result["file"]), []).append(result)
        return [found[self._key(source.name)].pop(0) for source in sources]

    @property
    def has_failures(self) -> bool:
        return bool(self._counts["failed"])

    def summary(self) -> str:
        counts = self._counts
        parts = [f"{counted(counts['events'], 'event')} in {counted(counts['files'], 'recording')}"]
        parts += [f"{counts['failed']:,} could not be classified"] * self.has_failures
        earlier = f", which already had {counts['earlier']:,} of them" * bool(counts["earlier"])
        return f"{'; '.join(parts)}. The results are in {self._path}{earlier}."

    def _count(self, events: int, has_failed: bool) -> None:
        self._counts.update(files=1, events=events, failed=int(has_failed))

    def _key(self, name: str) -> str:
        with suppress(OSError, ValueError):
            return os.path.normcase(os.path.realpath(self._folder / name))
        return name

    def _take_up(self) -> None:
        """Nothing is changed until every line has proved to be a result of these options."""
        notes, end = self._path.with_name(f".{self._path.name}.options"), 0
        first = next(self._lines(), None)
        is_known = first is not None and self._check_options(notes)
        for result, end in self._lines():  # noqa: B007
            if result.get("threshold", self._options["threshold"]) != self._options["threshold"]:
                raise self._other_options(["threshold"], result)
            self._done.setdefault(self._key(result["file"]), []).append(_gist(result))
        if first and not is_known:
            self._tell(f"Nothing shows which options the results in {self._path} had; these are taken to be the same.")
        if not is_known:
            folder = str(self._folder)
            with suppress(ValueError):  # on another drive
                folder = os.path.relpath(self._folder.resolve(), self._path.resolve().parent)
            notes.write_text(json.dumps({"options": self._options, "folder": folder}), encoding="utf-8")
        self._file.truncate(end)
        self._file.seek(end)

    def _check_options(self, notes: Path) -> bool:
        try:
            stored = json.loads(notes.read_bytes())
            earlier, folder = dict(stored["options"]), (self._path.resolve().parent / stored["folder"]).resolve()
        except (OSError, ValueError, KeyError, TypeError):
            return False
        if changed := [name for name, value in self._options.items() if earlier.get(name, value) != value]:
            raise self._other_options(changed, earlier)
        if folder.is_dir() and not folder.samefile(self._folder):
            self._folder = folder
        return True

    def _other_options(self, names: list[str], earlier: dict[str, Any]) -> sv.ParameterError:
        def flag(name: str) -> str:
            value, word = earlier[name], f"--{name.replace('_', '-')}"
            if value is None or isinstance(value, bool):
                return word if value else f"no {word}"
            return f"{word} {','.join(value) if isinstance(value, list) else value}"

        return sv.ParameterError(
            f"The results in {self._path} were made with {' and '.join(map(flag, names))}; "
            "give the same options to carry on, or another --out."
        )

    def _lines(self) -> Iterator[tuple[Outcome, int]]:
        """Yield each whole line's outcome and where it ends. A last line that was cut short is passed over."""
        self._file.seek(0)
        end = number = 0
        while start := self._file.read(len(_START)):
            number += 1
            # A power cut can leave zeros in place of the last bytes.
            is_ours = _START.startswith(start.rstrip(b"\0")) if end else _START.startswith(start)
            line = start + self._file.readline() if is_ours else b""
            result, is_whole = _parsed(line), line.endswith(b"\n")
            if not is_ours or ((is_whole or result is not None) and not _is_outcome(result)):
                raise sv.ParameterError(
                    f"Line {number:,} of {self._path} is no result of `spacevec classify`, so the file is left as it "
                    "is; give --out another file."
                )
            if is_whole:
                end += len(line)
                yield result, end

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


def _is_outcome(value: Any) -> bool:
    return (
        isinstance(value, dict)
        and value.keys() >= _KEYS
        and isinstance(value["file"], str)
        and isinstance(value["events"], list)
        and all(isinstance(event, dict) for event in value["events"])
    )


def _gist(result: Outcome) -> tuple[int, bool]:
    return sum(not event.get("within_sag") for event in result["events"]), bool(result["error"])


def _lock(file: IO[bytes], path: Path) -> None:
    """Keep a second run from writing the same lines. The lock ends with the process, and no worker inherits it."""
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

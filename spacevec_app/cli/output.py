"""What the commands print and write."""

import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NoReturn, TypeVar

from tqdm import tqdm

from spacevec_app.reports.terminal import printable
from spacevec_core import ParameterError, SpacevecError
from spacevec_core.recording.long_recording import Progress

T = TypeVar("T")


tqdm.monitor_interval = 0  # This stops tqdm's own thread. Workers can be forked only while there is no other thread.


def with_progress(results: Iterable[T], files: int, done: int = 0) -> Iterable[T]:
    """Pass the results on, and show a bar on a terminal. The bar counts to `files`, and starts at `done`."""
    if files < 2:
        return results
    return tqdm(results, total=files, initial=done, unit="file", miniters=1, leave=False, disable=None)


@contextmanager
def step_bar() -> Iterator[Progress]:
    """Yield a `Progress` that shows a bar for each step of the work on a long file, on a terminal only."""
    form = "{desc}: {percentage:3.0f}%|{bar}| [{elapsed}<{remaining}]"
    shown = ""
    bar: tqdm[NoReturn] | None = None

    def show(step: str, share: float) -> None:
        nonlocal bar, shown
        if bar is None or step != shown or share < bar.n:
            stack.close()
            bar = stack.enter_context(tqdm(desc=step, total=1, bar_format=form, miniters=0, leave=False, disable=None))
        shown = step
        bar.update(min(share, 1) - bar.n)

    with ExitStack() as stack:
        yield show


def tell(words: str) -> None:
    print(f"spacevec: {printable(words.splitlines())}", file=sys.stderr, flush=True)


def print_result(words: str, encoding: str | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        print(words.rstrip("\n"), flush=True)
    except BrokenPipeError:
        raise  # The reader has all that it wants, as `head` does.
    except OSError as error:
        # Python flushes the output as it exits, and would report the fault again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise SpacevecError(f"The output cannot be written ({error.strerror}).") from error


def check_report_name(path: Path | None) -> None:
    if path and path.suffix.lower() not in (".html", ".htm"):
        raise ParameterError("--report takes the name of an .html file to write, so that no recording is overwritten.")


def write_report(path: Path, page: str) -> None:
    try:
        path.write_text(page, encoding="utf-8")
    except OSError as error:
        raise SpacevecError(f"The report cannot be written to {path} ({error.strerror}).") from error

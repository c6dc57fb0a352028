"""What the commands print and write."""

import io
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar

from tqdm import tqdm

from spacevec_core import ParameterError, SpacevecError

T = TypeVar("T")


def with_progress(results: Iterable[T], files: int) -> Iterable[T]:
    """Show a bar for several files, on a terminal only."""
    return tqdm(results, total=files, unit="file", leave=False, disable=files < 2 or None)


def print_result(words: str, encoding: str | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    print(words.rstrip("\n"), flush=True)


def check_report_name(path: Path | None) -> None:
    if path and path.suffix.lower() not in (".html", ".htm"):
        raise ParameterError("--report takes the name of an .html file to write, so that no recording is overwritten.")


def write_report(path: Path, page: str) -> None:
    try:
        path.write_text(page, encoding="utf-8")
    except OSError as error:
        raise SpacevecError(f"The report cannot be written to {path} ({error.strerror}).") from error

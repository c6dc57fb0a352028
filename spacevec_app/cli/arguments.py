"""The arguments that the commands share."""

import argparse
import cmath
import glob
import math
from contextlib import suppress
from pathlib import Path

from spacevec_app.batch.outcomes import Options
from spacevec_app.text import parse_impedance
from spacevec_core import ReadError
from spacevec_core.tuning.study import USUAL_SLIDING_S


def positive(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above zero")


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above zero")
    return int(text)


def impedance(text: str) -> complex:
    value = parse_impedance(text)
    if not (cmath.isfinite(value) and value.real >= 0 < value.imag):
        raise argparse.ArgumentTypeError(f"{text!r} is not a line's impedance in ohms, such as 2.1+8.4j")
    return value


def names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


def expanded(paths: list[str]) -> list[str]:
    """Return the paths with each pattern replaced by its matches, which Windows' shell leaves to the program."""
    found: list[str] = []
    for path in paths:
        # Brackets are common in names and rare in patterns, so they stand for themselves.
        is_pattern = ("*" in path or "?" in path) and not _exists(path)
        matches = sorted(glob.glob(path.replace("[", "[[]"), recursive=True)) if is_pattern else [path]  # noqa: PTH207
        if not matches:
            raise ReadError(f"No file matches {path}; check the folder and the pattern.")
        found += matches
    return found


def _exists(path: str) -> bool:
    with suppress(OSError):
        return Path(path).exists()
    return False


def declare_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--channels", metavar="A,B,C", help="the voltage channels, by name or column number")
    parser.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook, by name or number")
    parser.add_argument("--fs", type=positive, metavar="HZ", help="the sample rate, instead of the file's")
    parser.add_argument("--f0", type=positive, metavar="HZ", help="the mains frequency, instead of the measured one")
    parser.add_argument("--nominal", type=positive, metavar="V", help="the RMS voltage that counts as 100%%")


def reading_options(arguments: argparse.Namespace) -> Options:
    channels = names(arguments.channels) if arguments.channels else None
    return Options(channels, arguments.fs, arguments.f0, arguments.nominal, sheet=arguments.sheet)


def declare_remedies(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--confirm", type=count, default=1, metavar="N", help="windows in a row that an alarm needs")
    parser.add_argument(
        "--sliding",
        type=positive,
        metavar="SECONDS",
        help=f"test the change from a sliding reference with this time constant, such as {USUAL_SLIDING_S:g}",
    )

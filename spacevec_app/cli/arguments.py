"""The arguments that the commands share, and the options that are made from them."""

import argparse
import cmath
import glob
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import get_args

import spacevec_core as sv
from spacevec_app.runtime.settings import cores
from spacevec_app.text import parse_impedance
from spacevec_core.detection.detector import USUAL_SLIDING_S
from spacevec_core.installation import Earthing, Transformer

_FEW_FILES = 30
_FEW_BYTES = 20_000_000
"""A batch with fewer files and fewer bytes than these is done sooner than a worker starts, so it gets no workers."""


def positive(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above zero")


def percent(text: str) -> float:
    try:
        return float(text.removesuffix("%"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a percentage, such as 3") from None


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above zero")
    return int(text)


def impedance(text: str) -> complex:
    value = parse_impedance(text)
    if not (cmath.isfinite(value) and value.real >= 0 and value.imag > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a line's impedance in ohms, such as 2.1+8.4j")
    return value


def expanded(paths: list[str]) -> list[str]:
    """Return the paths with each pattern replaced by its matches. On Windows the shell does not do that."""
    found: list[str] = []
    for path in paths:
        # Brackets are common in names and rare in patterns, so they stand for themselves.
        is_pattern = ("*" in path or "?" in path) and not _exists(path)
        matches = sorted(glob.glob(path.replace("[", "[[]"), recursive=True)) if is_pattern else [path]  # noqa: PTH207
        if not matches:
            raise sv.ReadError(f"No file matches {path}; check the folder and the pattern.")
        found += matches
    return found


def _exists(path: str) -> bool:
    with suppress(OSError):
        return Path(path).exists()
    return False


def usual_jobs(sources: Sequence[sv.Source]) -> int:
    is_quick = len(sources) < _FEW_FILES and sum(source.size for source in sources) < _FEW_BYTES
    return 1 if is_quick else cores()


def declare_reading(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--channels", metavar="A,B,C", help="the voltage channels, by name or column number")
    parser.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook, by name or number")
    parser.add_argument("--fs", type=positive, metavar="HZ", help="the sample rate, instead of the file's")
    parser.add_argument("--f0", type=positive, metavar="HZ", help="the mains frequency, instead of the measured one")
    parser.add_argument("--nominal", type=positive, metavar="V", help="the RMS voltage that counts as 100%%")


def declare_network(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--currents", metavar="A,B,C", help="the current channels; --currents=-A,B,C reverses the first"
    )
    parser.add_argument(
        "--polarity", choices=("normal", "reversed"), help="normal if positive current flows downstream"
    )
    parser.add_argument(
        "--earthing", choices=get_args(Earthing), help="how the neutral is earthed, instead of what the record shows"
    )


def declare_behind(parser: argparse._ActionsContainer, may_be_none: bool = False) -> None:
    parser.add_argument(
        "--behind",
        type=lambda name: name.capitalize() if name.casefold().startswith("dy") else name,
        choices=[*get_args(Transformer), "none"] if may_be_none else get_args(Transformer),
        help="give each event as it arrives behind this transformer",
    )


def declare_remedies(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--confirm", type=count, default=1, metavar="N", help="windows in a row that an alarm needs")
    parser.add_argument(
        "--sliding",
        type=positive,
        metavar="SECONDS",
        help=f"test the change from a sliding reference with this time constant, such as {USUAL_SLIDING_S:g}",
    )


def _reading(arguments: argparse.Namespace) -> sv.ReadOptions:
    return sv.ReadOptions(channels=arguments.channels or None, fs=arguments.fs, sheet=arguments.sheet)


def _supply(arguments: argparse.Namespace) -> sv.Installation:
    return sv.Installation(nominal=arguments.nominal, f0=arguments.f0)


def tune_options(arguments: argparse.Namespace) -> sv.Options:
    """Return the options of `declare_reading` and `declare_remedies`, which are all that `tune` has."""
    return sv.Options(
        _reading(arguments),
        _supply(arguments),
        sv.Detector(confirm=arguments.confirm, sliding=arguments.sliding),
    )


def study_options(arguments: argparse.Namespace) -> sv.Options:
    """Return the options of `declare_reading` and `declare_network`, with which `study` classifies."""
    return sv.Options(
        replace(_reading(arguments), currents=arguments.currents),
        replace(_supply(arguments), polarity=arguments.polarity, earthing=arguments.earthing),
    )


def classify_options(arguments: argparse.Namespace) -> sv.Options:
    """Return the options of `classify`: those of `tune`, and its own. Raises ParameterError if one is wrong."""
    shared = tune_options(arguments)
    return sv.Options(
        replace(shared.reading, currents=arguments.currents),
        replace(
            shared.installation,
            noise=arguments.noise,
            polarity=arguments.polarity,
            line=_line(arguments),
            earthing=arguments.earthing,
            behind=arguments.behind,
        ),
        replace(_detector(arguments, shared.detector), sliding_rms=arguments.sliding_rms),
        arguments.remote,
    )


def _detector(arguments: argparse.Namespace, remedies: sv.Detector) -> sv.Detector:
    by_flags = replace(remedies, threshold=arguments.threshold)
    if arguments.detector is None:
        return by_flags
    if by_flags != sv.Detector():
        raise sv.ParameterError("Give either --detector, or --threshold, --confirm and --sliding, but not both.")
    return sv.Detector.load(arguments.detector)


def _line(arguments: argparse.Namespace) -> sv.Line | None:
    z1, z0, km = arguments.line_z1, arguments.line_z0, arguments.line_km
    if z1 and km:
        return sv.Line(z1, z0, km, arguments.line_tolerance)
    if z1 or z0 or km or arguments.line_tolerance is not None:
        raise sv.ParameterError("A distance needs both --line-z1 and --line-km, and --line-z0 too for an earth fault.")
    if arguments.remote is not None:
        raise sv.ParameterError("--remote needs the line's data too: --line-z1 and --line-km.")
    return None


def declare_output(parser: argparse.ArgumentParser, json_help: str, csv_help: str) -> None:
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help=json_help)
    form.add_argument("--csv", action="store_true", help=csv_help)

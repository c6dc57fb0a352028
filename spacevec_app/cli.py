"""The `spacevec` command."""

import argparse
import io
import math
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

import spacevec_core as sv
from spacevec_app import __version__
from spacevec_app.batch import tables, terminal
from spacevec_app.batch.outcomes import Options, Outcome, outcomes
from spacevec_app.settings import HOST, PORT, Settings


def _positive(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above zero")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above zero")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="spacevec", description="Three-phase power quality by the space-vector method."
    )
    parser.add_argument("--version", action="version", version=f"spacevec {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    serve = commands.add_parser("serve", help="serve the dashboard (the default)")
    serve.add_argument("--host", default=HOST, help="the address to listen on (default: %(default)s)")
    serve.add_argument("--port", type=int, default=PORT, help="default: %(default)s")
    serve.add_argument("--prefix", metavar="PATH", help="the URL prefix behind a proxy, such as /spacevec")

    add = commands.add_parser("classify", help="find and name the events in recordings")
    add.add_argument("paths", nargs="+", metavar="PATH", help="a CSV, Excel or COMTRADE file, a zip or a folder")
    form = add.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print a list with one object a recording")
    form.add_argument("--csv", action="store_true", help="print one row an event")
    add.add_argument("--report", type=Path, metavar="FILE", help="also write a printable HTML report")
    add.add_argument("--event", type=_count, metavar="N", help="report only on this event of a single recording")
    add.add_argument("--channels", metavar="A,B,C", help="the voltage channels, by name or column number")
    add.add_argument("--fs", type=_positive, metavar="HZ", help="the sample rate, instead of the file's")
    add.add_argument("--f0", type=_positive, metavar="HZ", help="the mains frequency, instead of the measured one")
    add.add_argument("--nominal", type=_positive, metavar="V", help="the RMS voltage that counts as 100 %%")
    add.add_argument("--threshold", type=_positive, default=sv.THRESHOLD, metavar="SI", help="default: %(default)s")
    add.add_argument("--noise", type=float, metavar="V", help="the deviation of a sample, instead of the estimate")
    add.add_argument("--jobs", type=_count, default=1, metavar="N", help="files to work on at once (default: 1)")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Return 0, or 1 if any recording failed, or 2 for a wrong command."""
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    arguments = _parser().parse_args(words)
    try:
        settings = Settings.from_environment()
        return _serve(arguments, settings) if arguments.command == "serve" else _classify(arguments, settings.limits)
    except sv.SpacevecError as error:
        print(f"spacevec: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or Python complains again as it exits.
        return 1
    except KeyboardInterrupt:
        return 130


def _serve(arguments: argparse.Namespace, settings: Settings) -> int:
    # Dash takes a second to import, which `classify` should not pay.
    from spacevec_app.factory import create_app
    from spacevec_app.server import serve

    serve(
        create_app(replace(settings, url_prefix=arguments.prefix or settings.url_prefix)),
        arguments.host,
        arguments.port,
    )
    return 0


def _classify(arguments: argparse.Namespace, limits: sv.Limits) -> int:
    channels = tuple(name.strip() for name in arguments.channels.split(",")) if arguments.channels else None
    options = Options(channels, arguments.fs, arguments.f0, arguments.nominal, arguments.threshold, arguments.noise)
    sources = sv.find_sources(arguments.paths, limits=limits)
    if arguments.event and not (arguments.report and len(sources) == 1):
        raise sv.ParameterError("--event picks what --report shows, and needs a single recording.")
    if arguments.report and arguments.report.suffix.lower() not in (".html", ".htm"):
        raise sv.ParameterError(
            "--report takes the name of an .html file to write, so that no recording is overwritten."
        )
    progress = tqdm(
        outcomes(sources, options, limits, arguments.jobs),
        total=len(sources),
        unit="file",
        leave=False,
        disable=len(sources) < 2 or None,
    )
    results = list(progress)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8" if arguments.csv else None, errors="backslashreplace")
    write = tables.as_json if arguments.json else tables.as_csv if arguments.csv else terminal.as_text
    print(write(results).rstrip("\n"), flush=True)
    if arguments.report:
        _write_report(arguments.report, arguments.event, results, sources, options, limits)
    return int(any(result["error"] for result in results))


def _write_report(
    path: Path, event: int | None, results: list[Outcome], sources: list[sv.Source], options: Options, limits: sv.Limits
) -> None:
    from spacevec_app.batch import report

    detailed = []
    if len(results) == 1 and not results[0]["error"]:
        recording = options.read(sources[0], limits)
        found = options.classify(recording)
        if event and event > len(found.events):
            raise sv.ParameterError(f"There is no event {event}: the recording has {len(found.events)}.")
        detailed = [report.detail(recording, found, event - 1)] if event else report.details(recording, found)
    try:
        path.write_text(report.render(results, detailed, overview=len(detailed) != 1), encoding="utf-8")
    except OSError as error:
        raise sv.SpacevecError(f"The report cannot be written to {path} ({error.strerror}).") from error

"""`spacevec classify`."""

import argparse
import io
import sys
from pathlib import Path

from tqdm import tqdm

import spacevec_core as sv
from spacevec_app.batch.outcomes import Options, Outcome, outcomes
from spacevec_app.cli.arguments import count, positive
from spacevec_app.reports import exports, terminal
from spacevec_app.runtime.settings import Settings


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a CSV, Excel or COMTRADE file, a zip or a folder")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print a list with one object a recording")
    form.add_argument("--csv", action="store_true", help="print one row an event")
    parser.add_argument("--report", type=Path, metavar="FILE", help="also write a printable HTML report")
    parser.add_argument("--event", type=count, metavar="N", help="report only on this event of a single recording")
    parser.add_argument("--channels", metavar="A,B,C", help="the voltage channels, by name or column number")
    parser.add_argument("--fs", type=positive, metavar="HZ", help="the sample rate, instead of the file's")
    parser.add_argument("--f0", type=positive, metavar="HZ", help="the mains frequency, instead of the measured one")
    parser.add_argument("--nominal", type=positive, metavar="V", help="the RMS voltage that counts as 100 %%")
    parser.add_argument("--threshold", type=positive, default=sv.THRESHOLD, metavar="SI", help="default: %(default)s")
    parser.add_argument("--noise", type=float, metavar="V", help="the deviation of a sample, instead of the estimate")
    parser.add_argument("--jobs", type=count, default=1, metavar="N", help="files to work on at once (default: 1)")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    limits = settings.limits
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
    write = exports.as_json if arguments.json else exports.as_csv if arguments.csv else terminal.as_text
    print(write(results).rstrip("\n"), flush=True)
    if arguments.report:
        _write_report(arguments.report, arguments.event, results, sources, options, limits)
    return int(any(result["error"] for result in results))


def _write_report(
    path: Path, event: int | None, results: list[Outcome], sources: list[sv.Source], options: Options, limits: sv.Limits
) -> None:
    from spacevec_app.reports import html

    detailed = []
    if len(results) == 1 and not results[0]["error"]:
        recording = options.read(sources[0], limits)
        found = options.classify(recording)
        if event and event > len(found.events):
            raise sv.ParameterError(f"There is no event {event}: the recording has {len(found.events)}.")
        detailed = [html.detail(recording, found, event - 1)] if event else html.details(recording, found)
    try:
        path.write_text(html.render(results, detailed, overview=len(detailed) != 1), encoding="utf-8")
    except OSError as error:
        raise sv.SpacevecError(f"The report cannot be written to {path} ({error.strerror}).") from error

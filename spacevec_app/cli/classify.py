"""`spacevec classify`."""

import argparse
from dataclasses import replace
from pathlib import Path

import spacevec_core as sv
from spacevec_app.batch.outcomes import Options, Outcome, outcomes
from spacevec_app.cli.arguments import (
    count,
    declare_reading,
    declare_remedies,
    expanded,
    impedance,
    names,
    positive,
    reading_options,
)
from spacevec_app.cli.output import check_report_name, print_result, with_progress, write_report
from spacevec_app.reports import exports, terminal
from spacevec_app.runtime.settings import Settings

_OPTIONS = (
    "threshold",
    "confirm",
    "sliding",
    "sliding_rms",
    "noise",
    "currents",
    "polarity",
    "line_z1",
    "line_z0",
    "line_km",
)


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a CSV, Excel or COMTRADE file, a zip or a folder")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print a list with one object a recording")
    form.add_argument("--csv", action="store_true", help="print one row an event")
    parser.add_argument("--report", type=Path, metavar="FILE", help="also write a printable HTML report")
    parser.add_argument("--event", type=count, metavar="N", help="report only on this event of a single recording")
    declare_reading(parser)
    parser.add_argument("--sliding-rms", action="store_true", help="let 100 %% follow a slow drift of the supply")
    parser.add_argument("--threshold", type=positive, default=sv.THRESHOLD, metavar="SI", help="default: %(default)s")
    declare_remedies(parser)
    parser.add_argument("--noise", type=float, metavar="V", help="the deviation of a sample, instead of the estimate")
    currents = parser.add_argument_group("side and distance")
    currents.add_argument(
        "--currents", type=names, metavar="A,B,C", help="the current channels; --currents=-A,B,C reverses the first"
    )
    currents.add_argument(
        "--polarity", choices=("normal", "reversed"), help="normal if positive current flows downstream"
    )
    currents.add_argument(
        "--line-z1", type=impedance, metavar="R+Xj", help="the whole line's positive sequence, in primary ohms"
    )
    currents.add_argument("--line-z0", type=impedance, metavar="R+Xj", help="its zero sequence, for earth faults")
    currents.add_argument("--line-km", type=positive, metavar="L", help="its length")
    parser.add_argument("--jobs", type=count, default=1, metavar="N", help="files to work on at once (default: 1)")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    limits = settings.limits
    options = replace(reading_options(arguments), **{name: getattr(arguments, name) for name in _OPTIONS})
    if (options.line_z1 or options.line_z0 or options.line_km) and not (options.line_z1 and options.line_km):
        raise sv.ParameterError("A distance needs both --line-z1 and --line-km, and --line-z0 too for an earth fault.")
    sources = sv.find_sources(expanded(arguments.paths), limits=limits)
    if arguments.event and not (arguments.report and len(sources) == 1):
        raise sv.ParameterError("--event picks what --report shows, and needs a single recording.")
    check_report_name(arguments.report)
    results = list(with_progress(outcomes(sources, options, limits, arguments.jobs), len(sources)))
    write = exports.as_json if arguments.json else exports.as_csv if arguments.csv else terminal.as_text
    print_result(write(results), "utf-8" if arguments.csv else None)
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
        found, recording = options.classify(recording), options.oriented(recording)
        if event and event > len(found.events):
            raise sv.ParameterError(f"There is no event {event}: the recording has {len(found.events)}.")
        detailed = (
            [html.detail(recording, found, event - 1, options.line_km)]
            if event
            else html.details(recording, found, options.line_km)
        )
    write_report(path, html.render(results, detailed, overview=len(detailed) != 1))

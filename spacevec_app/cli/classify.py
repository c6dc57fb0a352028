"""`spacevec classify`."""

import argparse
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import spacevec_core as sv
from spacevec_app.batch import cluster
from spacevec_app.batch.outcomes import Options, Outcome, outcomes
from spacevec_app.batch.results_file import ResultsFile, without_own_output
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
from spacevec_app.cli.output import check_report_name, print_result, step_bar, tell, with_progress, write_report
from spacevec_app.cli.report import Detailed, overview_page
from spacevec_app.reports import exports, terminal
from spacevec_app.runtime.settings import Settings, cores
from spacevec_core.recording.long_recording import Progress

_FEW_FILES, _FEW_BYTES = 30, 20_000_000
"""Less than both is done before a worker has started."""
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
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a recording, a zip or a folder")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print a list with one object a recording")
    form.add_argument("--csv", action="store_true", help="print one row an event")
    parser.add_argument("--report", type=Path, metavar="FILE", help="also write a printable HTML report")
    parser.add_argument("--event", type=count, metavar="N", help="report only on this event of a single recording")
    declare_reading(parser)
    parser.add_argument("--sliding-rms", action="store_true", help="let 100%% follow a slow drift of the supply")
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
    many = parser.add_argument_group("archives")
    many.add_argument(
        "--out", type=Path, metavar="FILE.jsonl", help="write each result as it comes, and resume where it stops"
    )
    where = many.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=count, metavar="N", help="files to work on at once (default: one for each core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="work on a Dask cluster, such as tcp://10.0.0.5:8786")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    limits, out = settings.own_limits, arguments.out
    options = replace(reading_options(arguments), **{name: getattr(arguments, name) for name in _OPTIONS})
    if (options.line_z1 or options.line_z0 or options.line_km) and not (options.line_z1 and options.line_km):
        raise sv.ParameterError("A distance needs both --line-z1 and --line-km, and --line-z0 too for an earth fault.")
    sources = sv.find_sources(expanded(arguments.paths), limits=limits)
    sources = without_own_output(sources, out) if out else sources
    if arguments.event and not (arguments.report and len(sources) == 1):
        raise sv.ParameterError("--event picks what --report shows, and needs a single recording.")
    check_report_name(arguments.report)
    if out and arguments.report and out.resolve() == arguments.report.resolve():
        raise sv.ParameterError("--out and --report name the same file; give each its own.")
    report = Detailed(options, limits, arguments.event) if arguments.report and len(sources) == 1 else None
    with step_bar() as progress:
        work = partial(_outcomes, arguments, options, limits, report, progress)
        if out:
            _ = options.choices  # A wrong option is refused here, and not stored as the failure of every file.
            with ResultsFile(out, options, tell) as file:
                _complete(file, sources, work)
                if not (arguments.json or arguments.csv or arguments.report):
                    print_result(file.summary())
                    return int(file.has_failures)
                results = file.results_of(sources)
        else:
            results = list(with_progress(work(sources), len(sources)))
    write = exports.as_json if arguments.json else exports.as_csv if arguments.csv else terminal.as_text
    print_result(write(results), "utf-8" if arguments.csv else None)
    if arguments.report:
        write_report(arguments.report, report.page(sources[0], results[0]) if report else overview_page(results))
    return int(any(result["error"] for result in results))


def _complete(
    file: ResultsFile, sources: list[sv.Source], work: Callable[[list[sv.Source]], Generator[Outcome, None, None]]
) -> None:
    if waiting := file.waiting(sources):
        with closing(work(waiting)) as results:
            for result in with_progress(results, len(sources), len(sources) - len(waiting)):
                file.add(result)


def _outcomes(
    arguments: argparse.Namespace,
    options: Options,
    limits: sv.Limits,
    report: Detailed | None,
    progress: Progress,
    sources: list[sv.Source],
) -> Generator[Outcome, None, None]:
    if arguments.scheduler is not None:
        yield from cluster.outcomes(sources, options, limits, arguments.scheduler, tell)
    elif report:
        yield report.outcome(sources[0], progress)
    else:
        is_quick = len(sources) < _FEW_FILES and sum(source.size for source in sources) < _FEW_BYTES
        yield from outcomes(sources, options, limits, arguments.jobs or (1 if is_quick else cores()), progress)

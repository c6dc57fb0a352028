"""`spacevec classify`."""

import argparse
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial
from pathlib import Path

import spacevec_core as sv
from spacevec_app.batch import cluster, processes
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.batch.results_file import ResultsFile, without_own_output
from spacevec_app.cli.arguments import (
    classify_options,
    count,
    declare_behind,
    declare_network,
    declare_output,
    declare_reading,
    declare_remedies,
    expanded,
    impedance,
    percent,
    positive,
    usual_jobs,
)
from spacevec_app.cli.output import check_report_name, print_result, step_bar, tell, with_progress, write_report
from spacevec_app.cli.report import RecordingPage, overview_page
from spacevec_app.reports import exports, terminal
from spacevec_app.runtime.listing import list_sources
from spacevec_app.runtime.settings import Settings
from spacevec_core.recording.long_recording import Progress


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a recording, a zip or a folder")
    declare_output(parser, json_help="print a list with one object a recording", csv_help="print one row an event")
    parser.add_argument("--report", type=Path, metavar="FILE", help="also write a printable HTML report")
    parser.add_argument("--event", type=count, metavar="N", help="report only on this event of a single recording")
    declare_reading(parser)
    parser.add_argument("--sliding-rms", action="store_true", help="let 100%% follow a slow drift of the supply")
    parser.add_argument("--threshold", type=positive, default=sv.THRESHOLD, metavar="SI", help="default: %(default)s")
    parser.add_argument("--detector", type=Path, metavar="FILE.json", help="a detector saved by `spacevec tune --save`")
    declare_remedies(parser)
    parser.add_argument("--noise", type=float, metavar="V", help="the deviation of a sample, instead of the estimate")
    declare_behind(parser)
    currents = parser.add_argument_group("side and distance")
    declare_network(currents)
    currents.add_argument(
        "--line-z1", type=impedance, metavar="R+Xj", help="the whole line's positive sequence, in primary ohms"
    )
    currents.add_argument("--line-z0", type=impedance, metavar="R+Xj", help="its zero sequence, for earth faults")
    currents.add_argument("--line-km", type=positive, metavar="L", help="its length")
    currents.add_argument(
        "--line-tolerance", type=percent, metavar="PERCENT", help="how far its Z0 may be off; give 3 if it was measured"
    )
    currents.add_argument(
        "--remote", metavar="FILE", help="the recording of the line's far end, to locate a fault from both ends"
    )
    many = parser.add_argument_group("archives")
    many.add_argument(
        "--out", type=Path, metavar="FILE.jsonl", help="write each result as it comes, and resume where it stops"
    )
    where = many.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=count, metavar="N", help="files to work on at once (default: one for each core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="work on a Dask cluster, such as tcp://10.0.0.5:8786")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    options = classify_options(arguments)
    limits = settings.own_limits
    sources = list_sources(expanded(arguments.paths), limits)
    if arguments.out:
        sources = without_own_output(sources, arguments.out)
    _check_report(arguments, len(sources))
    if arguments.remote is not None and (len(sources) != 1 or arguments.scheduler):
        raise sv.ParameterError("--remote is the far end of one recording; give a single one, and no --scheduler.")
    page = RecordingPage(options, limits, arguments.event) if arguments.report and len(sources) == 1 else None
    with step_bar() as progress:
        work = partial(_outcomes, arguments, options, limits, page, progress)
        if arguments.out:
            with ResultsFile(arguments.out, options, tell) as file:
                _complete(file, sources, work)
                if not (arguments.json or arguments.csv or arguments.report):
                    print_result(file.summary())
                    return 1 if file.has_failures else 0
                outcomes = file.outcomes_of(sources)
        else:
            outcomes = list(with_progress(work(sources), len(sources)))
    _print(outcomes, arguments)
    if arguments.report:
        write_report(arguments.report, page.render(sources[0], outcomes[0]) if page else overview_page(outcomes))
    return 1 if any(outcome.error is not None for outcome in outcomes) else 0


def _check_report(arguments: argparse.Namespace, recordings: int) -> None:
    if arguments.event and not (arguments.report and recordings == 1):
        raise sv.ParameterError("--event picks what --report shows, and needs a single recording.")
    check_report_name(arguments.report)
    if arguments.out and arguments.report and arguments.out.resolve() == arguments.report.resolve():
        raise sv.ParameterError("--out and --report name the same file; give each its own.")


def _print(outcomes: list[Outcome], arguments: argparse.Namespace) -> None:
    if arguments.json:
        print_result(exports.as_json(outcomes))
    elif arguments.csv:
        print_result(exports.as_csv(outcomes), "utf-8")
    else:
        print_result(terminal.as_text(outcomes))


def _complete(
    file: ResultsFile, sources: list[sv.Source], work: Callable[[list[sv.Source]], Generator[Outcome, None, None]]
) -> None:
    """Classify the sources that have no line in the file yet, and add their lines."""
    if waiting := file.waiting(sources):
        with closing(work(waiting)) as outcomes:
            for outcome in with_progress(outcomes, len(sources), len(sources) - len(waiting)):
                file.add(outcome)


def _outcomes(
    arguments: argparse.Namespace,
    options: sv.Options,
    limits: sv.Limits,
    page: RecordingPage | None,
    progress: Progress,
    sources: list[sv.Source],
) -> Generator[Outcome, None, None]:
    if arguments.scheduler is not None:
        yield from cluster.outcomes(sources, options, limits, arguments.scheduler, tell)
    elif page:
        yield page.classify(sources[0], progress)
    else:
        yield from processes.outcomes(sources, options, limits, arguments.jobs or usual_jobs(sources), progress)

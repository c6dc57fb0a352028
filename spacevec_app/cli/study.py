"""`spacevec study`."""

import argparse
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import closing
from datetime import date
from pathlib import Path
from typing import Any, get_args

import spacevec_core as sv
from spacevec_app.batch import processes
from spacevec_app.cli.arguments import (
    count,
    declare_behind,
    declare_network,
    declare_output,
    declare_reading,
    expanded,
    study_options,
    usual_jobs,
)
from spacevec_app.cli.output import check_report_name, print_result, step_bar, tell, with_progress, write_report
from spacevec_app.reports import exports, terminal
from spacevec_app.runtime.listing import list_sources
from spacevec_app.runtime.settings import Settings
from spacevec_core.site_study import table
from spacevec_core.site_study.curve_files import read_curve
from spacevec_core.site_study.pipeline import check_has_a_recording, merged
from spacevec_core.site_study.records import recording_id
from spacevec_core.site_study.saved import is_saved_study
from spacevec_core.site_study.settings import USUAL_WINDOW_S, Grouping
from spacevec_core.site_study.tolerance import standard_curve
from spacevec_core.wording import counted, series


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a day, such as 2024-01-31") from None


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="a recording, a zip, a folder or a saved study")
    declare_output(parser, json_help="print one object", csv_help="print a row for each event")
    parser.add_argument("--report", type=Path, metavar="FILE.html", help="also write a printable report")
    parser.add_argument("--save", type=Path, metavar="FILE", help="also save the study, such as to site.study.json")
    counting = parser.add_argument_group("counting", "A saved study keeps its own settings, unless these change them.")
    counting.add_argument("--from", dest="start", type=_day, metavar="DATE", help="the first day that the monitors ran")
    counting.add_argument("--to", dest="end", type=_day, metavar="DATE", help="the first day that is left out")
    counting.add_argument(
        "--aggregate",
        dest="aggregate_s",
        type=float,
        metavar="SECONDS",
        help=f"events within this time count once (default: {USUAL_WINDOW_S:g})",
    )
    counting.add_argument(
        "--curve", metavar="NAME|FILE", help=f"{', '.join(sv.CURVES)}, or a file of steps (default: semi-f47)"
    )
    declare_behind(counting, may_be_none=True)
    counting.add_argument(
        "--group-by", choices=get_args(Grouping), help="what tells the monitor (default: recorder, or else folder)"
    )
    classifying = parser.add_argument_group("classifying the recordings")
    declare_reading(classifying)
    declare_network(classifying)
    classifying.add_argument("--jobs", type=count, metavar="N", help="files at once (default: one for each core)")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    limits, options = settings.own_limits, study_options(arguments)
    _check_outputs(arguments)
    replaced = sv.SiteStudy.replaceable(arguments.save) if arguments.save else None
    paths = expanded(arguments.paths)
    saved = [path for path in paths if is_saved_study(path)]
    study = merged([sv.SiteStudy.load(path) for path in saved]).with_settings(**_changed_settings(arguments))

    sources = list_sources([path for path in paths if path not in saved], limits)
    sources = [each for each in sources if not (each.file and is_saved_study(each.file.path))]
    if not sources and options != sv.Options():
        raise sv.ParameterError("Options such as --nominal apply to recordings; give those beside the saved study.")
    new = _not_yet_in(study, sources, options)
    results = list(with_progress(_classified(new, options, limits, arguments.jobs), len(new)))
    study = study.add(results)
    check_has_a_recording(study)

    if arguments.save:
        _check_nothing_is_lost(replaced, study, arguments.save)
        study.save(arguments.save)
    selection = study.select()
    if arguments.json:
        print_result(json.dumps(selection.to_dict(), indent=2, allow_nan=False))
    elif arguments.csv:
        print_result(exports.write_csv(table.EVENT_COLUMNS, table.event_rows(selection)), "utf-8")
    else:
        print_result(terminal.study_as_text(selection))
    if arguments.report:
        from spacevec_app.reports.study_report import render  # With its figures, it is slow to import.

        write_report(arguments.report, render(selection))
    return 1 if any(result.error is not None for result in results) else 0


def _check_outputs(arguments: argparse.Namespace) -> None:
    check_report_name(arguments.report)
    if arguments.report is None:
        return
    if is_saved_study(arguments.report) or (arguments.save and arguments.save.resolve() == arguments.report.resolve()):
        raise sv.ParameterError("--report names the file of a saved study; give the report a file of its own.")


def _changed_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    names = ("start", "end", "aggregate_s", "behind", "group_by")
    changes = {name: getattr(arguments, name) for name in names if getattr(arguments, name) is not None}
    if arguments.behind == "none":
        changes["behind"] = None
    if (curve := arguments.curve) is not None:
        is_file = standard_curve(curve) is None and os.path.exists(curve)  # noqa: PTH110 - it never raises
        changes["curve"] = read_curve(curve) if is_file else sv.tolerance_curve(curve)
    return changes


def _not_yet_in(study: sv.SiteStudy, sources: Sequence[sv.Source], options: sv.Options) -> list[sv.Source]:
    """Leave out copies, and the recordings that the study has. With other options, those are classified again."""
    new: dict[str, sv.Source] = {}
    for source in sources:
        new.setdefault(recording_id(source), source)
    waiting = [source for key, source in new.items() if not study.has(key, options)]
    if skipped := len(sources) - len(waiting):
        tell(f"Passed over {counted(skipped, 'recording')} that the study has already, under this name or another.")
    return waiting


def _classified(
    sources: Sequence[sv.Source], options: sv.Options, limits: sv.Limits, jobs: int | None
) -> Iterator[sv.RecordingResult]:
    with (
        step_bar() as progress,
        closing(processes.outcomes(sources, options, limits, jobs or usual_jobs(sources), progress)) as outcomes,
    ):
        for source, outcome in zip(sources, outcomes, strict=True):
            if outcome.report is None:
                yield sv.RecordingResult.failed(source, outcome.sentence)
            else:
                yield sv.RecordingResult.of(outcome.report, source, options)


def _check_nothing_is_lost(replaced: sv.SiteStudy | None, study: sv.SiteStudy, path: Path) -> None:
    if replaced is None:
        return
    recordings = sum(each.error is None and each.id not in study.recording_ids for each in replaced.recordings)
    kept = list(study.corrections.values())
    corrections = sum(each not in kept for each in replaced.corrections.values())
    lost = [
        counted(number, noun) for number, noun in ((recordings, "recording"), (corrections, "correction")) if number
    ]
    if lost:
        raise sv.ParameterError(
            f"{path} holds {series(lost)} that saving would lose. Give it as a PATH too, or save under another name."
        )

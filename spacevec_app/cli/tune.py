"""`spacevec tune`."""

import argparse
from pathlib import Path

import spacevec_core as sv
from spacevec_app.cli.arguments import declare_output, declare_reading, declare_remedies, expanded, tune_options
from spacevec_app.cli.output import check_report_name, print_result, step_bar, with_progress, write_report
from spacevec_app.reports import exports, terminal
from spacevec_app.runtime.listing import list_sources
from spacevec_app.runtime.settings import Settings
from spacevec_core.detection.detector import STATISTICS
from spacevec_core.tuning import table
from spacevec_core.tuning.study import Question


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="recordings of one site: files, zips or folders")
    aim = parser.add_mutually_exclusive_group(required=True)
    aim.add_argument("--per-day", type=float, metavar="N", help="the budget of false alarms a day")
    aim.add_argument("--threshold", type=float, metavar="VALUE", help="a threshold to back-test instead")
    parser.add_argument(
        "--statistic", choices=list(STATISTICS), default="shape-index", help="what is tested (default: %(default)s)"
    )
    parser.add_argument("--save", type=Path, metavar="FILE.json", help="also save the detector, for watch and classify")
    declare_output(parser, json_help="print one object", csv_help="print a row for each setting")
    parser.add_argument("--report", type=Path, metavar="FILE", help="also write a printable HTML settings sheet")
    parser.add_argument(
        "--probability", type=float, default=0.95, metavar="P", help="of catching the shallowest sag (default: 0.95)"
    )
    declare_remedies(parser)
    declare_reading(parser)


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    from spacevec_app.batch import backgrounds  # This imports Flask, which the other commands do not need.

    limits = settings.own_limits
    question = Question(arguments.per_day, arguments.threshold, arguments.probability)
    options = tune_options(arguments)
    threshold = sv.THRESHOLD if question.threshold is None else question.threshold
    detector = sv.Detector(threshold, arguments.confirm, arguments.sliding, statistic=arguments.statistic)
    check_report_name(arguments.report)
    if arguments.save and arguments.save.suffix.lower() != ".json":
        raise sv.ParameterError("--save takes the name of a .json file to write, so that no recording is overwritten.")
    sources = list_sources(expanded(arguments.paths), limits)
    with step_bar() as progress:
        measured = (backgrounds.background(source, options, limits, progress, in_blocks=True) for source in sources)
        study = backgrounds.study(with_progress(measured, len(sources)), detector)
    tuning = study.answer(question)
    if arguments.csv:
        print_result(exports.write_csv(table.COLUMNS, table.rows(tuning)), "utf-8")
    else:
        print_result(exports.tuning_as_json(tuning) if arguments.json else terminal.tuning_as_text(tuning))
    if arguments.save:
        tuning.detector.save(arguments.save)
    if arguments.report:
        from spacevec_app.reports.html import settings_sheet  # With its figures, it is slow to import.

        write_report(arguments.report, settings_sheet(study, tuning))
    return 1 if len(tuning.recordings) < len(sources) else 0

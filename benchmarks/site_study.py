"""A large saved study: the time to open it, and to filter it."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np

import spacevec_core as sv
from benchmarks.measure import Result, median
from spacevec_app.reports import study_fields
from spacevec_core.site_study import figures as charts

_EVENTS, _MONITORS, _DAYS = 20_000, 10, 1826
_ROWS_SHOWN = 50


def large_study() -> sv.SiteStudy:
    """Return a study with a recording for each event, which is the slowest kind to open. They are the examples."""
    reports = [sv.classify(sv.example(name)) for name in sv.EXAMPLES]
    models = [sv.RecordingResult.of(report) for report in reports if report.events]
    random = np.random.default_rng(0)
    results = []
    for number, day in enumerate(random.uniform(0, _DAYS, _EVENTS).tolist()):
        model, path = models[number % len(models)], f"site/bus {random.integers(_MONITORS)}/{number}.cfg"
        when = (datetime(2020, 1, 1) + timedelta(day)).isoformat()
        results.append(
            replace(model, id=f"{number:016x}", file=path, path=path, recorded_at=when, findings=model.findings[:1])
        )
    return sv.SiteStudy().add(results)


def _show(study: sv.SiteStudy, wanted: sv.EventFilter, sort_by: str = "time") -> object:
    """Make all that a page shows: the answer, the tables, both figures and the first rows."""
    selection = study.select(wanted, sort_by)
    return (
        selection.answer,
        selection.warnings,
        selection.notes,
        study_fields.monitors(selection),
        study_fields.sarfi(selection),
        [study_fields.dip_table(each) for each in selection.monitors],
        study_fields.events(selection.events[:_ROWS_SHOWN], list(study_fields.COLUMNS)),
        charts.timeline(selection),
        charts.magnitude_duration(selection),
    )


def saved_study() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "site.study.json")
        large_study().save(path)
        seconds = median(lambda: _show(sv.SiteStudy.load(path), sv.EventFilter()), repeats=3)
        work = f"Open a saved study of {_EVENTS:,} events ({path.stat().st_size / 1e6:.0f} MB), and show it"
        yield Result(work, "3 s", f"{seconds:.2f} s", seconds <= 3)
        study = sv.SiteStudy.load(path)
    for work, wanted in (
        ("Filter it to one monitor", sv.EventFilter(monitors=["bus 3"])),
        ("Filter it by a word that every event has", sv.EventFilter(text="bus")),
    ):
        seconds = median(partial(_show, study, wanted, "residual"))
        yield Result(f"{work}, sort it and show it", "0.3 s", f"{seconds:.2f} s", seconds <= 0.3)

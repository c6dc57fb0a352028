"""An event may have no typing, and its depth may be unknown. Every form of output shows that as missing."""

import csv
import io
import json
import math
from dataclasses import replace

import pytest

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.reports import event_fields, exports, html, overview, tallies, terminal
from spacevec_app.reports.listing import Listing
from spacevec_app.text import MISSING

RATING = sv.Rating(
    kind="sag",
    start_s=0.1,
    duration_s=0.12,
    within_itic=False,
    residual_pu=0.4,
    phase_residuals_pu=(0.4, 1.0, 1.0),
    phase_peaks_pu=(1.0, 1.0, 1.0),
)
UNTYPED = sv.Event.of(RATING, verdict="Sag to 40%.")


@pytest.fixture(scope="module")
def report():
    return sv.classify(sv.example("earth-fault"))


@pytest.fixture
def outcomes(report):
    return [Outcome.classified("rms.csv", replace(report, events=(UNTYPED,))), Outcome.classified("waves.csv", report)]


def csv_rows(outcomes):
    return list(csv.DictReader(io.StringIO(exports.as_csv(outcomes))))


def test_an_untyped_event_is_counted(outcomes):
    listing = Listing.of(outcomes)
    assert {name: count for name, count in tallies.type_counts(listing).items() if count} == {"Sa": 1, MISSING: 1}
    assert tallies.summary(outcomes) == "2 events in 2 recordings (1 Sa, 1 with no type)."
    assert tallies.sarfi(listing)["SARFI-50"] == "2"
    assert ["Unknown", "0", "0", "1", "0"] in tallies.by_cause(listing).rows
    assert MISSING not in tallies.type_counts(Listing.of(outcomes[1:]))


def test_an_untyped_event_has_empty_cells_and_nulls(outcomes):
    untyped, typed = csv_rows(outcomes)
    columns = ("type", "confidence", "type_probability", "shape_index_low", "inclination_high_deg", "stages")
    assert [column for column in columns if untyped[column] or not typed[column]] == []
    assert untyped["residual_pu"] == "0.4"
    assert Outcome.from_dict(json.loads(exports.as_json(outcomes))[0]).events == (UNTYPED,)


def test_an_untyped_event_shows_dashes(outcomes, report):
    shown = event_fields.details(UNTYPED, report)
    labels = ("Type", "Confidence", "Shape index (95%)", "Inclination (95%)", "By the sector rule", "Bollen type")
    assert {shown[label] for label in labels} == {MISSING}
    text = terminal.as_text(outcomes)
    assert f"1 0.100 s sag {MISSING} {MISSING} 40% 120 ms {MISSING} {MISSING} unknown" in " ".join(text.split())
    pages = [
        html.render(outcomes),
        html.render(outcomes[:1], html.details(sv.example("earth-fault"), replace(report, events=(UNTYPED,)))),
    ]
    assert f"<td>sag</td><td>{MISSING}</td><td>{MISSING}</td><td>40%</td>" in pages[0]
    assert f"<dt>Type</dt><dd>{MISSING}</dd>" in pages[1]
    assert not any("None" in each for each in (text, *pages))


def test_an_unknown_depth_is_no_number(report):
    unknown = replace(report.events[0], residual_pu=math.nan, phase_residuals_pu=(math.nan,) * 3, within_itic=False)
    outcomes = [Outcome.classified("a.csv", replace(report, events=(unknown,)))]
    (row,) = csv_rows(outcomes)
    assert (row["residual_pu"], row["residual_a_pu"]) == ("", "")
    assert event_fields.details(unknown, report)["Residual"] == "unknown"
    listing = Listing.of(outcomes)
    counts = tallies.sarfi(listing)
    assert (counts.pop("Depth or duration unknown"), set(counts.values())) == ("1", {"0"})
    assert not any(trace.get("customdata") for trace in overview.magnitude_duration(listing)["data"])

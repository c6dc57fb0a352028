"""Aggregation, rates, indices and the answer, against counts made by hand."""

import json
import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy import stats

import spacevec_core as sv
from spacevec_core.site_study.rates import Rate

DAY = 86_400
THREE_YEARS = {"start": date(2021, 1, 1), "end": date(2024, 1, 1)}


def codes(notices):
    return [each.code for each in notices]


def test_the_answer_has_the_count_the_side_and_the_rate_of_trips(study_of):
    rows = [(n * 40 * DAY, 0.3, 40 if n < 3 else 85) for n in range(24)]
    study = study_of(THREE_YEARS, plant=rows)
    for event in study.events:
        study = study.correct(event.id, side="upstream")
    assert study.select().answer == (
        "24 sags in 3 years, all from upstream; equipment built to SEMI F47 would trip about once a year (0.21 to 2.9)."
    )


@pytest.mark.parametrize("count", [0, 1, 3, 40])
def test_the_interval_leaves_a_poisson_tail_on_each_side(count):
    _, low, high = Rate.of(count, days=2 * 365.25)
    assert stats.poisson.cdf(count, 2 * high) == pytest.approx(0.025)
    assert stats.poisson.sf(count - 1, 2 * low) == pytest.approx(0.025) if count else low == 0


def test_a_window_opens_at_its_first_event_and_is_not_extended(study_of):
    study = study_of(bus=[(0, 0.1, 80), (40, 0.1, 30), (60, 0.1, 85), (80, 0.1, 75), (141, 0.1, 60)])
    (bus,) = study.select().monitors
    assert [sag.impact.residual_pu for sag in bus.worst_sags] == [0.3, 0.75, 0.6]
    assert [study.with_settings(aggregate_s=s).select().monitors[0].sags for s in (0, 20, 600)] == [5, 4, 1]


def test_a_window_trips_if_any_event_does_though_another_is_deeper(study_of):
    (bus,) = study_of(bus=[(0, 0.1, 55), (10, 2, 75)]).select().monitors
    assert (bus.sags, bus.trips, bus.sarfi.counts["SARFI-70"], bus.sarfi.counts["SARFI-SEMI"]) == (1, 1, 1, 1)


def test_monitors_share_incidents_and_never_counts(study_of):
    selection = study_of(a=[(0, 0.1, 80), (DAY, 0.1, 80)], b=[(50, 0.1, 40), (70, 0.1, 85)]).select()
    assert [(each.name, each.sags, each.trips) for each in selection.monitors] == [("a", 2, 0), ("b", 1, 1)]
    assert [(each.monitors, len(each.events)) for each in selection.incidents] == [(["a", "b"], 3), (["a"], 1)]
    assert selection.answer.startswith("At b, the worst of 2 monitors: 1 sag in 1 day (a guess")
    assert sorted(selection.incidents[0].clock_offsets_s().values()) == [0, 50]


def test_the_period_holds_its_first_day_and_not_its_end(study_of):
    rows = [(-1, 0.1, 50), (100, 0.1, 50), (10 * DAY - 1, 0.1, 50), (10 * DAY + 100, 0.1, 50)]
    selection = study_of({"start": date(2021, 1, 1), "end": date(2021, 1, 11)}, bus=rows).select()
    (bus,) = selection.monitors
    assert (bus.days, bus.sags, len(selection.incidents), len(selection.events)) == (10, 2, 2, 4)
    assert bus.sag_rate.per_year == pytest.approx(73.05)
    assert (codes(selection.warnings), codes(selection.notes)) == ([], ["events_outside_period"])


def test_with_no_period_the_span_is_a_guess_and_a_short_span_gives_no_rate(study_of):
    study = study_of(bus=[(DAY, 0.1, 40), (31 * DAY, 0.1, 80)])
    assert (study.period.days, codes(study.warnings)) == (30, ["period_is_guessed"])
    assert "guess" in study.select().answer
    assert study.with_settings(start=date(2021, 1, 1)).period.days == 31

    short = study_of(bus=[(0, 0.1, 40), (3600, 0.1, 80)]).select()
    assert (short.monitors[0].trip_rate, codes(short.warnings)) == (None, ["period_is_unknown"])
    assert short.answer.endswith("would have tripped once.")


def test_the_table_of_dips_puts_each_edge_where_the_standard_does(study_of):
    cases = [(0.01, 80), (0.2, 79.9), (0.201, 70), (0.5, 69.9), (1, 40), (1.01, 39.9), (5, 5), (60, 4.9), (61, 50)]
    (bus,) = study_of(bus=[(n * DAY, *each) for n, each in enumerate([*cases, (None, 50)])]).select().monitors
    assert bus.dip_table == (
        [[1, 0, 0, 0, 0], [1, 1, 0, 0, 0], [0, 1, 1, 0, 0], [0, 0, 0, 2, 0], [0, 0, 0, 0, 1]],
        1,
        1,
    )
    assert bus.sarfi == (
        {"SARFI-90": 8, "SARFI-80": 7, "SARFI-70": 5, "SARFI-50": 4, "SARFI-10": 2, "SARFI-ITIC": 5, "SARFI-SEMI": 5},
        1,
    )


def test_a_sag_in_a_trend_is_undecided_and_the_answer_says_so():
    means = np.full((3, 500), 230.0)
    minima = means.copy()
    minima[0, [20, 400]] = 100
    trend = sv.RmsSeries(times_s=600.0 * np.arange(500), step_s=600, rms=means, minima=minima)
    selection = sv.SiteStudy().add([sv.classify(trend)]).select()
    (meter,) = selection.monitors
    assert (meter.sags, meter.trips, meter.undecided, meter.sarfi.unknown) == (2, 0, 2, 2)
    assert selection.answer.endswith("is not known to have tripped, but 2 events are undecided.")
    assert {"trend_hides_sags", "events_have_no_date"} <= set(codes(selection.warnings))


def test_an_interruption_counts_with_its_sag_and_is_excluded_with_it():
    rms = np.full((3, 9000), 230.0)
    rms[:, 100:8000], rms[:, 7500:7600] = 180, 0
    study = sv.SiteStudy().add([sv.classify(sv.RmsSeries(times_s=np.arange(9000) / 100, step_s=0.01, rms=rms))])
    assert [event.kind for event in study.events] == ["sag", "interruption"]
    assert (study.select().monitors[0].sags, len(study.select().incidents)) == (1, 1)
    assert study.correct(study.events[0].id, excluded=True).select().incidents == []


def test_recordings_with_no_date_are_not_aggregated_with_each_other():
    reports = [sv.classify(sv.example(name)) for name in ("earth-fault", "two-phase")]
    selection = sv.SiteStudy().add(reports).select()
    assert [each.started_at for each in selection.incidents] == [None, None]
    assert json.loads(json.dumps(selection.to_dict(), allow_nan=False))["monitors"][0]["trips_per_year"] is None


def test_time_zones_are_compared_and_a_mix_is_warned_of():
    report = sv.classify(sv.example("earth-fault"))
    clocks = ["2021-01-01T12:00:00+00:00", "2021-01-01T13:00:10+01:00", "2021-01-01T12:00:20"]
    study = sv.SiteStudy().add([replace(report, recorded_at=each, recorder=each) for each in clocks])
    assert (len(study.select().incidents), "clocks_may_differ" in codes(study.warnings)) == (1, True)


def test_a_filter_changes_the_counts_and_not_the_period(study_of):
    study = study_of(a=[(0, 0.3, 40), (DAY, None, 60), (2 * DAY, 0.1, 85)], b=[(9 * DAY, 0.2, 20)])
    selection = study.select(sv.EventFilter(monitors="a", tolerances=["beyond", "undecided"]))
    assert [(each.name, each.sags, each.days) for each in selection.monitors] == [("a", 2, 9)]
    assert selection.answer.startswith("Among the filtered events: 2 sags")
    for descending, expected in ((False, [0.1, 0.2, 0.3, None]), (True, [0.3, 0.2, 0.1, None])):
        assert [
            each.impact.duration_s for each in study.select(sort_by="duration", descending=descending).events
        ] == expected


def test_severity_is_one_on_the_curve(study_of):
    events = study_of(bus=[(0, 0.1, 50), (DAY, 0.3, 40), (2 * DAY, None, 40)]).select().to_dict()["events"]
    assert [each["severity"] for each in events] == [1, pytest.approx(2), None]


def test_behind_a_transformer_a_list_of_phase_voltages_is_undecided(study_of):
    selection = study_of({"behind": "Dy11"}, bus=[(0, 0.1, 85)]).select()
    assert (selection.monitors[0].undecided, "nothing_known_behind" in codes(selection.warnings)) == (1, True)


@pytest.mark.parametrize(
    "wrong",
    [
        {"start": date(2021, 1, 2), "end": date(2021, 1, 2)},
        {"start": "2021-01-01"},
        {"aggregate_s": -1},
        {"aggregate_s": math.nan},
        {"behind": "Yy0"},
        {"group_by": "colour"},
        {"curve": "itic"},
    ],
    ids=str,
)
def test_wrong_settings_are_refused(wrong):
    with pytest.raises(sv.ParameterError):
        sv.StudySettings(**wrong)

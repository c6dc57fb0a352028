"""Three micro-PMUs at one building. The expected figures are model-derived from the files' magnitudes alone."""

import pytest

import spacevec_core as sv


@pytest.fixture(scope="module")
def study(recordings):
    sources = sv.find_sources(recordings / "lbnl_site")
    return sv.SiteStudy().add(sv.RecordingResult.of(sv.classify(source), source) for source in sources)


def test_the_incidents_and_each_monitors_sags(study):
    selection = study.select()
    assert len(selection.incidents) == 12
    assert [(each.sags, each.trips, each.undecided) for each in selection.monitors] == [
        (8, 0, 0),
        (10, 0, 0),
        (12, 0, 0),
    ]


def test_the_first_monitor_behind_a_transformer_shows_what_the_others_recorded(study):
    feeding, *fed = study.monitor_names
    pairs = [
        (event.impact, other.impact)
        for event in study.with_settings(behind="Dy1").select(sv.EventFilter(monitors=feeding)).counted
        for other in study.select(sv.EventFilter(monitors=fed)).counted
        if abs(event.clock_s - other.clock_s) < 0.05
    ]
    assert len(pairs) == 25
    assert [predicted.type for predicted, _ in pairs] == [recorded.type for _, recorded in pairs]
    assert max(abs(predicted.residual_pu - recorded.residual_pu) for predicted, recorded in pairs) < 0.0035

"""The locator on an independent simulator that solves its circuits in time, and on public records of real lines."""

import csv

import pytest

import spacevec_core as sv
from tests.simulation.location_figures import figures, from_both_ends, from_one_end

SEEDS = (500, 501, 502)


@pytest.fixture(scope="module")
def records(shared_reference):
    networks = shared_reference("networks")
    families = ("two-cts", "open-delta", "arc", "tapped", "short", "half-cycle", *networks.TWO_ENDED)
    return [networks.make(family, seed) for family in families for seed in SEEDS]


def test_from_one_end(records):
    found = figures([from_one_end(record) for record in records if record.locatable])
    assert found.located >= 0.9 * found.cases
    assert found.median_error < 1
    assert found.covered >= 0.9
    assert found.median_width <= 20


def test_from_both_ends(records):
    found = figures([from_both_ends(record) for record in records if record.far])
    assert found.located >= 0.9 * found.cases
    assert found.median_error < 0.5
    assert found.error_90 < 2
    assert found.median_width <= 8


def test_of_real_line_faults_only_those_on_the_line_get_a_distance(recordings):
    """Their lines' data are not published, so these are a 40 km line's. Secondary values give no distance."""
    with (recordings / "line_faults.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if "secondary" not in row["quirks"]]
    installation = sv.Installation(line=sv.Line(4 + 16j, 12 + 50j, 40), polarity="normal")
    events = [sv.classify(recordings / row["file"], installation=installation).events[0] for row in rows]
    assert [event.location is not None for event in events] == [row["on_line"] == "yes" for row in rows]

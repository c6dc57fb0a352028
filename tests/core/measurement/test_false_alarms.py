"""Sound measurements that could pass for faults of the wiring or the recorder."""

import numpy as np
import pytest

from spacevec_core.events import classify
from spacevec_core.recording import Recording


@pytest.mark.parametrize("signs", [(1, -1, 1), (-1, 1, 1), (1, -1, -1)])
def test_the_channels_of_two_wattmeters_may_be_line_voltages(signs, signals):
    phases = signals.record((0.2, 0.3, signals.sag("Dbc", 0.6))).samples
    report = classify(Recording(np.c_[list(signs)] * (phases - phases[[1, 2, 0]]), 6400))
    assert [warning.code for warning in report.warnings] == ["channel_inverted", "may_be_line_voltages"]


@pytest.mark.parametrize("count", [0.02, 2.5], ids=["16 bits", "8 bits"])
def test_a_dead_line_that_rests_on_its_offset_is_not_frozen(count, signals):
    volts = signals.record((0.2, 1, np.zeros(3)), fs=1000, noise=0).samples
    flicker = np.random.default_rng(0).normal(0, 0.25, volts.shape)
    report = classify(Recording(count * np.round(volts / count + flicker + np.c_[[1, -2, 0]]), 1000))
    assert not {"samples_frozen", "gaps_unmeasured"} & {warning.code for warning in report.warnings}


@pytest.mark.parametrize(("common", "is_suspected"), [(1, True), (2, False)], ids=["ab and cb", "an earth fault on c"])
def test_two_voltages_beside_a_dead_channel_may_be_line_voltages(common, is_suspected, signals):
    phases = signals.record().samples
    one, other = np.delete(phases, common, axis=0) - phases[common]
    report = classify(Recording([one, other, 0 * one], 6400))
    assert ("may_be_line_voltages" in [warning.code for warning in report.warnings]) == is_suspected

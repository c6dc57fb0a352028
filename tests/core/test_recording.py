from dataclasses import replace

import numpy as np
import pytest

import spacevec_core as sv

VALUES = dict(zip(["Va", "Vb", "Vc", "Vab", "Vcb", "Ia", "Ic"], np.arange(1.0, 8)[:, None] * [1, 10], strict=True))
PHASES = sv.ChannelSet("voltage", ("Va", "Vb", "Vc"))
LINES = sv.ChannelSet("voltage", ("Vab", "Vcb", None), (1, -1, 1), "line", rated_voltage=230)
TWO_CURRENTS = sv.ChannelSet("current", ("Ia", None, "Ic"))


@pytest.fixture
def recording():
    channels = tuple(sv.Channel(name, "V" if name[0] == "V" else "pu", values) for name, values in VALUES.items())
    return sv.Recording(np.zeros((3, 2)), 100, channels=channels, sets=(PHASES, LINES, TWO_CURRENTS))


def test_any_voltage_set_can_be_chosen(recording):
    lines = recording.with_voltages(LINES)
    assert lines.samples.tolist() == [[4, 40], [-5, -50], [1, 10]]
    assert (lines.connection, lines.rated_voltage, lines.voltage_set.derived) == ("line", 230, 2)
    assert lines.voltage_names == ("Vab", "Vcb", "−(Vab + Vcb)")
    assert lines.with_voltages(PHASES).connection == "phase"
    assert recording.voltage_sets == (("Va", "Vb", "Vc"), ("Vab", "Vcb"))


def test_a_derived_current_follows_the_polarity(recording):
    turned = recording.with_currents(TWO_CURRENTS).with_reversed_currents()
    assert turned.currents[:, 0].tolist() == [-6, 13, -7]
    assert np.array_equal(turned.currents, recording.with_currents(turned.current_set).currents)
    assert (turned.current_set.signs, turned.current_unit) == ((-1, -1, -1), "pu")
    assert turned.with_reversed_currents().current_set == TWO_CURRENTS


def test_a_name_that_starts_with_a_minus_is_no_reversal():
    names = ("−A", "−B", "−C")
    channels = tuple(sv.Channel(name, "A", np.ones(2)) for name in names)
    chosen = sv.Recording(np.zeros((3, 2)), 100, channels=channels).with_currents(names)
    assert chosen.current_set.signs == (1, 1, 1)
    assert chosen.with_reversed_currents().current_set.names == names


def test_renamed_channels_do_not_keep_the_old_set(recording):
    renamed = replace(recording.with_voltages(LINES), voltage_names=("x", "y", "z"))
    assert renamed.voltage_set == sv.ChannelSet("voltage", ("x", "y", "z"), connection="line")


@pytest.mark.parametrize("chosen", [TWO_CURRENTS, sv.ChannelSet("voltage", ("Va", "Vb", "absent"))])
def test_a_set_that_does_not_fit_is_refused(recording, chosen):
    with pytest.raises(sv.ParameterError):
        recording.with_voltages(chosen)


@pytest.mark.parametrize(("channels", "signs"), [(("a", None, None), (1, 1, 1)), ("ab", (1, 1)), ("abc", (1, 2, 1))])
def test_a_set_has_three_phases_and_three_signs(channels, signs):
    with pytest.raises(sv.ParameterError):
        sv.ChannelSet("current", channels, signs)


@pytest.mark.parametrize("change", [-700, -1, 1])
def test_currents_of_another_length_are_refused(change):
    fault = sv.example("earth-fault")
    currents = np.resize(fault.currents, (3, fault.currents.shape[1] + change))
    with pytest.raises(sv.ParameterError, match=f"{currents.shape[1]:,}"):
        sv.classify(sv.Recording(fault.samples, fault.fs, currents=currents))


def test_plain_sentences_become_notices():
    (warning,) = sv.Recording(np.zeros((3, 2)), 100, warnings=["Mine."]).warnings
    assert (warning, warning.code) == ("Mine.", "text")

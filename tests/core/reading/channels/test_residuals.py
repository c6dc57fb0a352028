"""The channel that measures a set's neutral, or the sum of its phases."""

import numpy as np
import pytest

from spacevec_core.reading import read


def residuals(recording):
    return [each.residual for each in recording.sets]


@pytest.fixture
def table(wave, save):
    """Reads a table whose names are given in groups: three phases, or a single further channel."""

    def make(*groups, **options):
        columns = [wave.t]
        for group in groups:
            columns += list(wave.v) if group.count(",") == 2 else [wave.v.sum(axis=0)]
        return read(save(wave.text(",".join(["time", *groups]), columns)), **options)

    return make


@pytest.mark.parametrize(
    ("phases", "residual"),
    [
        *[("Ia,Ib,Ic", name) for name in ("In", "IN", "IG", "Ie", "I0", "3I0", "Io", "3Io")],
        *[("Ua,Ub,Uc", name) for name in ("Vn", "U0", "3U0", "3V0", "Uen")],
        ("Vab,Vbc,Vca", "3V0"),
        ("VAN,VBN,VCN", "VN"),
        ("I L1,I L2,I L3", "I LN"),
        ("I L1 1,I L2 2,I L3 3", "I LN 4"),
        ("F1-IA,F2-IB,F3-IC", "F4-IG"),
        ("Bay 2 Ia (A),Bay 2 Ib (A),Bay 2 Ic (A)", "Bay 2 3I0 (A)"),
        ("Red Ph Current,Yellow Ph Current,Blue Ph Current", "Neutral Current"),
    ],
)
def test_names_of_a_residual(phases, residual, table):
    assert residuals(table(residual, phases)) == [residual]


@pytest.mark.parametrize(
    ("phases", "others"),
    [
        ("Ia,Ib,Ic", ["Vn"]),
        ("Ia,Ib,Ic", ["I0 mag"]),
        ("Ia,Ib,Ic", ["3I0'"]),
        ("Ia,Ib,Ic", ["3Io//"]),
        ("Ia,Ib,Ic", ["Transformer In"]),
        ("Ia,Ib,Ic", ["IG", "3I0"]),
        ("Ia,Ib,Ic", ["I4"]),
        ("Va,Vb,Vc", ["Vg"]),
        ("Bus1 Va,Bus1 Vb,Bus1 Vc", ["Bus2 Vn"]),
        ("Bus I Ua,Bus I Ub,Bus I Uc", ["Bus II 3U0"]),
    ],
)
def test_a_doubtful_channel_is_no_residual(phases, others, table):
    assert residuals(table(phases, *others)) == [None]


def test_a_sequence_magnitude_is_no_residual(wave, save):
    assert residuals(read(save(wave.text("t,Va,Vb,Vc,V0", [wave.t, *wave.v, np.abs(wave.v.sum(axis=0))])))) == [None]


def test_the_sum_is_preferred_to_the_neutral(table):
    assert residuals(table("IA,IB,IC", "IN", "IG")) == ["IG"]


def test_each_circuit_has_its_own_and_keeps_it_when_it_is_named(table):
    groups = ("Va1,Vb1,Vc1", "Va2,Vb2,Vc2", "Vn2", "Vn1", "Ia,Ib,Ic", "In")
    assert residuals(table(*groups)) == ["Vn1", "Vn2", "In"]
    chosen = table(*groups, channels=["Va2", "Vb2", "Vc2"])
    assert (chosen.voltage_set, chosen.current_set) == chosen.sets[1:]


def test_a_residual_that_two_sets_could_claim_goes_to_the_set_that_it_follows(table):
    assert residuals(table("F1-IA,F2-IB,F3-IC", "M1-IA,M2-IB,M3-IC", "M4-IG")) == [None, "M4-IG"]


@pytest.mark.parametrize(
    ("fields", "expected"), [("3U0,N", "3U0"), ("3U0,", None), ("Ux,N", None), ("Bus 1,N", "Bus 1"), ("Bus 2,N", None)]
)
def test_the_phase_field_of_comtrade(fields, expected, wave, save_pair):
    names = [*(f"Bus 1 U{phase},{phase}" for phase in "ABC"), fields]
    channels = [f"{name},,V,0.02,0,0,-32767,32767,1,1,P" for name in names]
    counts = np.round(np.vstack([wave.v, wave.v.sum(axis=0)]) / 0.02)
    assert residuals(read(save_pair(*wave.comtrade(channels=channels, counts=counts)))) == [expected]

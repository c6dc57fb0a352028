"""The cause of a change, by the signatures of Bollen (2000), of Styvaktakis, Bollen and Gu (2002), and a few more.

Every signature is tried on the measured features. A cause weighs as much as its heaviest signature that fits, and the
heaviest cause is named. The weights rank the evidence. They are not probabilities.
"""

from collections.abc import Callable
from typing import NamedTuple

from spacevec_core.events.diagnosis import cause_notices as say
from spacevec_core.events.diagnosis import neutral_signatures, open_phase_signatures, signatures, switching_signatures
from spacevec_core.events.diagnosis.features import Features
from spacevec_core.events.diagnosis.results import CAUSES, Cause
from spacevec_core.events.diagnosis.switching_signatures import SHORTEST_LOAD_S
from spacevec_core.events.sag_type.results import Confidence
from spacevec_core.notices import Notice

# From the most general signature to the most particular. Any sharp drop that ends sharply looks like a fault.
_SIGNATURES: tuple[tuple[Cause, Callable[[Features], signatures.Fit | None]], ...] = (
    ("load-switching", switching_signatures.load),
    ("fault", signatures.earth_current_and_trip),
    ("fault", signatures.brief_unbalance),
    ("fault", signatures.fault_without_onset),
    ("fault", signatures.short_circuit),
    ("motor-start", switching_signatures.motor),
    ("capacitor-switching", switching_signatures.capacitor),
    ("fault", signatures.cleared_fault_current),
    ("transformer-energising", switching_signatures.inrush),
    ("fault", signatures.evolving_fault),
    ("fault", signatures.fault_before_inrush),
    ("interruption", signatures.lost_supply),
    ("fault", signatures.close_fault),
    ("fault", neutral_signatures.earth_fault_on_neutral),
    ("ferroresonance", neutral_signatures.ferroresonance),
    ("open-conductor", open_phase_signatures.open_conductor),
    ("vt-failure", open_phase_signatures.failed_voltage_transformer),
)
"""A signature's weight is its place here, from 1."""


class CauseFinding(NamedTuple):
    cause: Cause
    reason: Notice
    confidence: Confidence | None
    """None if the cause is unknown."""
    weights: dict[str, float]


def weigh_causes(seen: Features) -> CauseFinding:
    weights: dict[str, float] = {cause: 0.0 for cause in CAUSES if cause != "unknown"}
    if seen.change and seen.change.is_wild_sample:
        return CauseFinding("unknown", say.wild_sample(seen.change.peak), None, weights)
    fits = [(weight, cause, fit) for weight, (cause, tried) in enumerate(_SIGNATURES, 1) if (fit := tried(seen))]
    if not fits:
        return CauseFinding("unknown", _why_unknown(seen), None, weights)
    weights |= {cause: float(weight) for weight, cause, _ in fits}
    named = fits[-1][1]
    # Of the signatures of that cause, the heaviest sure one gives the reason, unless another cause fits too.
    own = [fit for _, cause, fit in reversed(fits) if cause == named]
    has_rival = any(cause not in (named, "load-switching") for _, cause, _ in fits)
    # The general signatures of a fault fit any large shift of the neutral too, so they cannot make that surer.
    best = own[0] if has_rival or seen.neutral else next((fit for fit in own if fit.confidence == "high"), own[0])
    return CauseFinding(named, best.reason, best.confidence, weights)


def _why_unknown(seen: Features) -> Notice:
    change = seen.change
    if change is None:
        return say.no_sharp_start()
    if change.is_transient:
        return say.unexplained_transient(change.peak) if change.has_waveforms else say.transient_in_phasors(change.peak)
    if change.first_change > 0 and change.level_before_s < signatures.SHORTEST_LEVEL_S:
        return say.may_end_a_fault(change.first_change)
    if not change.has_returned and change.duration_s < SHORTEST_LOAD_S:
        return say.too_little_follows(change.first_change)
    if not change.has_returned and change.is_reactive:
        return say.reactive_step(change.first_change)
    return say.no_signature_fits(change.first_change)

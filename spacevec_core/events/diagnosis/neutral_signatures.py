"""The two causes of a shifted neutral: an earth fault with no solid earth, and ferroresonance."""

from spacevec_core.events.diagnosis import cause_notices as say
from spacevec_core.events.diagnosis.features import Features
from spacevec_core.events.diagnosis.neutral import NeutralShift
from spacevec_core.events.diagnosis.signatures import Fit, high_if

_PLAIN_SHIFT = 0.15
"""Per unit. A smaller shift of the neutral may also come from switching an unbalanced part of the network."""
_STRIKE = 0.06
"""A change between phases of this share of the crest, from one cycle to the next, is an arc's discharge."""
_SINE = 0.9
"""The neutral's voltage is an earth fault's if a sine wave of the mains frequency explains this share of it."""
_OFF_MAINS = 0.5
"""The neutral swings at a frequency of its own if less than this share of its energy lies near that of the mains."""
_REGULAR = 0.7
"""A swing is regular if this share of its energy lies near its strongest frequency."""
_SLOWEST_SWING = 0.18
"""Orders. No ferroresonance is slower than a fifth of the mains frequency. A trapped charge leaks away more slowly."""
_SUSTAINED = 0.5
"""A ferroresonance keeps this share of its size. The mains feed it, and they do not feed a dying ringing."""
_STEADY_SWING = 0.7
"""Near the mains frequency a swing must keep this share, since a neutral with a coil rings on there for a long time."""
_LARGE_SHIFT = 0.7
"""Per unit. Cores saturate at the mains frequency only if the neutral shifts further than this."""
_BEYOND_EARTH_FAULT = 0.08
"""The margin, for errors of the channels, by which a swing must pass what an earth fault without an arc can give."""


def ferroresonance(seen: Features) -> Fit | None:
    """The neutral goes on swinging in a way that no earth fault explains, and no fault began it."""
    neutral = seen.neutral
    if neutral is None or neutral.swing is None or neutral.strike > _STRIKE or seen.has_fault_current:
        return None
    swing = neutral.swing
    if swing.kept < _SUSTAINED:
        return None
    has_own_frequency = swing.mains_share < _OFF_MAINS and swing.own_share > _REGULAR and swing.order > _SLOWEST_SWING
    if has_own_frequency and neutral.first_sine_share < _SINE:
        return Fit(say.neutral_swings(swing.order * seen.f0), high_if(seen.change is not None))
    is_steady = swing.own_share > _REGULAR and swing.kept > _STEADY_SWING
    if is_steady and swing.beyond_earth_fault > _BEYOND_EARTH_FAULT and neutral.size > _LARGE_SHIFT:
        return Fit(say.neutral_beyond_earth_fault(neutral.size), "medium")
    return None


def earth_fault_on_neutral(seen: Features) -> Fit | None:
    """The neutral shifts and the voltages between phases stay whole."""
    neutral = seen.neutral
    if neutral is None:
        return None
    return Fit(say.neutral_shifts(neutral.size), high_if(neutral.size > _PLAIN_SHIFT and _is_like_a_fault(neutral)))


def _is_like_a_fault(neutral: NeutralShift) -> bool:
    return neutral.strike > _STRIKE or neutral.first_sine_share > _SINE

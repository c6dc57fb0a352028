"""Says in words why a locus has its shape."""

import math

import spacevec_core as sv
from spacevec_app import text
from spacevec_core.wording import counted, series

_WHY = {
    "round": "it turns the same way as the fundamental, which rounds them",
    "sharp": "it turns against the fundamental, so the tip slows at each peak",
    "cusped": "at a size of 1/{order} its speed just cancels the fundamental's, so the tip stops dead",
    "looped": "above a size of 1/{order} it outruns the fundamental, so the tip runs backwards",
}


def name(harmonic: sv.Harmonic) -> str:
    return f"{text.ordinal(harmonic.order)} ({text.percent(harmonic.size)}, {harmonic.sequence} sequence)"


def _lobes(harmonic: sv.Harmonic) -> str:
    """A harmonic as large as the fundamental draws no lobes on its circle, so their shape has no name."""
    return counted(harmonic.lobes, f"{harmonic.shape} lobe" if harmonic.size < 1 else "lobe")


def _single(harmonic: sv.Harmonic) -> str:
    k = f"{harmonic.signed_order:+d}".replace("-", "−")
    opening = (
        f"The {text.ordinal(harmonic.order)} harmonic makes {_lobes(harmonic)}: with k = {k} it passes the fundamental "
        "|k − 1| times a cycle"
    )
    if harmonic.size < 1:
        return f"{opening}, and {_WHY[harmonic.shape].format(order=harmonic.order)}."
    result = "passes through the origin" if harmonic.size == 1 else "follows the harmonic round the origin"
    return f"{opening}. It is no smaller than the fundamental, so the locus {result}."


def _mixture(locus: sv.Locus, turning: list[sv.Harmonic]) -> str:
    repeats = f"repeats {locus.symmetry} times a turn" if locus.symmetry > 1 else "has no rotational symmetry"
    least, most = (text.beside(distance, 1, decimals=2) for distance in locus.reach)
    lobes = counted(locus.lobes, "lobe")
    if locus.peaks > locus.lobes:
        lobes = f"{counted(locus.lobes, 'main lobe')} and smaller ripples,"
    backwards = ", and its tip can run backwards" if locus.runs_backwards else ""
    first, second = sorted(turning, key=lambda h: -h.size)[:2]
    order = text.ordinal(first.order)
    part = f"the {order}" if math.isclose(first.size, second.size) else f"its largest harmonic, the {order},"
    return (
        f"This mixture {repeats}. It has {lobes} between {least} and {most} pu from the "
        f"centre{backwards}. Alone, {part} would make {_lobes(first)}."
    )


def _zero_sequence(common: list[sv.Harmonic]) -> str:
    kind = "a triplen harmonic" if all(h.order % 3 == 0 for h in common) else "a zero sequence"
    return (
        f"The {series([text.ordinal(h.order) for h in common])} {'is' if len(common) == 1 else 'are'} the same on all "
        f"three phases: {kind} cancels in the space vector, and leaves the locus alone."
    )


def describe(locus: sv.Locus) -> str:
    turning = [h for h in locus.combined if h.signed_order]
    common = [h for h in locus.combined if not h.signed_order]
    if not turning:
        return f"The locus is a circle. {_zero_sequence(common) if common else 'A harmonic would give it lobes.'}"
    shape = _single(turning[0]) if len(turning) == 1 else _mixture(locus, turning)
    return f"{shape} {_zero_sequence(common)}" if common else shape


def summarise(found: sv.HarmonicAnalysis, signal: str) -> str:
    thd = ", ".join(text.percent(round(value, 4)) for value in found.thd)
    largest = found.locus.harmonics[0].size if found.locus.harmonics else 0
    dominant = [name(h) for h in found.locus.harmonics[:4] if h.size >= 0.25 * largest]
    if not dominant:
        return f"No harmonic of the {signal}s stands clear of the noise. The THD of phases a, b and c is {thd}."
    which = "harmonic of the {}s is" if len(dominant) == 1 else "harmonics of the {}s are"
    return f"The dominant {which.format(signal)} the {series(dominant)}. The THD of phases a, b and c is {thd}."

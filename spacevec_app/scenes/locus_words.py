"""Says in words why a locus has its shape."""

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


def describe(locus: sv.Locus) -> str:
    turning = [h for h in locus.combined if h.signed_order]
    common = [text.ordinal(h.order) for h in locus.combined if not h.signed_order]
    aside = ""
    if common:
        triplen = (
            "a triplen harmonic"
            if all(h.order % 3 == 0 for h in locus.combined if not h.signed_order)
            else "a zero sequence"
        )
        aside = (
            f" The {series(common)} {'is' if len(common) == 1 else 'are'} the same on all three phases: {triplen} "
            "cancels in the space vector, and leaves the locus alone."
        )
    if not turning:
        return "The locus is a circle." + (aside or " Add a harmonic to give it lobes.")
    # The fastest phasor bends the path most. A phasor's speed is its size times its order.
    main = max(turning, key=lambda h: (round(h.size * h.order, 6), h.size))
    if main.size >= 1:
        aside += " It is no smaller than the fundamental, so the locus now follows the harmonic round the origin."
    why = _WHY[main.shape].format(order=main.order)
    k = f"{main.signed_order:+d}".replace("-", "−")
    if len(turning) == 1:
        return (
            f"The {text.ordinal(main.order)} harmonic makes {counted(main.lobes, f'{main.shape} lobe')}: with k = "
            f"{k} it passes the fundamental |k − 1| times a cycle, and {why}.{aside}"
        )
    repeats = f"repeats {locus.symmetry} times a turn" if locus.symmetry > 1 else "has no rotational symmetry"
    return (
        f"This mixture {repeats}. Alone, its strongest part, the {text.ordinal(main.order)}, would make "
        f"{counted(main.lobes, f'{main.shape} lobe')}: {why}.{aside}"
    )


def summarise(found: sv.HarmonicAnalysis, signal: str) -> str:
    thd = ", ".join(text.percent(round(value, 4)) for value in found.thd)
    largest = found.locus.harmonics[0].size if found.locus.harmonics else 0
    dominant = [name(h) for h in found.locus.harmonics[:4] if h.size >= 0.25 * largest]
    if not dominant:
        return f"No harmonic of the {signal}s stands clear of the noise. The THD of phases a, b and c is {thd}."
    which = "harmonic of the {}s is" if len(dominant) == 1 else "harmonics of the {}s are"
    return f"The dominant {which.format(signal)} the {series(dominant)}. The THD of phases a, b and c is {thd}."

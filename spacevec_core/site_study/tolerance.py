"""The curves that a study can judge its events by: the standard ones, and those that a user writes down.

The standard figures come from secondary sources, so lying within a curve here is no certified conformance.
"""

import math
import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Literal, TypeAlias, get_args

from spacevec_core.errors import ParameterError
from spacevec_core.events.rating.curves import ITIC, SEMI_F47, Steps, ToleranceCurve
from spacevec_core.events.rating.impact import Impact
from spacevec_core.measurement.rms_thresholds import SAG, SWELL
from spacevec_core.wording import quoted

Tolerance: TypeAlias = Literal["beyond", "undecided", "within", "not covered"]
"""From the gravest down. No curve covers an unbalance, and one with no upper limit does not cover a swell."""
TOLERANCES: tuple[Tolerance, ...] = get_args(Tolerance)

OWN_CURVE = "your curve"
_NUMBER = r"(\d+\.?\d*|\.\d+)"
_STEP = re.compile(rf"{_NUMBER}\s*%\s*(?:for\s+{_NUMBER}\s*(ms|s)|(?:for\s+)?(?:ever|longer))", re.I)
_EXAMPLE = "50% for 0.2 s, 70% for 0.5 s, 80% for ever"


def from_steps(steps: Iterable[tuple[float, float]], name: str = OWN_CURVE) -> ToleranceCurve:
    """Return the curve with these steps, each a duration in seconds and the lowest per-unit voltage withstood for it.

    After the last step no sag is withstood, unless that step's duration is infinite.
    """
    lower = tuple(sorted((float(until_s), float(level)) for until_s, level in steps))
    if lower and lower[-1][0] < math.inf:
        lower += ((math.inf, SAG),)
    return checked(ToleranceCurve(name, lower))


def checked(curve: ToleranceCurve) -> ToleranceCurve:
    """Return the curve, or raise ParameterError if a study cannot judge by it."""
    if not isinstance(curve, ToleranceCurve):
        raise ParameterError(f"The curve must be a ToleranceCurve, not a {type(curve).__name__}.")
    if not curve.lower:
        raise ParameterError(f"A curve needs at least one step, such as {_EXAMPLE}.")
    for steps in (curve.lower, curve.upper):
        durations = [0.0, *(until_s for until_s, _ in steps)]
        if not all(shorter < longer for shorter, longer in pairwise(durations)):
            raise ParameterError("Each step of a curve needs a duration of its own, above zero and in rising order.")
        if steps and durations[-1] < math.inf:
            raise ParameterError("The last step of a curve must last for ever; give it the duration math.inf.")
    if not all(0 <= level <= SAG for _, level in curve.lower):
        raise ParameterError(f"A curve's voltages must lie between 0 and {SAG:.0%}, since no sag is found above that.")
    if not all(level >= SWELL for _, level in curve.upper):
        raise ParameterError(f"A curve's upper limit must be at least {SWELL:.0%}, since no swell is found below that.")
    if any(later < earlier for (_, earlier), (_, later) in pairwise(curve.lower)):
        raise ParameterError("A curve cannot withstand a deeper sag for longer; its voltages must rise with time.")
    return curve


CURVES = {
    "semi-f47": SEMI_F47,
    "itic": ITIC,
    # The standard's first test point lasts one cycle, which is taken at 50 Hz.
    "iec-class-2": from_steps([(0.02, 0.0), (0.5, 0.7)], "IEC 61000-4-11 class 2"),
    "iec-class-3": from_steps([(0.02, 0.0), (0.2, 0.4), (0.5, 0.7), (5, 0.8)], "IEC 61000-4-11 class 3"),
    "ieee-1668": from_steps([(0.2, 0.5), (0.5, 0.7), (2, 0.8)], "IEEE 1668 types I and II"),
    "ieee-1668-iii": from_steps([(0.05, 0.5), (0.1, 0.7), (2, 0.8)], "IEEE 1668 type III"),
}
"""The standard tolerance curves, by their short names."""


def _bare(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.casefold())


_BY_BARE_NAME = {_bare(name): curve for key, curve in CURVES.items() for name in (key, curve.name)}
_BY_BARE_NAME |= {"f47": SEMI_F47, "semi": SEMI_F47, "class2": CURVES["iec-class-2"], "class3": CURVES["iec-class-3"]}


def standard_curve(name: str) -> ToleranceCurve | None:
    """Return the curve with this short or full name, whatever its case and punctuation."""
    return _BY_BARE_NAME.get(_bare(name))


def tolerance_curve(text: str, name: str = OWN_CURVE) -> ToleranceCurve:
    """Return a standard curve by its name, or make a curve from its steps.

    Parameters
    ----------
    text : str
        A key of `CURVES`, such as "itic". Or steps, such as "50% for 200 ms, 70% for 0.5 s, 80% for ever". Each gives
        the lowest voltage that is withstood, and for how long. After the last step, no sag is withstood.
    name : str, default "your curve"
        What to call a curve that is made from steps.

    Returns
    -------
    ToleranceCurve

    Raises
    ------
    ParameterError
        If the text is neither a name nor steps that make a curve.
    """
    if curve := standard_curve(text):
        return curve
    if "%" not in text:
        raise ParameterError(
            f"There is no curve called {quoted(text)}; choose {', '.join(CURVES)}, or give steps such as {_EXAMPLE}."
        )
    return from_steps([_step(part.strip()) for part in re.split(r"[,;\n]", text) if part.strip()], name)


def _step(text: str) -> tuple[float, float]:
    match = _STEP.fullmatch(text)
    if match is None:
        raise ParameterError(f"{quoted(text)} is not a step of a curve; write steps as {_EXAMPLE}.")
    percent, duration, unit = match.groups()
    until_s = math.inf if duration is None else float(duration) / (1000 if unit.lower() == "ms" else 1)
    return until_s, float(percent) / 100


def steps_text(steps: Steps) -> str:
    """Return a curve's lower steps as `tolerance_curve` reads them."""
    told = [(until_s, level) for until_s, level in steps if (until_s, level) != (math.inf, SAG)] or steps
    lengths = ["ever" if until_s == math.inf else f"{until_s:.10g} s" for until_s, _ in told]
    return ", ".join(f"{100 * level:.6g}% for {length}" for (_, level), length in zip(told, lengths, strict=True))


def judge(curve: ToleranceCurve, impact: Impact, is_cut: bool, is_from_means: bool) -> Tolerance:
    """Return where an event lies. The means of a trend can prove that a curve was crossed, but not that it was not."""
    if impact.kind not in ("sag", "interruption") and not (impact.kind == "swell" and curve.upper):
        return "not covered"
    if impact.profile is None or impact.duration_s is None:
        return "undecided"
    is_within = curve.rate_profile(impact.profile, impact.duration_s, is_cut or is_from_means)
    return "undecided" if is_within is None else "within" if is_within else "beyond"


def severity(curve: ToleranceCurve, residual_pu: float, duration_s: float | None) -> float:
    """Return a sag's severity by IEEE 1564, which is 1 on the curve. It is NaN if the depth or duration is unknown."""
    if duration_s is None:
        return math.nan
    withstood = next(level for until_s, level in curve.lower if duration_s <= until_s)
    return (1 - residual_pu) / (1 - withstood)

"""The report on a table of phasors, one case a row."""

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.errors import AnalysisError
from spacevec_core.events import rule, supply, wording
from spacevec_core.events.judge import Case, Doubt, closest_call, judge
from spacevec_core.events.results import Report
from spacevec_core.events.wording import Remarks
from spacevec_core.reading import PhasorTable

MAX_EVENT_ROWS = 5000
"""Each row's probabilities take a few milliseconds."""
_SAME_LEVEL = 0.05
_NO_HISTORY = Doubt(
    "a table has no pre-event phasors",
    "A table has no pre-event phasors, so the type rests on the ellipse itself, which a phase-angle jump can tilt.",
    0.05,
)


def classify_table(table: PhasorTable, nominal: float | None, threshold: float, noise: float | None) -> Report:
    """Judge each row alone. `noise` is the deviation of the real and of the imaginary part of each phasor."""
    if not table.phasors.any():
        raise AnalysisError("The table holds no voltage in any row; check its magnitude columns.")
    remarks = Remarks(list(table.warnings), list(table.notes))
    reference, source = _reference(table, nominal, remarks)
    rows, sigma = table.phasors / reference, (noise or 0.0) / reference
    reverse = rule.turns_backward(rows)
    if reverse.mean() > 0.5:
        reverse = ~rule.turns_backward(rows[[0, 2, 1]])
    if reverse.any():
        remarks.warnings.append(f"The phases rotate in the order a, c, b in {reverse.sum()} of {len(reverse)} rows.")
    skew = rule.skew(rows, reverse)
    disturbed = np.flatnonzero(rule.kinds(np.abs(rows), rule.out_of_shape(skew, 0j, threshold)).astype(bool))
    if len(disturbed) > MAX_EVENT_ROWS:
        raise AnalysisError(
            f"The table has {len(disturbed):,} disturbed rows and a report takes {MAX_EVENT_ROWS:,}; "
            "split it, or use classify_phasors for the types alone."
        )
    if 0 < len(disturbed) < len(skew):
        remarks.notes.append(f"Rows with no event are not listed: {len(skew) - len(disturbed)} of {len(skew)}.")
    events = tuple(
        judge(_case(rows[:, row], sigma, bool(reverse[row])), threshold, label=table.labels[row]) for row in disturbed
    )
    row, lowest = int(np.abs(skew).argmax()), float(np.abs(rows).min())
    closest = None if events else closest_call(rows[:, row], lowest, sigma, threshold, None, table.labels[row])
    return Report(
        verdict=wording.report_verdict(events, closest, threshold),
        events=events,
        closest_call=closest,
        warnings=tuple(remarks.warnings),
        notes=tuple(remarks.notes),
        name=table.name,
        channels=table.voltage_names,
        unit=table.unit,
        reference=reference,
        phase_references=(reference, reference, reference),
        reference_source=source,
        noise=noise or 0.0,
        noise_source="unknown" if noise is None else "given",
        standing_unbalance=None,
        threshold=threshold,
    )


def _case(phasors: ComplexArray, sigma: float, reverse: bool) -> Case:
    return Case(
        window=phasors,
        during=phasors,
        before=None,
        rms_pu=np.abs(phasors)[:, None],
        sigma=sigma,
        rule_sigma=0.0,
        reverse=reverse,
        doubts=(_NO_HISTORY,),
    )


def _reference(table: PhasorTable, nominal: float | None, remarks: Remarks) -> tuple[float, str]:
    levels = rule.likely_reference(table.phasors)
    if nominal is not None:
        return supply.phase_nominal(nominal, False, levels, table.unit, remarks), "nominal"
    if table.unit == "pu":
        return 1.0, "nominal"
    reference = _commonest(levels[levels > rule.INTERRUPTION * np.median(levels[levels > 0])])
    remarks.warnings.append(
        f"No nominal voltage was given, so 1 pu was estimated from the rows as {reference:.4g} {table.unit}".rstrip()
        + "; give it to be sure of the depths."
    )
    return reference, "estimated"


def _commonest(levels: FloatArray) -> float:
    """Return the level that most rows share, and the highest of several such."""
    ordered = np.sort(levels)
    first = np.searchsorted(ordered, ordered * (1 - _SAME_LEVEL))
    last = len(ordered) - 1 - int((np.arange(len(ordered)) - first)[::-1].argmax())
    return float(np.median(ordered[first[last] : last + 1]))

"""Phasors with no time axis: a report on each row of a table, or the bare types of any array of cases."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core import checks
from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray
from spacevec_core.detection import Detector
from spacevec_core.errors import AnalysisError, ParameterError
from spacevec_core.events import verdicts
from spacevec_core.events.behind import rate_line_phasors
from spacevec_core.events.describe_event import describe_closest_call, describe_event
from spacevec_core.events.rating.severity import rate_depth
from spacevec_core.events.results import Report
from spacevec_core.events.sag_type import notices
from spacevec_core.events.sag_type.assessment import assess_types
from spacevec_core.events.sag_type.evidence import Doubt, Evidence, PhasorNoise
from spacevec_core.events.sag_type.rule import decide, papers_type
from spacevec_core.events.sag_type.type_numbers import NO_TYPE, TYPE_NAMES
from spacevec_core.events.segmentation.kinds import is_unbalanced, window_kinds
from spacevec_core.installation import Installation
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.reference_voltage import likely_reference, phase_nominal
from spacevec_core.measurement.rms_thresholds import INTERRUPTION
from spacevec_core.measurement.sequences import complex_unbalance, is_reversed
from spacevec_core.notices import notice
from spacevec_core.reading.phasor_series.notices import why_no_series
from spacevec_core.recording import PhasorTable
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.components import fortescue

MAX_EVENT_ROWS = 5000
"""The most disturbed rows that a report takes, because the probabilities of each row are slow to find."""
_SAME_LEVEL = 0.05
"""Rows whose voltages differ by less than this share are taken to show the same supply."""
_NO_PRE_EVENT = Doubt("a table has no pre-event phasors", notices.table_has_no_pre_event(), weight=0.05)
"""The doubt on every row of a table. Its weight keeps the confidence from being high."""


@notice()
def rows_rotate_backwards(count: int, rows: int) -> str:
    return f"The phases rotate in the order a, c, b in {count} of {rows} rows."


@notice()
def healthy_rows_not_listed(count: int, rows: int) -> str:
    return f"Rows with no event are not listed: {count} of {rows}."


@notice()
def reference_estimated_from_rows(reference: float, unit: str) -> str:
    voltage = f"{reference:.4g} {unit}".rstrip()
    return (
        f"No nominal voltage was given, so 1 pu was estimated from the rows as {voltage}; "
        "give it to be sure of the depths."
    )


@dataclass(frozen=True, eq=False)
class PhasorVerdict:
    """What `classify_phasors` finds: plain values for one case, and arrays for many.

    The fields mean what they do in an `Event`. The kind and the three types are None where there is no event.
    """

    kind: Any
    type: Any
    sector_type: Any
    """It is None also where there is an event that the papers' rule does not see."""
    bollen_type: Any
    shape_index: Any
    inclination_deg: Any
    residual_pu: Any


def classify_table(table: PhasorTable, installation: Installation, detector: Detector) -> Report:
    """Classify each row alone. The installation's noise is that of the real and of the imaginary part of a phasor."""
    if not detector.is_plain:
        if reason := why_no_series((*table.notes, *table.warnings)):
            raise ParameterError(
                f"{reason} A detector that confirms or slides needs a recording; give a plain threshold."
            )
        raise ParameterError("A table of phasors has no time axis to confirm or to slide over; give a plain threshold.")
    nominal, noise, threshold = installation.nominal, installation.noise, detector.threshold
    if not table.phasors.any():
        raise AnalysisError("The table holds no voltage in any row; check its magnitude columns.")
    findings = Findings.of(table)
    reference, source = _reference(table, nominal, findings)
    rows = table.phasors / reference
    sigma = (noise or 0.0) / reference
    reverse = _reversed_rows(rows, findings)
    unbalance = complex_unbalance(rows, reverse)
    disturbed = _disturbed_rows(rows, unbalance, threshold, findings)

    evidence = [_row_evidence(rows[:, row], sigma, bool(reverse[row])) for row in disturbed]
    events = tuple(
        replace(
            describe_event(assessment, rate_depth(np.abs(rows[:, [row]])), detector, label=table.labels[row]),
            line_to_line=rate_line_phasors(rows[:, row], sigma, bool(reverse[row]), threshold),
        )
        for row, assessment in zip(disturbed, assess_types(evidence, threshold), strict=True)
    )
    closest = None
    if not events:
        row = int(np.abs(unbalance).argmax())
        lowest_pu = float(np.abs(rows).min())
        closest = describe_closest_call(rows[:, row], lowest_pu, sigma, threshold, None, table.labels[row])
    return Report(
        verdict=verdicts.report_verdict(events, closest, detector),
        events=events,
        closest_call=closest,
        warnings=tuple(findings.warnings),
        notes=tuple(findings.notes),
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
        detector=detector,
        installation=installation,
        holds="phasors",
    )


def _reversed_rows(rows: ComplexArray, findings: Findings) -> BoolArray:
    """Return which rows rotate in the order a, c, b, and warn of them."""
    reverse = is_reversed(rows)
    # A bolted fault between two phases shows no rotation. Such a row takes the rotation that most rows have.
    if reverse.mean() > 0.5:
        is_plainly_forward = is_reversed(rows[[0, 2, 1]])
        reverse = ~is_plainly_forward
    if reverse.any():
        findings.warnings.append(rows_rotate_backwards(int(reverse.sum()), len(reverse)))
    return reverse


def _disturbed_rows(rows: ComplexArray, unbalance: ComplexArray, threshold: float, findings: Findings) -> list[int]:
    """Return the indices of the rows that show an event, and note how many do not."""
    kinds = window_kinds(np.abs(rows), is_unbalanced(unbalance, 0j, threshold))
    disturbed = [row for row, kind in enumerate(kinds) if kind is not None]
    if len(disturbed) > MAX_EVENT_ROWS:
        raise AnalysisError(
            f"The table has {len(disturbed):,} disturbed rows and a report takes {MAX_EVENT_ROWS:,}; "
            "split it, or use classify_phasors for the types alone."
        )
    if 0 < len(disturbed) < len(kinds):
        findings.notes.append(healthy_rows_not_listed(len(kinds) - len(disturbed), len(kinds)))
    return disturbed


def _row_evidence(phasors: ComplexArray, sigma: float, reverse: bool) -> Evidence:
    noise = PhasorNoise(stated=sigma, deciding=0.0)
    return Evidence(window=phasors, during=phasors, before=None, noise=noise, reverse=reverse, doubts=(_NO_PRE_EVENT,))


def _reference(table: PhasorTable, nominal: float | None, findings: Findings) -> tuple[float, str]:
    """Return the voltage of 1 pu, and the report's `reference_source`."""
    levels = likely_reference(table.phasors)
    if nominal is not None:
        return phase_nominal(nominal, False, levels, table.unit, findings), "nominal"
    if table.unit == "pu":
        return 1.0, "nominal"
    is_live = levels > INTERRUPTION * np.median(levels[levels > 0])
    reference = _commonest(levels[is_live])
    findings.warnings.append(reference_estimated_from_rows(reference, table.unit))
    return reference, "estimated"


def _commonest(levels: FloatArray) -> float:
    """Return the level that most rows share. If several levels are as common, return the highest."""
    ordered = np.sort(levels)
    # Each level is the top of a band, which reaches `_SAME_LEVEL` below it.
    tops = np.arange(len(ordered))
    bottoms = np.searchsorted(ordered, ordered * (1 - _SAME_LEVEL))
    counts = tops - bottoms + 1
    top = tops[counts == counts.max()][-1]
    return float(np.median(ordered[bottoms[top] : top + 1]))


def classify_phasors(
    during: ArrayLike,
    before: ArrayLike | None = None,
    *,
    nominal: float | None = None,
    threshold: float = ellipse.THRESHOLD,
) -> PhasorVerdict:
    """Apply the rule of `classify` to phasors, for one case or an array of them, without the probabilities.

    Parameters
    ----------
    during : array_like of complex, shape (3,) or (3, ...)
        RMS phase-to-neutral phasors of phases a, b and c. [any unit of voltage]
    before : array_like of complex, optional
        The healthy supply on the same angle reference: one triple, or one for each case. Without it the type comes
        from the sector rule. [the same unit]
    nominal : float, optional
        The phase voltage that counts as 1 pu. By default it is each phase of `before`, or else is estimated from
        `during`. [the same unit]
    threshold : float, default 0.933
        A shape index below this is an event even where every RMS value is in bounds.

    Returns
    -------
    PhasorVerdict
        The kind, the types, the ellipse and the residual voltage of each case.

    Raises
    ------
    ParameterError
        If the phasors are not finite or have another shape, or nothing gives 1 pu.
    """
    checks.fraction("The threshold", threshold)
    now = _triples("during", during)
    healthy = None if before is None else _one_for_each_case(_triples("before", before), now)
    references = _phase_references(now, healthy, nominal)
    reverse = is_reversed(now if healthy is None else healthy)

    rms_pu = np.abs(now) / references
    standing = 0j if healthy is None else complex_unbalance(healthy, reverse)
    kind = window_kinds(rms_pu, is_unbalanced(complex_unbalance(now, reverse), standing, threshold))
    has_event = kind.astype(bool)

    # The rule needs one scale for all three phases, since unequal scales would add an unbalance.
    scale = references.mean(axis=0)
    decision = decide(now / scale, None if healthy is None else healthy / scale, reverse=reverse)
    vp, vn, _ = fortescue(now)
    # Indexing with () turns the array of a single case into a plain value, and leaves any other array as it is.
    return PhasorVerdict(
        kind=kind[()],
        type=TYPE_NAMES[np.where(has_event, decision.type, NO_TYPE)],
        sector_type=TYPE_NAMES[np.where(has_event, papers_type(decision.change, threshold), NO_TYPE)],
        bollen_type=np.where(has_event, decision.bollen, np.array(None))[()],
        shape_index=ellipse.shape_index(vp, vn),
        inclination_deg=np.degrees(ellipse.inclination(vp, vn)),
        residual_pu=np.where(kind == "swell", rms_pu.max(axis=0), rms_pu.min(axis=0))[()],
    )


def _phase_references(during: ComplexArray, healthy: ComplexArray | None, nominal: float | None) -> FloatArray:
    """Return the voltage of 1 pu for each phase of each case."""
    if nominal is not None:
        references = np.full(during.shape, checks.positive("The nominal voltage", nominal))
    elif healthy is not None:
        references = np.abs(healthy)
    else:
        references = np.broadcast_to(likely_reference(during), during.shape)
    if not references.all():
        raise ParameterError("There is no voltage to take as 1 pu; give the nominal voltage.")
    return references


def _triples(name: str, values: ArrayLike) -> ComplexArray:
    """Return the argument called `name` as an array of phasors, or raise ParameterError."""
    try:
        array = np.asarray(values, dtype=complex)
    except (TypeError, ValueError) as error:
        raise ParameterError(f"{name} must hold complex phasors, one row a phase.") from error
    if array.shape[:1] != (3,) or not np.isfinite(array).all():
        raise ParameterError(f"{name} must hold finite phasors, with three phases along the first axis.")
    return array


def _one_for_each_case(before: ComplexArray, during: ComplexArray) -> ComplexArray:
    """Return `before` in the shape of `during`."""
    try:
        # Broadcasting aligns the last axes, so the phases are moved there and back.
        return np.broadcast_to(before.T, during.T.shape).T
    except ValueError as error:
        raise ParameterError(f"before must have the shape (3,) or {during.shape}, not {before.shape}.") from error

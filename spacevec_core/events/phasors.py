"""Phasors with no time axis: a report on each row of a table, or the bare types of any array of cases."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core import checks
from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.detection import Detector
from spacevec_core.errors import AnalysisError, ParameterError
from spacevec_core.events import verdicts
from spacevec_core.events.describe_event import describe_closest_call, describe_event
from spacevec_core.events.rating.severity import rate_depth
from spacevec_core.events.results import Report
from spacevec_core.events.sag_type.assessment import assess_types
from spacevec_core.events.sag_type.evidence import Doubt, Evidence, PhasorNoise
from spacevec_core.events.sag_type.rule import NO_TYPE, TYPE_NAMES, decide, papers_type
from spacevec_core.events.segmentation.kinds import is_unbalanced, window_kinds
from spacevec_core.installation import Installation
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.reference_voltage import likely_reference, phase_nominal
from spacevec_core.measurement.rms_thresholds import INTERRUPTION
from spacevec_core.measurement.sequences import complex_unbalance, is_reversed
from spacevec_core.notices import as_notices
from spacevec_core.recording import PhasorTable
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.components import fortescue

MAX_EVENT_ROWS = 5000
"""Each row's probabilities take a few milliseconds."""
_SAME_LEVEL = 0.05
"""The share within which the rows of one supply agree on its voltage."""
_NO_HISTORY = Doubt(
    "a table has no pre-event phasors",
    "A table has no pre-event phasors, so the type rests on the ellipse itself, which a phase-angle jump can tilt.",
    0.05,
)
"""The same slight doubt as for a recording with no healthy cycle."""


@dataclass(frozen=True, eq=False)
class PhasorVerdict:
    """Plain values for one case, arrays for many. The four names are None where there is no event."""

    kind: Any
    type: Any
    sector_type: Any
    """Also None where the papers' rule is blind to the event."""
    bollen_type: Any
    shape_index: Any
    inclination_deg: Any
    residual_pu: Any


def classify_table(table: PhasorTable, installation: Installation, detector: Detector) -> Report:
    """Classify each row alone. The installation's noise is that of the real and of the imaginary part of a phasor."""
    if not detector.is_plain:
        raise ParameterError("A table of phasors has no time axis to confirm or to slide over; give a plain threshold.")
    nominal, noise, threshold = installation.nominal, installation.noise, detector.threshold
    if not table.phasors.any():
        raise AnalysisError("The table holds no voltage in any row; check its magnitude columns.")
    findings = Findings.of(table)
    reference, source = _reference(table, nominal, findings)
    rows, sigma = table.phasors / reference, (noise or 0.0) / reference
    reverse = is_reversed(rows)
    if reverse.mean() > 0.5:
        reverse = ~is_reversed(rows[[0, 2, 1]])
    if reverse.any():
        findings.warnings.append(f"The phases rotate in the order a, c, b in {reverse.sum()} of {len(reverse)} rows.")
    unbalance = complex_unbalance(rows, reverse)
    disturbed = np.flatnonzero(window_kinds(np.abs(rows), is_unbalanced(unbalance, 0j, threshold)).astype(bool))
    if len(disturbed) > MAX_EVENT_ROWS:
        raise AnalysisError(
            f"The table has {len(disturbed):,} disturbed rows and a report takes {MAX_EVENT_ROWS:,}; "
            "split it, or use classify_phasors for the types alone."
        )
    if 0 < len(disturbed) < len(unbalance):
        findings.notes.append(
            f"Rows with no event are not listed: {len(unbalance) - len(disturbed)} of {len(unbalance)}."
        )
    evidence = [_row_evidence(rows[:, row], sigma, bool(reverse[row])) for row in disturbed]
    events = tuple(
        describe_event(each, rate_depth(np.abs(rows[:, [row]])), detector, label=table.labels[row])
        for row, each in zip(disturbed, assess_types(evidence, threshold), strict=True)
    )
    row, lowest = int(np.abs(unbalance).argmax()), float(np.abs(rows).min())
    closest = None if events else describe_closest_call(rows[:, row], lowest, sigma, threshold, None, table.labels[row])
    return Report(
        verdict=verdicts.report_verdict(events, closest, detector),
        events=events,
        closest_call=closest,
        warnings=as_notices(findings.warnings),
        notes=as_notices(findings.notes),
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


def _row_evidence(phasors: ComplexArray, sigma: float, reverse: bool) -> Evidence:
    noise = PhasorNoise(stated=sigma, deciding=0.0)
    return Evidence(window=phasors, during=phasors, before=None, noise=noise, reverse=reverse, doubts=(_NO_HISTORY,))


def _reference(table: PhasorTable, nominal: float | None, findings: Findings) -> tuple[float, str]:
    levels = likely_reference(table.phasors)
    if nominal is not None:
        return phase_nominal(nominal, False, levels, table.unit, findings), "nominal"
    if table.unit == "pu":
        return 1.0, "nominal"
    reference = _commonest(levels[levels > INTERRUPTION * np.median(levels[levels > 0])])
    findings.warnings.append(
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
    old = None if before is None else _like(_triples("before", before), now)
    if nominal is not None:
        reference = np.full(now.shape, checks.positive("The nominal voltage", nominal))
    else:
        reference = np.broadcast_to(likely_reference(now), now.shape) if old is None else np.abs(old)
    if not reference.all():
        raise ParameterError("There is no voltage to take as 1 pu; give the nominal voltage.")
    reverse = is_reversed(now if old is None else old)
    scale, rms = reference.mean(axis=0), np.abs(now) / reference
    decision = decide(now / scale, None if old is None else old / scale, reverse=reverse)
    standing = 0j if old is None else complex_unbalance(old, reverse)
    kind = window_kinds(rms, is_unbalanced(complex_unbalance(now, reverse), standing, threshold))
    event, swell = kind.astype(bool), kind == "swell"
    vp, vn, _ = fortescue(now)
    return PhasorVerdict(
        kind=kind[()],
        type=TYPE_NAMES[np.where(event, decision.type, NO_TYPE)],
        sector_type=TYPE_NAMES[np.where(event, papers_type(decision.change, threshold), NO_TYPE)],
        bollen_type=np.where(event, decision.bollen, np.array(None))[()],
        shape_index=ellipse.shape_index(vp, vn),
        inclination_deg=np.degrees(ellipse.inclination(vp, vn)),
        residual_pu=np.where(swell, rms.max(axis=0), rms.min(axis=0))[()],
    )


def _triples(name: str, values: ArrayLike) -> ComplexArray:
    try:
        array = np.asarray(values, dtype=complex)
    except (TypeError, ValueError) as error:
        raise ParameterError(f"{name} must hold complex phasors, one row a phase.") from error
    if array.shape[:1] != (3,) or not np.isfinite(array).all():
        raise ParameterError(f"{name} must hold finite phasors, with three phases along the first axis.")
    return array


def _like(before: ComplexArray, during: ComplexArray) -> ComplexArray:
    try:
        return np.broadcast_to(before.T, during.T.shape).T
    except ValueError as error:
        raise ParameterError(f"before must have the shape (3,) or {during.shape}, not {before.shape}.") from error

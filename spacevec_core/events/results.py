"""What `classify` returns. Per-unit values are shares of the report's reference; times count from the first sample."""

from dataclasses import dataclass, field
from typing import Any

from spacevec_core.arrays import FloatArray, Triple
from spacevec_core.detection import Detector
from spacevec_core.events.diagnosis.results import Diagnosis, MinorEvent
from spacevec_core.events.sag_type.assessment import Confidence
from spacevec_core.events.segmentation.kinds import Kind
from spacevec_core.events.segmentation.stages import Stage
from spacevec_core.json_values import NOT_IN_JSON, json_fields
from spacevec_core.measurement.wiring import Repairs
from spacevec_core.recording import Status


@dataclass(frozen=True, kw_only=True)
class Event(Diagnosis):
    """One disturbance. Its type, ellipse and angles are those of one cycle in its first steady stage.

    Its cause, side and location are the fields of `Diagnosis`.
    A row of a phasor table has a `label`, and None wherever a time axis is needed.
    """

    kind: Kind
    type: str
    """Our verdict, one of `SAG_TYPES`. It names the phases that drop, or that rise if none drops."""
    sector_type: str | None
    """The papers' rule on the same window, or None if it sees a full-sized circle and so no event."""
    bollen_type: str | None
    """A to G, or None if the named phases rise."""
    confidence: Confidence
    verdict: str
    reasons: tuple[str, ...]
    """Why this type, then each doubt."""
    method: str
    """What decided the type: one of `METHODS`."""
    start_s: float | None = None
    duration_s: float | None = None
    window_s: float | None = None
    """The centre of the cycle that was judged."""
    cut_at_start: bool = False
    cut_at_end: bool = False
    """The event runs past that end of the record, so its duration is a lower bound."""
    category: str | None = None
    """By IEEE 1159, such as "instantaneous sag"."""
    within_itic: bool | None = None
    within_semi_f47: bool | None = None
    """None where the curve does not cover the event, or the record ends before that is decided."""
    residual_pu: float
    """The lowest one-cycle RMS of any channel as measured; for a swell, the highest. NaN if 1 pu is unknown."""
    phase_residuals_pu: Triple
    """The lowest RMS of phases a, b and c, or of ab, bc and ca if those were measured."""
    phase_peaks_pu: Triple
    """The highest, likewise."""
    phase_jump_deg: float | None
    """Of the phase that dropped most, or else rose most; negative for a lag. None with no reference or no voltage."""
    phase_jumps_deg: tuple[float | None, ...]
    zero_sequence_pu: float | None
    """None if the channels cannot show it."""
    shape_index: float
    shape_index_interval: tuple[float, float]
    """95%, from noise or from how much the recording moves from cycle to cycle, whichever is more."""
    inclination_deg: float
    inclination_interval_deg: tuple[float, float]
    """Likewise. It is centred on `inclination_deg`, so it may reach below 0° or above 180°."""
    change_inclination_deg: float | None
    """The inclination of the ellipse of the change plus 90°, to be read on the same six sectors."""
    change_ratio: float | None
    """|ΔVn|/|ΔVp|: near 0 for three phases, 0.5 to 1 for two, 1 for one."""
    detection_probability: float
    """That a repeat with fresh noise trips the RMS or the shape-index test."""
    shape_detection_probability: float
    """That it trips the shape-index test, which is the papers' detection probability."""
    type_probabilities: dict[str, float]
    """Of each of `SAG_TYPES`, allowing for noise and for the doubts in `reasons`."""
    sector_probabilities: dict[str, float]
    """That the inclination falls in each sector, from noise alone."""
    stages: tuple[Stage, ...] = ()
    label: str = ""
    within_sag: bool = False
    """True for an interruption that lies in the sag listed before it, whose verdict tells of both."""

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as strict JSON values."""
        return json_fields(self)


@dataclass(frozen=True)
class ClosestCall:
    """The cycle with the lowest shape index in a record that has no event."""

    time_s: float | None
    shape_index: float
    inclination_deg: float
    sector_type: str
    """The sector that holds the inclination, though the threshold may not have been crossed."""
    residual_pu: float
    """The lowest RMS of any phase in the whole record."""
    detection_probability: float
    """That the shape index of this cycle falls below the threshold in a repeat with fresh noise."""
    label: str = ""


@dataclass(frozen=True, eq=False)
class Track:
    """One-cycle measurements every half cycle, for plots. NaN marks a gap."""

    time_s: FloatArray
    """The centre of each window."""
    rms_pu: FloatArray
    """Of shape (3, windows)."""
    shape_index: FloatArray
    inclination_deg: FloatArray
    frequency_hz: FloatArray
    """The frequency that each window was measured at, which follows a drifting supply in small steps."""
    change_shape_index: FloatArray | None = None
    """What a detector with a sliding reference tested; None for any other."""
    sequences_pu: FloatArray | None = None
    """The sizes of the positive, negative and zero sequence, of shape (3, windows)."""


@dataclass(frozen=True, kw_only=True)
class Report:
    """The events of one recording or phasor table, and what they were measured against."""

    verdict: str
    events: tuple[Event, ...]
    closest_call: ClosestCall | None
    """None if there are events."""
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    name: str
    channels: tuple[str, ...]
    unit: str
    f0_hz: float | None = None
    fs_hz: float | None = None
    duration_s: float | None = None
    reference: float
    """The RMS phase-to-neutral voltage that counts as 1 pu, in `unit`: the mean of `phase_references`."""
    phase_references: Triple
    reference_source: str
    """One of "nominal", "pre-event", "post-event", "steady state", "rating", "estimated" and "unknown"."""
    noise: float
    """The standard deviation of one sample of one channel, in `unit`."""
    noise_source: str
    """One of "given", "estimated" and "unknown"."""
    standing_unbalance: float | None
    """|Vn|/|Vp| of the healthy supply, or None if the record never shows it."""
    threshold: float
    minor_events: tuple[MinorEvent, ...] = ()
    """Transients and rapid voltage changes that cross no limit, in order of time."""
    currents: tuple[str, ...] = ()
    """The names of the current channels that the diagnosis used."""
    recorded_at: str | None = None
    """The recorder's date and time at the first sample, by ISO 8601."""
    statuses: tuple[Status, ...] = ()
    """The recorder's status channels that change."""
    track: Track | None = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)
    repairs: Repairs = field(default=Repairs(), repr=False, metadata=NOT_IN_JSON)
    detector: Detector = field(default=Detector(), repr=False, metadata=NOT_IN_JSON)

    def to_dict(self) -> dict[str, Any]:
        """Return every field but `track`, `repairs` and `detector` as strict JSON values."""
        return json_fields(self)

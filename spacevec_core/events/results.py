"""What `classify` returns. Per-unit values are shares of the report's reference; times count from the first sample."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any, Literal, Self

import pandas as pd

from spacevec_core.arrays import FloatArray, Triple
from spacevec_core.detection.detector import Detector
from spacevec_core.display import as_html, brief
from spacevec_core.errors import ReadError, SpacevecError
from spacevec_core.events.diagnosis.results import Diagnosis, MinorEvent
from spacevec_core.events.rating.impact import Behind
from spacevec_core.events.rating.severity import Rating
from spacevec_core.events.sag_type.results import Confidence, Typing, lowest_confidence
from spacevec_core.events.segmentation.stages import Stage
from spacevec_core.figures.plots import Plot
from spacevec_core.installation import Installation
from spacevec_core.json_values import NOT_IN_JSON, ShapeError, from_json_fields, json_fields
from spacevec_core.measurement.wiring import Repairs
from spacevec_core.notices import Notice, as_notices
from spacevec_core.recording import Content, Recording, RmsSeries, Status
from spacevec_core.tables import against_time, as_frame
from spacevec_core.wording import counted

FORMAT_VERSION = 1
"""Of `Report.to_dict`. Adding a key does not raise it. A dict with no version is of version 1."""
_TYPING_FIELDS = tuple(each.name for each in fields(Typing))


def overall_confidence(typing: Typing, diagnosis: Diagnosis | None) -> Confidence:
    """Return the lowest confidence among the type, the stated cause and the stated side."""
    others = (diagnosis.cause_confidence, diagnosis.side_confidence) if diagnosis else ()
    return lowest_confidence(typing.confidence, *others) or typing.confidence


@dataclass(frozen=True, kw_only=True)
class Event(Diagnosis, Rating):
    """One disturbance, made of its `Rating`, its `Typing` and its `Diagnosis`. It has the fields of all three.

    Every event has a rating. If it has no typing, `typing` and the fields of that part are None or empty. If it has
    no diagnosis, its cause is "unknown". A row of a phasor table has a `label`, and None wherever time is needed.
    """

    verdict: str
    """What happened, when, and how sure that is, in one sentence."""
    stages: tuple[Stage, ...] = ()
    label: str = ""
    """The name of a table's row, or the date of a meter's event."""
    within_sag: bool = False
    """True for an interruption that lies in the sag listed before it, whose verdict tells of both."""

    confidence: Confidence | None = None
    """The lowest of those of the type, the stated cause and the stated side. None if there is no typing."""

    # The fields of `Typing`, which describes them.
    type: str | None = None
    type_confidence: Confidence | None = None
    sector_type: str | None = None
    bollen_type: str | None = None
    reasons: tuple[Notice, ...] = ()
    method: str | None = None
    window_s: float | None = None
    phase_jump_deg: float | None = None
    phase_jumps_deg: tuple[float | None, ...] = (None, None, None)
    zero_sequence_pu: float | None = None
    shape_index: float | None = None
    shape_index_interval: tuple[float, float] | None = None
    inclination_deg: float | None = None
    inclination_interval_deg: tuple[float, float] | None = None
    change_inclination_deg: float | None = None
    change_ratio: float | None = None
    detection_probability: float | None = None
    shape_detection_probability: float | None = None
    type_probabilities: dict[str, float] | None = None
    sector_probabilities: dict[str, float] | None = None

    behind: Behind | None = None
    """The event as it arrives behind the installation's transformer. None if no transformer was given."""
    semi_major_pu: float | None = None
    """As in `Typing`."""

    @classmethod
    def of(
        cls,
        rating: Rating,
        typing: Typing | None = None,
        diagnosis: Diagnosis | None = None,
        *,
        verdict: str,
        stages: tuple[Stage, ...] = (),
        label: str = "",
        within_sag: bool = False,
    ) -> Self:
        """Compose an event from its parts."""
        parts = {each.name: getattr(rating, each.name) for each in fields(Rating)}
        if typing:
            parts |= vars(typing)
            parts |= {"type_confidence": typing.confidence, "confidence": overall_confidence(typing, diagnosis)}
        if diagnosis:
            parts |= diagnosis.findings()
        return cls(verdict=verdict, stages=stages, label=label, within_sag=within_sag, **parts)

    @property
    def typing(self) -> Typing | None:
        """The type with all that goes with it, or None if the event has no type."""
        if self.type is None:
            return None
        own = {name: getattr(self, name) for name in _TYPING_FIELDS}
        # A stored event may have only `confidence`, which is then that of its type.
        own["confidence"] = self.type_confidence or self.confidence
        return Typing(**own)

    @property
    def type_probability(self) -> float | None:
        """The probability of the type that was named, or None if the event has no typing."""
        return self.type_probabilities[self.type] if self.type and self.type_probabilities else None

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as strict JSON values."""
        return json_fields(self)

    def plot(self, kind: Literal["ellipse", "tolerance"] | None = None) -> Plot:
        """Return a Plotly figure of the event's ellipse, or of its depth and duration against ITIC and SEMI F47.

        By default it is the ellipse, if the event has one. For the waveforms, use `report.plot(recording, event)`.
        """
        from spacevec_core.events.figures import plots

        return plots.of_event(self, kind)

    def __repr__(self) -> str:
        return brief(
            self, "label", "kind", "type", "start_s", "duration_s", "residual_pu", "confidence", "cause", "side"
        )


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
    recorded_at: datetime | None = None
    """The recorder's clock at the time 0."""

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each window. The index is the recorder's clock if that is known, and otherwise seconds."""
        columns = dict(zip(("rms_a_pu", "rms_b_pu", "rms_c_pu"), self.rms_pu, strict=True))
        columns |= {name: getattr(self, name) for name in ("shape_index", "inclination_deg", "frequency_hz")}
        if self.sequences_pu is not None:
            columns |= zip(("positive_pu", "negative_pu", "zero_pu"), self.sequences_pu, strict=True)
        if self.change_shape_index is not None:
            columns["change_shape_index"] = self.change_shape_index
        return against_time(columns, self.time_s, self.recorded_at)

    def __repr__(self) -> str:
        return brief(self, windows=len(self.time_s))


@dataclass(frozen=True, kw_only=True)
class Report:
    """The events of one recording or phasor table, and what they were measured against."""

    verdict: str
    events: tuple[Event, ...]
    closest_call: ClosestCall | None
    """None if there are events, and for a meter's file."""
    warnings: tuple[Notice, ...]
    """Damage, repairs and guesses that could change a verdict."""
    notes: tuple[Notice, ...]
    """Harmless guesses and conversions."""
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
    noise: float | None
    """The standard deviation of one sample of one channel, in `unit`. None for a meter's file, which has no samples."""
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
    repairs: Repairs = field(default=Repairs(), repr=False)
    """How the recorded channels were turned into phase voltages."""
    detector: Detector = field(default=Detector(), repr=False)
    installation: Installation = field(default=Installation(), repr=False)
    """What the user stated about the supply and the line."""
    holds: Content = "waveforms"
    """What the file really held, as in `Recording`."""
    recorder: str = ""
    """The recorder's own name, if the file states one."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", as_notices(self.warnings))
        object.__setattr__(self, "notes", as_notices(self.notes))

    def to_dict(self) -> dict[str, Any]:
        """Return every field but `track` as strict JSON values, with the `format_version`."""
        return json_fields(self) | {"format_version": FORMAT_VERSION}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Return the report that `to_dict` gave, in this release or an earlier one. It has no `track`.

        An object that `spacevec classify --json` printed will do too.

        Raises
        ------
        ReadError
            If `data` is no report, is damaged, or has a newer format.
        """
        if not isinstance(data, Mapping):
            raise ReadError(f"A report is made from a dict, not from a {type(data).__name__}.")
        if data.get("error"):
            raise ReadError(f"This recording has no report, because it was not classified: {data['error']}")
        if (version := data.get("format_version", 1)) != FORMAT_VERSION:
            raise ReadError(
                f"The report has format {version!r:.20}, and this Spacevec reads format {FORMAT_VERSION}; "
                "open it with a newer release."
            )
        # A report without these two keys still gives its threshold, and has no sample rate if it is of a table.
        implied = {
            "detector": {"threshold": data.get("threshold")},
            "holds": "waveforms" if data.get("fs_hz") else "phasors",
        }
        try:
            return from_json_fields(cls, {**implied, **data})
        except (ShapeError, SpacevecError) as error:
            raise ReadError(f"The report is damaged: {str(error).removesuffix('.')}.") from error

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each event, with the columns of `spacevec classify --csv`. `started_at` holds timestamps."""
        from spacevec_core.events import table

        return as_frame(table.COLUMNS, table.event_rows(self))

    def plot(
        self,
        recording: Recording | RmsSeries | None = None,
        event: Event | MinorEvent | None = None,
        *,
        span: tuple[float, float] | None = None,
    ) -> Plot:
        """Return a Plotly figure of the RMS values and the shape index against time, with the events shaded.

        Some reports have no such series: those from `from_dict`, from a meter's file and from a table of phasors.
        Their figure shows the depth of each event.

        Parameters
        ----------
        recording : Recording or RmsSeries, optional
            What was classified, as `read` gave it. A report keeps no samples, so give this to see the waveforms too.
        event : Event or MinorEvent, optional
            One of this report's, to show only the time around it.
        span : tuple of float, optional
            The first and the last time to show, in place of `event`. A long stretch is thinned to its extremes. [s]
        """
        from spacevec_core.events.figures import plots

        return plots.of_report(self, recording, event, span)

    def _repr_html_(self) -> str:
        from spacevec_core.events.table import main_columns

        minor = f"It also has {counted(len(self.minor_events), 'minor event')}." if self.minor_events else ""
        return as_html(self.name or "Report", [self.verdict, minor], self.warnings, self.to_frame()[main_columns(self)])

    def __repr__(self) -> str:
        return brief(self, "name", "verdict", events=len(self.events), warnings=len(self.warnings))

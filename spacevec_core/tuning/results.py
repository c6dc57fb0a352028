"""What `tune` returns. Rates are alarms a day, and a depth is the share by which the sagged phases drop."""

from dataclasses import dataclass
from typing import Any, TypeAlias

from spacevec_core.detection import Detector
from spacevec_core.json_values import json_fields
from spacevec_core.tuning.background import SetAside
from spacevec_core.tuning.site import DataUsed

Depths: TypeAlias = dict[str, float | None]
"""By "one_phase" and "two_phase"; None where even their total loss is not caught."""


@dataclass(frozen=True, kw_only=True)
class Setting:
    """A detector, with what it costs and what it catches at one site."""

    name: str
    """One of "plain", "confirmed" and "sliding"."""
    threshold: float
    confirm: int
    sliding: float | None
    alarms: int
    """Counted in the healthy part of the recordings."""
    alarms_per_day: float
    """Expected: as counted, or as extrapolated where that is more."""
    alarms_per_day_upper: float
    """A 95% bound that allows for how little was seen."""
    time_in_alarm: float
    """The share of the healthy windows that are beyond the threshold."""
    delay_s: float
    """How long a sag must last to fill the windows that an alarm needs."""
    shallowest_sag: Depths
    """From which every deeper sag is caught with the chosen probability, at the worst angle."""

    @property
    def detector(self) -> Detector:
        """For `classify`."""
        return Detector(self.threshold, self.confirm, self.sliding)


@dataclass(frozen=True)
class RmsTrigger:
    """The usual trigger, at 90% of the reference voltage, on the same recordings."""

    shallowest_sag: Depths
    trips: int
    """On the events that were set aside."""
    trips_per_day: float


@dataclass(frozen=True, kw_only=True)
class Tuning(Setting):
    """The setting that was asked for, the data behind it, and the alternatives."""

    verdict: str
    per_day: float | None
    """The budget, or None if a threshold was given instead."""
    probability: float
    observed_s: float
    """The length of the healthy part."""
    needed_s: float | None
    """How long a recording with no alarm must be to bound the rate at the budget."""
    white_noise: Setting
    """The plain threshold that the white-noise law gives for the same budget, and what it really does here."""
    rms_trigger: RmsTrigger
    alternatives: tuple[Setting, ...]
    """The plain threshold and the two remedies, for the same budget; one of them is this setting."""
    recommended: str
    """The name of one of those."""
    recommendation: str
    events: tuple[SetAside, ...]
    recordings: tuple[DataUsed, ...]
    fs_hz: float
    f0_hz: float
    reference: float
    unit: str
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as strict JSON values."""
        return json_fields(self)

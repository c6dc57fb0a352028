"""What `tune` returns. Rates are alarms a day, and a depth is the share by which the sagged phases drop."""

from collections.abc import Iterable
from dataclasses import InitVar, dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from spacevec_core.detection import Detector, Supply
from spacevec_core.detection.comparison import Depths
from spacevec_core.detection.detector import Statistic
from spacevec_core.display import as_html, brief
from spacevec_core.errors import AnalysisError
from spacevec_core.figures.plots import Plot, as_plot, chosen
from spacevec_core.json_values import NOT_IN_JSON, json_fields
from spacevec_core.notices import Notice, as_notices
from spacevec_core.tables import as_frame
from spacevec_core.tuning.set_aside import SetAside
from spacevec_core.tuning.site import DataUsed

if TYPE_CHECKING:
    from spacevec_core.tuning.study import Study


@dataclass(frozen=True, kw_only=True)
class Setting:
    """A detector, with the false alarms that it gives and the sags that it catches at one site."""

    name: str
    """One of "plain", "confirmed" and "sliding"."""
    threshold: float
    confirm: int
    sliding: float | None
    alarms: int
    """The number of false alarms that were counted in the healthy part of the recordings."""
    alarms_per_day: float
    """The rate to expect: the counted rate or the extrapolated one, whichever is higher."""
    alarms_per_day_upper: float
    """A 95% upper bound on the rate. A short recording gives a high bound, even if it has no alarm."""
    time_in_alarm: float
    """The share of the healthy windows that are beyond the threshold."""
    delay_s: float
    """How long a sag must last to fill the windows that an alarm needs."""
    shallowest_sag: Depths
    """The depth from which every sag is caught with the chosen probability, even at the worst angle."""
    statistic: Statistic = "shape-index"
    supply: Supply | None = field(default=None, repr=False, metadata=NOT_IN_JSON)
    covariance: tuple[tuple[float, ...], ...] | None = field(default=None, repr=False, metadata=NOT_IN_JSON)

    @property
    def detector(self) -> Detector:
        """This setting, in the form that `classify` and `Watcher` take."""
        return Detector(
            self.threshold,
            self.confirm,
            self.sliding,
            statistic=self.statistic,
            supply=self.supply,
            covariance=self.covariance,
        )

    def __repr__(self) -> str:
        return brief(self, "statistic", "threshold", "confirm", "sliding", "alarms_per_day", "alarms_per_day_upper")


def depths_of(settings: Iterable[Setting]) -> dict[Statistic, Depths]:
    return {each.statistic: each.shallowest_sag for each in settings}


@dataclass(frozen=True)
class RmsTrigger:
    """The usual trigger, at 90% of the reference voltage, on the same recordings."""

    shallowest_sag: Depths
    trips: int
    """How many of the events that were set aside fall below 90%. These are real events, and no false alarms."""
    trips_per_day: float


@dataclass(frozen=True, kw_only=True)
class Tuning(Setting):
    """The setting that was asked for, the data behind it, and the alternatives."""

    verdict: str
    per_day: float | None
    """The budget, or None if a threshold was given instead."""
    probability: float
    observed_s: float
    """The length of the healthy part of the recordings."""
    needed_s: float | None
    """How long a recording with no alarm must be to show that the budget is kept. None without a budget."""
    white_noise: Setting
    """The plain threshold that the white-noise law gives for the same budget, and what it really does here."""
    rms_trigger: RmsTrigger
    alternatives: tuple[Setting, ...]
    """The plain, the confirmed and the sliding detector on this statistic, for the same budget. One is this setting.

    The sequence change has only the sliding one.
    """
    recommended: str
    """The `name` of the alternative to use."""
    recommendation: Notice
    """Why that alternative is recommended."""
    events: tuple[SetAside, ...]
    recordings: tuple[DataUsed, ...]
    fs_hz: float
    f0_hz: float
    reference: float
    unit: str
    warnings: tuple[Notice, ...]
    """What is wrong with the recordings, and what they are too short to show."""
    statistics: tuple[Setting, ...] = ()
    """The shape index, the lowest RMS and the sequence change, each with a sliding reference and the same budget."""
    best: Statistic = "shape-index"
    """The statistic to use."""
    comparison: str = ""
    """One sentence on which statistic to use, and what it catches."""
    shape_index_role: str = ""
    """How the shape index does here, and what it is good for."""
    meter: tuple[Setting, ...] = ()
    """What an ordinary meter offers, for the same budget: a fixed RMS level, and a fixed level of unbalance."""
    meter_advice: tuple[str, ...] = ()
    """Sentences on what to set on such a meter."""
    study: InitVar["Study | None"] = None
    """The back-test that `plot` draws. It is no field, so that the fields stay plain data."""

    def __post_init__(self, study: "Study | None") -> None:
        object.__setattr__(self, "study", study)
        object.__setattr__(self, "warnings", as_notices(self.warnings))

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as strict JSON values."""
        return json_fields(self)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for this setting, for each rival with the same budget, and for the white-noise law's."""
        from spacevec_core.tuning import table

        return as_frame(table.COLUMNS, table.rows(self))

    def plot(self, kind: Literal["alarms", "sags", "supply"] = "alarms") -> Plot:
        """Return a Plotly figure of the back-test.

        It shows the false "alarms" against the threshold, the "sags" that are caught against their depth, or the
        tested statistic of the healthy "supply" against time.
        """
        from spacevec_core.tuning import figures

        study: Study | None = vars(self)["study"]
        if study is None:
            raise AnalysisError("This tuning has no back-test to plot; use the one that tune returns.")
        builders = {
            "alarms": lambda: figures.against_threshold(study, self),
            "sags": lambda: figures.against_depth(study, self, phases=1),
            "supply": lambda: figures.over_time(study, self),
        }
        notes = {
            "alarms": "Crossings under a second apart are one alarm. Dotted: one alarm in all the data.",
            "sags": "Sags on one phase, added to the healthy supply.",
            "supply": "The healthy supply, with its real events set aside.",
        }
        return as_plot(chosen(kind, builders), "Back-test", notes[kind])

    def _repr_html_(self) -> str:
        return as_html("Tuning", [self.verdict, self.comparison], self.warnings, self.to_frame())

    def __repr__(self) -> str:
        return brief(
            self,
            "statistic",
            "threshold",
            "confirm",
            "sliding",
            "alarms_per_day",
            "alarms_per_day_upper",
            warnings=len(self.warnings),
        )

"""What the user chooses for a study. None of it needs the recordings, so it can be changed at any time."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal, TypeAlias, get_args

from spacevec_core import checks
from spacevec_core.errors import ParameterError
from spacevec_core.events.rating.curves import SEMI_F47, ToleranceCurve
from spacevec_core.installation import Transformer
from spacevec_core.site_study import tolerance

Grouping: TypeAlias = Literal["recorder", "folder", "name", "file"]

USUAL_WINDOW_S = 60.0
"""The aggregation window that is commonly used with IEEE 1564."""


@dataclass(frozen=True, kw_only=True)
class StudySettings:
    """How a study counts its events.

    Parameters
    ----------
    start, end : date, optional
        The first day that the monitors ran, and the first day that is left out. Events outside are not counted. Where
        one is not given, the first or the last event stands in for it, and the period is said to be a guess.
    aggregate_s : float, default 60
        A monitor's events that start within this time of the first count once, as their worst. [s]
    curve : ToleranceCurve, default SEMI_F47
        What the equipment withstands. See `CURVES` and `tolerance_curve`.
    behind : {"Dy11", "Dy1"}, optional
        Count every event as it arrives behind this transformer.
    group_by : {"recorder", "folder", "name", "file"}, default "recorder"
        What tells a recording's monitor. "recorder" is the recorder's name if the file has one, and otherwise its
        folder. "name" is the file's name without dates and serial numbers. With "file", each file is a monitor.

    Raises
    ------
    ParameterError
        If an argument is of the wrong type or out of range.
    """

    start: date | None = None
    end: date | None = None
    aggregate_s: float = USUAL_WINDOW_S
    curve: ToleranceCurve = SEMI_F47
    behind: Transformer | None = None
    group_by: Grouping = "recorder"

    def __post_init__(self) -> None:
        for day in (self.start, self.end):
            if not isinstance(day, date | None) or isinstance(day, datetime):
                raise ParameterError(f"The period starts and ends with a day, such as date(2024, 1, 31), not {day!r}.")
        if self.start and self.end and self.end <= self.start:
            raise ParameterError(
                f"The period must end after it starts, but it runs from {self.start} to {self.end}. "
                "Its end is the first day that is left out."
            )
        object.__setattr__(self, "aggregate_s", checks.within("The aggregation window", self.aggregate_s, 0))
        tolerance.checked(self.curve)
        if self.behind is not None:
            checks.one_of("The transformer", self.behind, get_args(Transformer))
        checks.one_of("The grouping", self.group_by, get_args(Grouping))

"""Where a fault lies, and what that figure rests on."""

from dataclasses import dataclass
from typing import NamedTuple

from spacevec_core.installation import Line
from spacevec_core.notices import Notice
from spacevec_core.wording import quoted, supported


@dataclass(frozen=True)
class Location:
    """The distance from the monitor to a fault, and its 95% interval."""

    km: float
    low_km: float
    high_km: float
    line: Line | None = None
    """The line data that were used, with the tolerance that the interval allows for."""
    remote: str | None = None
    """The name of the far end's recording, if the fault was located from both ends."""

    def rounded(self) -> tuple[str, ...]:
        """Return the three distances as text, to the digits that the interval supports."""
        standard_error = (self.high_km - self.low_km) / 4
        return tuple(supported(each, standard_error, 3) for each in (self.km, self.low_km, self.high_km))

    def basis(self) -> str:
        """Return a sentence that states the ends and the line data used. It is empty if they were not stored."""
        if self.line is None:
            return ""
        ends = "one end" if self.remote is None else f"both ends, with {quoted(self.remote)},"
        return f"It is located from {ends} on {self.line}."


class Distance(NamedTuple):
    """What the locator finds. The reason gives the method, or says why there is no location."""

    reason: Notice
    location: Location | None = None
    loop: str | None = None
    reactance_ohm: float | None = None

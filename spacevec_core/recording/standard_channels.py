"""A recording's voltages and currents under standard names, as its exports and its DataFrame have them."""

from typing import TYPE_CHECKING, NamedTuple

from spacevec_core import tables
from spacevec_core.arrays import FloatArray
from spacevec_core.errors import ParameterError

if TYPE_CHECKING:
    from spacevec_core.recording.recording import Recording


class StandardChannel(NamedTuple):
    name: str
    phase: str
    unit: str
    values: FloatArray

    @property
    def heading(self) -> str:
        return tables.heading(self.name, self.unit)


def standard_channels(recording: "Recording") -> list[StandardChannel]:
    """Return the chosen channels. Their names are our own, so no text from another file can reach a spreadsheet."""
    phases = ("ab", "bc", "ca") if recording.connection == "line" else ("a", "b", "c")
    unit = recording.unit if recording.unit in ("V", "pu") else ""
    traces = [StandardChannel(f"V{p}", p.upper(), unit, row) for p, row in zip(phases, recording.samples, strict=False)]
    if recording.currents is not None:
        unit = recording.current_unit if recording.current_unit in ("A", "pu") else ""
        traces += [
            StandardChannel(f"I{p}", p.upper(), unit, row) for p, row in zip("abc", recording.currents, strict=True)
        ]
    if not traces:
        raise ParameterError("The recording has neither voltages nor currents.")
    return traces

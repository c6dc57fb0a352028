"""Phasors with no time axis."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from spacevec_core.arrays import ComplexArray
from spacevec_core.display import brief
from spacevec_core.errors import ParameterError
from spacevec_core.notices import Notice, as_notices
from spacevec_core.tables import heading


@dataclass(frozen=True, eq=False)
class PhasorTable:
    """Three-phase voltage phasors, one event a row of the file.

    Parameters
    ----------
    phasors : array_like of complex, shape (3, rows)
        RMS, of phases a, b and c. [`unit`]
    labels : tuple of str, optional
        One for each row. By default "row 1", "row 2" and so on.
    unit, name, format, voltage_names, notes, warnings : optional
        As in `Recording`.

    Raises
    ------
    ParameterError
        If the phasors are not finite or have another shape, or the labels do not match the rows.
    """

    phasors: ComplexArray
    _: KW_ONLY
    labels: tuple[str, ...] = ()
    unit: str = "V"
    name: str = ""
    format: str = ""
    voltage_names: tuple[str, ...] = ("a", "b", "c")
    notes: tuple[Notice, ...] = ()
    warnings: tuple[Notice, ...] = ()

    def __post_init__(self) -> None:
        try:
            phasors = np.asarray(self.phasors, dtype=complex)
        except (TypeError, ValueError) as error:
            raise ParameterError("phasors must be three equally long rows of complex numbers.") from error
        if phasors.ndim != 2 or len(phasors) != 3 or not np.isfinite(phasors).all():
            raise ParameterError("phasors must be finite and have the shape (3, rows), one row a phase.")
        labels = tuple(self.labels) or tuple(f"row {row + 1}" for row in range(phasors.shape[1]))
        if len(labels) != phasors.shape[1]:
            raise ParameterError(f"There are {len(labels)} labels for {phasors.shape[1]} rows of phasors.")
        object.__setattr__(self, "phasors", phasors)
        object.__setattr__(self, "labels", labels)
        object.__setattr__(self, "notes", as_notices(self.notes))
        object.__setattr__(self, "warnings", as_notices(self.warnings))

    def to_frame(self) -> pd.DataFrame:
        """Return each phase's magnitude and angle, with the labels as the index. `read` takes the frame back."""
        columns = {}
        for phase, row in zip("abc", self.phasors, strict=True):
            columns[heading(f"V{phase} magnitude", self.unit)] = np.abs(row)
            columns[f"V{phase} angle (deg)"] = np.angle(row, deg=True)
        return pd.DataFrame(columns, index=pd.Index(self.labels, name="Label"))

    def __repr__(self) -> str:
        return brief(self, "name", "unit", rows=len(self.labels), warnings=len(self.warnings))

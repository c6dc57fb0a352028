"""All that a user can say about one analysis, in a form that can be passed on and stored."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from spacevec_core.detection.detector import Detector
from spacevec_core.errors import ParameterError
from spacevec_core.installation import Installation
from spacevec_core.json_values import ShapeError, from_json_fields, json_fields
from spacevec_core.reading.options import ReadOptions


@dataclass(frozen=True)
class Options:
    """The three objects that `classify` takes, kept together with the path of the far end's recording.

    Parameters
    ----------
    reading : ReadOptions, optional
        How to read the file.
    installation : Installation, optional
        What is known about the supply and the measuring point.
    detector : Detector, optional
        What counts as an event.
    remote : str, optional
        The path of the recording of the line's far end.
    """

    reading: ReadOptions = field(default_factory=ReadOptions)
    installation: Installation = field(default_factory=Installation)
    detector: Detector = field(default_factory=Detector)
    remote: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the options as strict JSON values."""
        return json_fields(self)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Return the options that `to_dict` gave. Raises ParameterError if a value does not fit."""
        try:
            return from_json_fields(cls, data)
        except ShapeError as error:
            raise ParameterError(f"These are not valid options: {error}.") from error

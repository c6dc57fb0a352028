"""What became of one recording: its report, or the error that stopped it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import spacevec_core as sv
from spacevec_core.json_values import NOT_IN_JSON, ShapeError, from_json_fields, json_fields
from spacevec_core.notices import as_notices


@dataclass(frozen=True)
class Failure:
    error: str
    warnings: tuple[sv.Notice, ...] = ()
    """The reader's warnings, if the file was read before the error came. They often explain the error."""
    is_temporary: bool = field(default=False, compare=False, metadata=NOT_IN_JSON)
    """Whether the file was not at fault, so that another try may succeed."""


@dataclass(frozen=True)
class Outcome:
    """A file's name with its report or its failure. A failure has no events."""

    file: str
    result: sv.Report | Failure

    @classmethod
    def classified(cls, file: str, report: sv.Report) -> Self:
        """Return the outcome of a report. Its `track` is dropped, as it is large and only figures need it."""
        return cls(file, replace(report, track=None))

    @classmethod
    def failed(cls, file: str, error: str, warnings: Sequence[str] = (), *, is_temporary: bool = False) -> Self:
        return cls(file, Failure(error, as_notices(warnings), is_temporary))

    @property
    def report(self) -> sv.Report | None:
        return None if isinstance(self.result, Failure) else self.result

    @property
    def error(self) -> str | None:
        return self.result.error if isinstance(self.result, Failure) else None

    @property
    def sentence(self) -> str:
        """The verdict, or the error."""
        return self.result.error if isinstance(self.result, Failure) else self.result.verdict

    @property
    def warnings(self) -> tuple[sv.Notice, ...]:
        return self.result.warnings

    @property
    def events(self) -> tuple[sv.Event, ...]:
        return () if isinstance(self.result, Failure) else self.result.events

    @property
    def minor_events(self) -> tuple[sv.MinorEvent, ...]:
        return () if isinstance(self.result, Failure) else self.result.minor_events

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `--json` prints. `file` comes first, which is how a line of `--out` is recognised."""
        if isinstance(self.result, Failure):
            # Users' scripts read these keys of every object.
            empty: dict[str, Any] = {"f0_hz": None, "fs_hz": None, "channels": [], "events": [], "minor_events": []}
            return {"file": self.file, **json_fields(self.result), **empty}
        return {"file": self.file, "error": None, **self.result.to_dict()}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Return the outcome that `to_dict` gave. Raises ReadError if it is damaged or has a newer format."""
        file = data.get("file")
        if not isinstance(file, str):
            raise sv.ReadError("The result names no file.")
        if not data.get("error"):
            return cls(file, sv.Report.from_dict(data))
        try:
            return cls(file, from_json_fields(Failure, data))
        except ShapeError as error:
            raise sv.ReadError(f"The result is damaged: {error}.") from error

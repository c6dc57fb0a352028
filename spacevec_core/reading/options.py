"""What the user says about how to read a file."""

from collections.abc import Sequence
from dataclasses import dataclass

from spacevec_core import checks
from spacevec_core.recording.channels import typed_names


@dataclass(frozen=True, init=False)
class ReadOptions:
    """How to read a file, where the file itself does not settle it.

    Parameters
    ----------
    channels : sequence of str or int, optional
        Three voltages, or two line-to-line ones, by name or by column number from 1. By default they are found.
    currents : sequence of str or int, optional
        Three currents, named in the same way. A leading minus reverses one. By default they are found.
    fs : float, optional
        The sample rate, which overrides the file's times. [Hz]
    sheet : str or int, optional
        The sheet of a workbook, by name or by number from 1. By default it is the one that holds voltage waveforms.

    Raises
    ------
    ParameterError
        If `fs` is not above zero.
    """

    channels: tuple[str, ...] | None = None
    currents: tuple[str, ...] | None = None
    fs: float | None = None
    sheet: str | int | None = None

    def __init__(
        self,
        *,
        channels: Sequence[str | int] | None = None,
        currents: Sequence[str | int] | None = None,
        fs: float | None = None,
        sheet: str | int | None = None,
    ) -> None:
        object.__setattr__(self, "channels", None if channels is None else typed_names(channels))
        object.__setattr__(self, "currents", None if currents is None else typed_names(currents))
        object.__setattr__(self, "fs", None if fs is None else checks.positive("The sample rate", fs))
        object.__setattr__(self, "sheet", sheet)

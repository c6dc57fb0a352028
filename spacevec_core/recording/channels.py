"""The channels of a recording, and the three-phase sets that they form."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.display import brief
from spacevec_core.errors import ParameterError

DERIVED_MARK = "−("
"""Starts the label of a phase that is computed from the other two. A user may type such a label back in."""
NEGATED_MARK = "−"
"""Starts the label of a current whose polarity is reversed. A user may type this or a hyphen."""
_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]$")
_SCALED_UNIT = re.compile(r"[\s_]*[(\[]?(?<![^\W_])[kKmM][VA][)\]]?$")
_OUTER_PHASES = ("ac", "13", "rt", "uw", "rb", "xz", "ас")
"""The marks of the first and the third phase, which are the two that are usually measured. The last is in Cyrillic."""
_MOST_NAMED = 12
"""Channels that an error lists."""


@dataclass(frozen=True, eq=False)
class Channel:
    """One channel of a file, on the recording's time grid and in the unit named."""

    name: str
    unit: str
    values: FloatArray
    kind: Literal["voltage", "current", "other"] = "other"
    number: int = 0
    """Its column in the file, from 1; 0 if it has none."""

    @property
    def heading(self) -> str:
        """The name with the unit that the values now have, in place of any that the file gave."""
        if not self.unit or self.name.endswith(f"({self.unit})"):
            return self.name
        return f"{_SCALED_UNIT.sub('', self.name)} ({self.unit})"

    def __repr__(self) -> str:
        return brief(self, "name", "unit", "kind", samples=len(self.values))


@dataclass(frozen=True)
class Status:
    """A channel that is either on or off, such as a relay's trip or a breaker's contact."""

    name: str
    starts_on: bool
    changes_s: tuple[float, ...]
    """When it changes over, from the first sample."""


@dataclass(frozen=True)
class ChannelSet:
    """The channels that give the three voltages of one busbar, or the three currents of one circuit.

    Parameters
    ----------
    quantity : {"voltage", "current"}
        What they measure.
    channels : tuple of str or None
        The names of the channels for phases a, b and c, or for ab, bc and ca. One may be None: that phase is derived,
        as minus the sum of the other two.
    signs : tuple of int, default (1, 1, 1)
        −1 for each channel that must be negated.
    connection : {"phase", "line"}, default "phase"
        Whether voltages are phase to neutral or line to line.
    residual : str, optional
        The name of a channel that measures the neutral or the sum of the phases, such as In or 3V0.
    rated_voltage : float, optional
        The RMS phase voltage that the voltage transformers are rated for. [V]
    stem : str, optional
        The words that the channels' names share, with # for the phase. They tell which sets are of one circuit.
    ratio : float, default 1
        The ratio of the instrument transformers, if the file states it.

    Raises
    ------
    ParameterError
        If there are not three phases, more than one is derived, or a sign is not 1 or −1.
    """

    quantity: Literal["voltage", "current"]
    channels: tuple[str | None, ...]
    signs: tuple[int, ...] = (1, 1, 1)
    connection: Literal["phase", "line"] = "phase"
    residual: str | None = None
    rated_voltage: float | None = None
    stem: str = field(default="", compare=False)
    ratio: float = field(default=1.0, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "channels", tuple(self.channels))
        object.__setattr__(self, "signs", tuple(self.signs))
        if len(self.channels) != 3 or len(self.names) < 2:
            raise ParameterError("A set needs a channel for each of three phases, of which only one may be None.")
        if len(self.signs) != 3 or not set(self.signs) <= {1, -1}:
            raise ParameterError(f"A set needs three signs, each 1 or −1, not {self.signs}.")

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the channels that were measured."""
        return tuple(name for name in self.channels if name is not None)

    @property
    def derived(self) -> int | None:
        """The position of the phase that is computed from the other two, if there is one."""
        return self.channels.index(None) if None in self.channels else None

    @property
    def labels(self) -> tuple[str, ...]:
        """What to call each of the three phases. A reversed current has a minus, as the user would type it."""
        measured = [
            NEGATED_MARK + name if sign < 0 and self.quantity == "current" else name
            for name, sign in zip(self.channels, self.signs, strict=True)
            if name is not None
        ]
        if self.derived is not None:
            measured.insert(self.derived, f"{DERIVED_MARK}{' + '.join(measured)})")
        return tuple(measured)

    def reversed(self) -> Self:
        """Return the set with the opposite polarity."""
        return replace(self, signs=tuple(-sign for sign in self.signs))

    def phases(self, values: Mapping[str, FloatArray]) -> FloatArray:
        """Return the three phases as an array of shape (3, n), given the values of each channel by name."""
        rows = np.zeros((3, len(values[self.names[0]])))
        for row, name, sign in zip(rows, self.channels, self.signs, strict=True):
            if name is not None:
                np.multiply(values[name], sign, out=row)
        if self.derived is not None:
            rows[self.derived] = -rows.sum(axis=0)
        return rows

    def unit(self, channels: Sequence[Channel]) -> str:
        """Return the unit of a set of voltages: "V", "pu", or "" if none of its channels says."""
        units = {channel.unit for channel in channels if channel.name in self.names}
        return next((unit for unit in ("V", "pu") if unit in units), "")


def typed_names(names: Sequence[str | int]) -> tuple[str, ...]:
    """Return the names or column numbers that a user gave, as a sequence or as one text with commas."""
    parts = names.split(",") if isinstance(names, str) else names
    if np.ndim(parts) > 1:
        raise ParameterError(
            'Channels and currents are chosen by name or number, such as ["Ia", "Ib", "Ic"]. '
            "To give their samples, use Recording(samples, fs, currents=currents)."
        )
    return tuple(str(name).strip() for name in parts)


def typed_currents(channels: Sequence[Channel], names: Sequence[str | int]) -> ChannelSet:
    """Return the set of currents that a user named.

    A leading minus reverses a channel. One phase may be left empty, as in "Ia,,Ic", and is then derived. Two names
    alone will do for phases a and c.
    """
    wanted = list(typed_names(names))
    if len(wanted) == 2 and _are_outer_phases(*wanted):
        wanted.insert(1, "")
    measured = {phase: name for phase, name in enumerate(wanted) if name and not name.startswith(DERIVED_MARK)}
    if len(wanted) != 3 or len(measured) < 2:
        raise ParameterError(
            f"Choose three current channels, one for each phase, not {len(measured)}. "
            "If one phase is not measured, leave its place empty, as in Ia,,Ic."
        )
    found: list[str | None] = [None, None, None]
    signs = [1, 1, 1]
    for phase, name in measured.items():
        channel, signs[phase] = _signed_channel(channels, name)
        if channel.name in found:
            raise ParameterError("The same current is chosen twice; choose a different one for each phase.")
        found[phase] = channel.name
    return ChannelSet("current", tuple(found), tuple(signs))


def _are_outer_phases(first: str, second: str) -> bool:
    """Return whether two names are those of phases a and c, judged by the last character in which they differ."""
    from_end = zip(_folded(first)[::-1], _folded(second)[::-1], strict=False)
    marks = next((one + other for one, other in from_end if one != other), "")
    return marks in _OUTER_PHASES and not first.isdecimal()


def _signed_channel(channels: Sequence[Channel], name: str) -> tuple[Channel, int]:
    # A channel's own name may start with a minus, so the name is first tried as it stands.
    if channel := _single_channel(channels, name):
        return channel, 1
    if name.startswith(("-", NEGATED_MARK)) and (channel := _single_channel(channels, name[1:].strip())):
        return channel, -1
    known = [channel.name for channel in channels if channel.kind == "current"]
    offer = f"; the currents found are {', '.join(known[:_MOST_NAMED])}" if known else ""
    raise ParameterError(f"No single channel is called “{name}”{offer}.")


def _single_channel(channels: Sequence[Channel], name: str) -> Channel | None:
    """Look a channel up by its exact name, then without regard to case, spaces or unit, then by column number."""
    exact = [each for each in channels if each.name == name]
    loose = [each for each in channels if _folded(name) in (_folded(each.name), _folded(_UNIT.sub("", each.name)))]
    numbered = [each for each in channels if each.number and str(each.number) == name]
    return next((matches[0] for matches in (exact, loose, numbered) if len(matches) == 1), None)


def _folded(name: str) -> str:
    return "".join(name.casefold().split())

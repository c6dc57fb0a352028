"""The controls that the side and the distance depend on: the currents, their polarity, the earthing and the line."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, cast

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.kit import Choice, Control, Group, LineImpedance, OptionalNumber, State, Text
from spacevec_app.scenes import fault_case, source
from spacevec_core.installation import LARGEST_TOLERANCE, USUAL_TOLERANCE, Earthing, Polarity
from spacevec_core.recording.channels import NEGATED_MARK

_MOST_OPTIONS = 150
"""Channels that a current menu offers, each also reversed."""
_OFF_THE_LINE = ("near-miss", "rectifier", "site")
"""The examples that are not faults on the default line of the Faults page."""

# fmt: off
CURRENTS = [Text(f"i{phase}", f"Current {phase}", "", when=source.uploaded) for phase in "abc"]
POLARITY = Choice("polarity", "Polarity of the currents", "",
                  {"": "Not stated", "normal": "Normal", "reversed": "Reversed"},
                  help="Normal if positive current flows from the monitor into the line.")
Z1 = LineImpedance("z1", "Positive sequence, Z₁", "", unit="Ω",
                   help="Of the whole line, in primary ohms, such as 2.1+8.4j or 8.66∠76°.")
Z0 = LineImpedance("z0", "Zero sequence, Z₀", "", unit="Ω",
                   help="Of the whole line, in primary ohms. Only a fault of one phase to earth needs it.")
LENGTH = OptionalNumber("km", "Length", "", 0.001, 10_000, unit="km", blank="")
TOLERANCE = OptionalNumber("tolerance", "Tolerance of Z₀", "", 0, LARGEST_TOLERANCE, unit="%",
                           blank=f"{USUAL_TOLERANCE:g}",
                           help="One standard deviation; Z₁ gets a third of it. Enter 3 if they were measured. "
                                "Left empty, it allows for calculated data, which are often far off.")
EARTHING = Choice("earthing", "Earthing of the neutral", "",
                  {"": "From the record", "solid": "Solid", "resistive": "Resistive", "isolated": "Isolated",
                   "coil": "Petersen coil"},
                  menu=True, help="It decides how the side of an earth fault is found.")
# fmt: on
LINE: list[Control[Any]] = [Z1, Z0, LENGTH, TOLERANCE, POLARITY, EARTHING]
"""What the user has said of the installation. A link that brings a detector to Classify keeps these."""
GROUP: Group[Any] = Group("Line and earthing", LINE)


def with_currents(
    origin: source.Origin, state: State, reported: Callable[[source.Origin], Sequence[str]]
) -> source.Origin:
    """Return the origin with the currents that the user picked. A phase with no pick keeps the `reported` one."""
    picked = [state[control] for control in CURRENTS]
    if origin.source is None or not any(picked) or not isinstance(origin.load(), sv.Recording):
        return origin
    names = tuple(picked if all(picked) else source.filled_in(picked, reported(origin)))
    return replace(origin, reading=replace(origin.reading, currents=names)) if all(names) else origin


def installation(state: State, selection: source.Selection) -> sv.Installation:
    """Return what the controls of `GROUP` say."""
    return sv.Installation(
        polarity=polarity(state),
        line=line(state, selection),
        earthing=cast(Earthing | None, state[EARTHING] or None),
    )


def polarity(state: State) -> Polarity | None:
    return cast(Polarity | None, state[POLARITY] or None)


def simulated_line(selection: source.Selection) -> sv.Line | None:
    """Return the line that a simulated fault or a built-in example lies on. An upload has none."""
    if selection.recordings or selection.has_saved_study:
        return None
    origin = selection.origin
    if origin.simulated:
        return fault_case.line(origin.fault)
    return None if origin.example in _OFF_THE_LINE else fault_case.line(State(fault_case.CONTROLS, {}))


def line(state: State, selection: source.Selection) -> sv.Line | None:
    """Return the line as it is typed, or None until it has Z₁ and a length. A simulated line fills the empty boxes."""
    z1, z0, km, tolerance = state[Z1], state[Z0], state[LENGTH], state[TOLERANCE]
    if simulated := simulated_line(selection):
        tolerance = simulated.tolerance if tolerance is None else tolerance
        return sv.Line(z1 or simulated.z1, z0 or simulated.z0, km or simulated.km, tolerance)
    return sv.Line(z1, z0, km, tolerance) if z1 and km else None


def line_placeholders(selection: source.Selection) -> source.Menus:
    """Return what the line's boxes show while they are empty: a simulated line's data, or else a hint."""
    shown: dict[Control[Any], str] = {Z1: "R + jX", Z0: "R + jX", LENGTH: "", TOLERANCE: TOLERANCE.blank}
    if simulated := simulated_line(selection):
        shown[Z1] = text.impedance(simulated.z1).removesuffix(" Ω")
        if simulated.z0:
            shown[Z0] = text.impedance(simulated.z0).removesuffix(" Ω")
        shown[LENGTH] = text.number(simulated.km)
        if simulated.tolerance is not None:
            shown[TOLERANCE] = text.number(simulated.tolerance)
    return {control: {"placeholder": words} for control, words in shown.items()}


def current_menus(state: State, recording: sv.Recording) -> source.Menus:
    """Return the options of the three current menus. Channels that are known to be currents come first."""
    others = [channel for channel in recording.channels if channel.name not in recording.voltage_names]
    others.sort(key=lambda channel: channel.kind != "current")
    names = [channel.name for channel in others[:_MOST_OPTIONS]]
    labels = {"": "Automatic"} | {name: name for name in names}
    labels |= {NEGATED_MARK + name: f"{name}, reversed" for name in names}
    menus: source.Menus = {}
    for control in CURRENTS:
        chosen = state[control]
        options = labels if chosen in labels else {chosen: chosen} | labels
        menus[control] = {"options": [{"label": label, "value": value} for value, label in options.items()]}
    return menus

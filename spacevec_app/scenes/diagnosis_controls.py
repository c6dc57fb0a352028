"""The controls that the side and the distance depend on: the currents, their polarity and the line."""

from dataclasses import replace
from typing import Any

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.kit import Choice, Control, LineImpedance, OptionalNumber, State, Text
from spacevec_app.scenes import fault_case, source
from spacevec_core.recording.channels import NEGATED_MARK

_MOST_OPTIONS = 150
_OFF_THE_LINE = ("near-miss", "rectifier", "site")
"""The examples that are not faults on the default line of the Faults page."""

# fmt: off
CURRENTS = [Text(f"i{phase}", f"Current {phase}", "", when=source.uploaded) for phase in "abc"]
POLARITY = Choice("polarity", "Polarity of the currents", "",
                  {"": "Not stated", "normal": "Normal", "reversed": "Reversed"},
                  help="Normal if positive current flows from the monitor into the line.")
Z1 = LineImpedance("z1", "Positive sequence, Z₁", "", unit="Ω",
                   help="Of the whole line, in primary ohms, such as 2.1+8.4j.")
Z0 = LineImpedance("z0", "Zero sequence, Z₀", "", unit="Ω",
                   help="Likewise. Only a fault of one phase to earth needs it.")
LENGTH = OptionalNumber("km", "Length", "", 0.001, 10_000, unit="km", blank="")
# fmt: on
_LINE: dict[str, Control[Any]] = {"line_z1": Z1, "line_z0": Z0, "line_km": LENGTH}


def with_currents(origin: source.Origin, state: State) -> source.Origin:
    """The currents that the user has left alone stay as they are found."""
    picked = [state[control] for control in CURRENTS]
    if origin.source is None or not any(picked) or not isinstance(found := origin.load(), sv.Recording):
        return origin
    names = tuple(own or other for own, other in zip(picked, [*found.current_names, "", "", ""], strict=False))
    return replace(origin, currents=names) if all(names) else origin


def simulated_line(selection: source.Selection) -> dict[str, Any]:
    """Return the data of the line that a simulated fault or a built-in example lies on."""
    if selection.sources:
        return {}
    origin = selection.origin
    if origin.example in _OFF_THE_LINE and not origin.simulated:
        return {}
    return fault_case.line(origin.fault if origin.simulated else State(fault_case.CONTROLS, {}))


def line(state: State, selection: source.Selection) -> dict[str, Any]:
    """Return the line's data as `classify` takes them, or none until there are enough."""
    typed = {name: state[control] for name, control in _LINE.items() if state[control] is not None}
    found = simulated_line(selection) | typed
    return found if {"line_z1", "line_km"} <= found.keys() else {}


def adjustments(state: State, selection: source.Selection, recording: sv.Recording | None) -> source.Menus:
    """Return the current menus' options, and a simulated line's data as the boxes' placeholders."""
    known = simulated_line(selection)
    shown = {name: text.impedance(v).removesuffix(" Ω") for name, v in known.items()}
    menus: source.Menus = {
        control: {"placeholder": shown.get(name, "" if control is LENGTH else "R + jX")}
        for name, control in _LINE.items()
    }
    if recording and source.uploaded(state):
        others = [c for c in recording.channels if c.name not in recording.voltage_names]
        names = [c.name for c in sorted(others, key=lambda c: c.kind != "current")][:_MOST_OPTIONS]
        labels = {"": "Automatic"} | {name: name for name in names}
        labels |= {NEGATED_MARK + name: f"{name}, reversed" for name in names}
        for control in CURRENTS:
            options = {state[control]: state[control]} | labels if state[control] not in labels else labels
            menus[control] = {"options": [{"label": label, "value": value} for value, label in options.items()]}
    return menus

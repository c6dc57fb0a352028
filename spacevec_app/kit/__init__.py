"""What every page is made from: declared controls, a scene that answers for them, and panels that show it."""

from spacevec_app.kit.controls import (
    Choice,
    Control,
    Count,
    Day,
    Impedance,
    LineImpedance,
    Number,
    Numbers,
    OptionalNumber,
    Phrase,
    Search,
    State,
    Text,
)
from spacevec_app.kit.page import Download, Drawing, Group, Page, Panel, Scene, Slot, Tab

__all__ = [
    "Choice",
    "Control",
    "Count",
    "Day",
    "Download",
    "Drawing",
    "Group",
    "Impedance",
    "LineImpedance",
    "Number",
    "Numbers",
    "OptionalNumber",
    "Page",
    "Panel",
    "Phrase",
    "Scene",
    "Search",
    "Slot",
    "State",
    "Tab",
    "Text",
]

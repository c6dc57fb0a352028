"""Find the sags, swells, interruptions and unbalance events of a recording, name their type and say how sure it is."""

from spacevec_core.events.analysis import classify
from spacevec_core.events.curves import ITIC, SEMI_F47, ToleranceCurve
from spacevec_core.events.frequency import measure_frequency
from spacevec_core.events.results import ClosestCall, Event, Report, Stage, Track
from spacevec_core.events.rule import METHODS, PhasorVerdict, classify_phasors
from spacevec_core.events.window import WindowMeasurement, measure_window

__all__ = [
    "ITIC",
    "METHODS",
    "SEMI_F47",
    "ClosestCall",
    "Event",
    "PhasorVerdict",
    "Report",
    "Stage",
    "ToleranceCurve",
    "Track",
    "WindowMeasurement",
    "classify",
    "classify_phasors",
    "measure_frequency",
    "measure_window",
]

"""Find the sags, swells, interruptions and unbalance events of a recording, name their type and say how sure it is."""

from spacevec_core.events.diagnosis.fault_location.result import Location
from spacevec_core.events.diagnosis.results import CAUSES, Diagnosis, MinorEvent
from spacevec_core.events.phasors import PhasorVerdict, classify_phasors
from spacevec_core.events.pipeline import classify
from spacevec_core.events.rating.curves import ITIC, SEMI_F47, ToleranceCurve
from spacevec_core.events.rating.impact import Behind
from spacevec_core.events.rating.severity import Rating
from spacevec_core.events.results import ClosestCall, Event, Report, Track
from spacevec_core.events.sag_type.results import Typing
from spacevec_core.events.sag_type.rule import METHODS
from spacevec_core.events.segmentation.stages import Stage
from spacevec_core.events.window import WindowMeasurement, measure_window
from spacevec_core.measurement.frequency.estimate import measure_frequency

__all__ = [
    "CAUSES",
    "ITIC",
    "METHODS",
    "SEMI_F47",
    "Behind",
    "ClosestCall",
    "Diagnosis",
    "Event",
    "Location",
    "MinorEvent",
    "PhasorVerdict",
    "Rating",
    "Report",
    "Stage",
    "ToleranceCurve",
    "Track",
    "Typing",
    "WindowMeasurement",
    "classify",
    "classify_phasors",
    "measure_frequency",
    "measure_window",
]

"""From a site's events to an answer: how often sags come, whose they are, and whether equipment would trip."""

from spacevec_core.site_study.counts import Incident, MonitorCounts
from spacevec_core.site_study.events import Correction, EventFilter, SiteEvent
from spacevec_core.site_study.records import RecordingResult
from spacevec_core.site_study.selection import Selection
from spacevec_core.site_study.settings import StudySettings
from spacevec_core.site_study.study import SiteStudy
from spacevec_core.site_study.tolerance import CURVES, tolerance_curve

__all__ = [
    "CURVES",
    "Correction",
    "EventFilter",
    "Incident",
    "MonitorCounts",
    "RecordingResult",
    "Selection",
    "SiteEvent",
    "SiteStudy",
    "StudySettings",
    "tolerance_curve",
]

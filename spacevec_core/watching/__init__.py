"""A tuned detector, run on samples as they arrive."""

from spacevec_core.watching.alarms import Alarm, AlarmEnd
from spacevec_core.watching.watcher import Watcher

__all__ = ["Alarm", "AlarmEnd", "Watcher"]

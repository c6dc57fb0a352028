"""Thresholds from a site's own recordings, back-tested on them."""

from spacevec_core.tuning.pipeline import tune
from spacevec_core.tuning.results import Setting, Tuning
from spacevec_core.tuning.set_aside import SetAside

__all__ = ["SetAside", "Setting", "Tuning", "tune"]

"""Thresholds from a site's own recordings, back-tested on them."""

from spacevec_core.tuning.background import SetAside
from spacevec_core.tuning.pipeline import tune
from spacevec_core.tuning.results import Setting, Tuning

__all__ = ["SetAside", "Setting", "Tuning", "tune"]

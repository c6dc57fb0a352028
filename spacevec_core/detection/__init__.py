"""Detectors: their settings, their statistics, and their design for white noise before any recording exists."""

from spacevec_core.detection.detector import Detector
from spacevec_core.detection.monitor import Monitor
from spacevec_core.detection.solvers import InfeasibleError, solve_depth, solve_samples, solve_snr, solve_threshold
from spacevec_core.detection.supply import Supply

__all__ = [
    "Detector",
    "InfeasibleError",
    "Monitor",
    "Supply",
    "solve_depth",
    "solve_samples",
    "solve_snr",
    "solve_threshold",
]

"""A detector's settings, and solvers that design a threshold for white noise, before any recording exists."""

from spacevec_core.detection.detector import Detector
from spacevec_core.detection.monitor import Monitor
from spacevec_core.detection.solvers import InfeasibleError, solve_depth, solve_samples, solve_snr, solve_threshold

__all__ = ["Detector", "InfeasibleError", "Monitor", "solve_depth", "solve_samples", "solve_snr", "solve_threshold"]

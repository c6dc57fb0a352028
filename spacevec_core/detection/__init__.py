"""Detection and false-alarm probabilities of a shape-index threshold, and the settings that meet a requirement."""

from spacevec_core.detection.monitor import Monitor
from spacevec_core.detection.solvers import InfeasibleError, solve_depth, solve_samples, solve_snr, solve_threshold

__all__ = ["InfeasibleError", "Monitor", "solve_depth", "solve_samples", "solve_snr", "solve_threshold"]

"""Seeded simulation of noisy ellipses, by drawing phasors or by running the whole measurement."""

from spacevec_core.montecarlo.chain import MeasurementChain
from spacevec_core.montecarlo.draws import Draws, simulate
from spacevec_core.noise.histogram import Histogram

__all__ = ["Draws", "Histogram", "MeasurementChain", "simulate"]

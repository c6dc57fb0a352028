"""Harmonics and the locus that they give the space vector, from a list of harmonics or from a recording."""

from spacevec_core.harmonics.analysis import HarmonicAnalysis, analyse_harmonics
from spacevec_core.harmonics.locus import Harmonic, Locus, rectifier

__all__ = ["Harmonic", "HarmonicAnalysis", "Locus", "analyse_harmonics", "rectifier"]

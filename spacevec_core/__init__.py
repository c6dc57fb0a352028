"""Three-phase power quality by the space-vector method. The names in `__all__` are the public interface."""

from spacevec_core.detection import InfeasibleError, Monitor, solve_depth, solve_samples, solve_snr, solve_threshold
from spacevec_core.errors import AnalysisError, LimitError, ParameterError, ReadError, SpacevecError
from spacevec_core.montecarlo import Draws, Histogram, MeasurementChain, simulate
from spacevec_core.noise import Bellan2016, Bellan2020, Law, NoisyEllipse, Rice, Sampling
from spacevec_core.recording import Channel, Recording
from spacevec_core.transforms.components import (
    clarke,
    fortescue,
    inverse_clarke,
    inverse_fortescue,
    space_vector,
    waveforms,
)
from spacevec_core.transforms.ellipse import (
    SECTORS,
    THRESHOLD,
    Ellipse,
    inclination,
    sector,
    shape_index,
    unbalance_ratio,
)
from spacevec_core.transforms.sags import SAG_TYPES, sag_phasors
from spacevec_core.transforms.spectrum import WINDOWS, Spectrum, Window, bilateral_dft

__all__ = [
    "SAG_TYPES",
    "SECTORS",
    "THRESHOLD",
    "WINDOWS",
    "AnalysisError",
    "Bellan2016",
    "Bellan2020",
    "Channel",
    "Draws",
    "Ellipse",
    "Histogram",
    "InfeasibleError",
    "Law",
    "LimitError",
    "MeasurementChain",
    "Monitor",
    "NoisyEllipse",
    "ParameterError",
    "ReadError",
    "Recording",
    "Rice",
    "Sampling",
    "SpacevecError",
    "Spectrum",
    "Window",
    "bilateral_dft",
    "clarke",
    "fortescue",
    "inclination",
    "inverse_clarke",
    "inverse_fortescue",
    "sag_phasors",
    "sector",
    "shape_index",
    "simulate",
    "solve_depth",
    "solve_samples",
    "solve_snr",
    "solve_threshold",
    "space_vector",
    "unbalance_ratio",
    "waveforms",
]

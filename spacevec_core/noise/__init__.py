"""The probability laws of an ellipse measured in noise."""

from spacevec_core.noise.law import Law
from spacevec_core.noise.noisy_ellipse import NoisyEllipse
from spacevec_core.noise.papers import Bellan2016, Bellan2020
from spacevec_core.noise.rice import Rice
from spacevec_core.noise.sampling import Sampling

__all__ = ["Bellan2016", "Bellan2020", "Law", "NoisyEllipse", "Rice", "Sampling"]

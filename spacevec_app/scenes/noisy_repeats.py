"""How one ellipse would be measured again and again with fresh noise. The Faults and Classify pages show this."""

from abc import abstractmethod

import spacevec_core as sv
from spacevec_app.experiments import EllipseExperiment
from spacevec_app.figures import ellipse_laws
from spacevec_app.kit import Scene
from spacevec_app.kit.live import Tally
from spacevec_app.kit.page import remembered
from spacevec_app.scenes.common_controls import CURVE, SEED, THRESHOLD, TRIALS
from spacevec_core.figures.base import Figure


class NoisyRepeats(Scene):
    @property
    @abstractmethod
    def noisy(self) -> sv.NoisyEllipse: ...

    @property
    def threshold(self) -> float:
        return self.state[THRESHOLD]

    @remembered
    def tally(self) -> Tally:
        experiment = EllipseExperiment(self.noisy, self.threshold, ("shape_index", "inclination"))
        return self.run.tally(experiment, self.state[TRIALS], self.state[SEED])

    def law(self, quantity: str) -> Figure:
        shown = ellipse_laws.distribution(self.noisy, quantity, self.tally[quantity])
        return ellipse_laws.law_figure(
            [shown], quantity, self.threshold, self.state[CURVE] == "cdf", reach=self.on_tour
        )

"""What the pages' Monte Carlo histograms draw. Each is an `Experiment` that a `Run` can pile up."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from spacevec_app.kit.live import Tally
from spacevec_app.runtime.settings import MOST_TRIALS
from spacevec_core import SECTORS, Histogram, Law, MeasurementChain, NoisyEllipse, RandomUnbalance, Rice, simulate
from spacevec_core.arrays import FloatArray
from spacevec_core.detection.detector import STATISTICS
from spacevec_core.detection.white_noise_rivals import Rivals
from spacevec_core.montecarlo.draws import generator, noisy_phasors
from spacevec_core.noise.histogram import TAIL, histogram_around
from spacevec_core.transforms.ellipse import sector_index

_CHAIN_SAMPLES = 6_000_000  # The most in one request. They take about as long as a batch of the fast engine.
_PILOT = 200  # Trials that find out where a chain that departs from the law lands.


def share(tally: Tally, name: str) -> float:
    """Return the share of trials in which a yes-or-no draw came out as yes."""
    return tally[name].mean()


def sector_shares(tally: Tally) -> dict[str, float]:
    return dict(zip(SECTORS, tally["sector"].density.tolist(), strict=True))


@dataclass(frozen=True)
class EllipseExperiment:
    engine: NoisyEllipse | MeasurementChain
    threshold: float
    quantities: tuple[str, ...] = ("shape_index", "inclination", "semi_major", "semi_minor")

    @property
    def ellipse(self) -> NoisyEllipse:
        return self.engine.ellipse if isinstance(self.engine, MeasurementChain) else self.engine

    @property
    def batch_limit(self) -> int:
        if not isinstance(self.engine, MeasurementChain):
            return MOST_TRIALS
        # Beside its samples, a trial costs about as much as a hundred more.
        return max(1, _CHAIN_SAMPLES // (3 * self.engine.sampling.size + 100))

    def laws(self) -> Mapping[str, Law]:
        return {name: getattr(self.ellipse, name) for name in self.quantities}

    def histograms(self) -> Tally:
        chain = isinstance(self.engine, MeasurementChain)
        pilot = self.draw(min(_PILOT, 1 + self.batch_limit // 4), (0, 0)) if chain else {}
        shown = {name: histogram_around(law, pilot.get(name)) for name, law in self.laws().items()}
        return shown | {"detected": Histogram.empty(-1, 1, 1), "sector": Histogram.empty(-0.5, 5.5, len(SECTORS))}

    def draw(self, trials: int, seed: tuple[int, int]) -> Mapping[str, FloatArray]:
        engine = self.engine
        draws = (
            engine.simulate(trials, seed) if isinstance(engine, MeasurementChain) else simulate(engine, trials, seed)
        )
        detected, sector = (
            (draws.shape_index < self.threshold).astype(float),
            sector_index(draws.inclination).astype(float),
        )
        return {name: getattr(draws, name) for name in self.quantities} | {"detected": detected, "sector": sector}


@dataclass(frozen=True)
class UnbalanceExperiment:
    model: RandomUnbalance
    limit: float
    batch_limit = MOST_TRIALS

    def laws(self) -> Mapping[str, Law]:
        return {"beta": self.model.law}

    def histograms(self) -> Tally:
        top = 1.05 * self.model.law.isf(TAIL) or self.limit
        fine = Histogram.empty(0, top, 400)  # For quantiles.
        return {"beta": Histogram.empty(0, top), "fine": fine, "exceeded": Histogram.empty(-1, 1, 1)}

    def draw(self, trials: int, seed: tuple[int, int]) -> Mapping[str, FloatArray]:
        beta = self.model.simulate(trials, seed).beta
        return {"beta": beta, "fine": beta, "exceeded": (beta > self.limit).astype(float)}


@dataclass(frozen=True)
class LineExperiment:
    """The size of one line of the bilateral spectrum."""

    size: float
    sigma: float
    batch_limit = MOST_TRIALS

    def laws(self) -> Mapping[str, Law]:
        return {"size": Rice(self.size, self.sigma)}

    def histograms(self) -> Tally:
        return {"size": histogram_around(self.laws()["size"])}

    def draw(self, trials: int, seed: tuple[int, int]) -> Mapping[str, FloatArray]:
        return {"size": np.abs(noisy_phasors(self.size, self.sigma, trials, generator(seed)))}


@dataclass(frozen=True)
class RivalsExperiment:
    """Each of the three statistics, on the healthy supply and in a sag."""

    rivals: Rivals
    depth: float
    batch_limit = MOST_TRIALS // 4

    def laws(self) -> Mapping[str, Law]:
        return {
            f"{statistic} {state}": self.rivals.law(statistic, depth)
            for statistic in STATISTICS
            for state, depth in (("healthy", 0.0), ("sag", self.depth))
        }

    def histograms(self) -> Tally:
        return {name: histogram_around(law) for name, law in self.laws().items()}

    def draw(self, trials: int, seed: tuple[int, int]) -> Mapping[str, FloatArray]:
        return {
            f"{statistic} {state}": draws
            for number, (state, depth) in enumerate((("healthy", 0.0), ("sag", self.depth)))
            for statistic, draws in self.rivals.simulate(depth, trials, (*seed, number)).items()
        }

"""Trials that pile up on screen.

The browser holds the histograms' counts and sends them back with each request, so the server keeps nothing: any process
can add the next batch, and a page that is left stops costing anything.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Protocol, TypeAlias

from spacevec_app import text
from spacevec_app.runtime.cache import cached, fingerprint
from spacevec_core import Histogram, Law
from spacevec_core.arrays import FloatArray

Tally: TypeAlias = dict[str, Histogram]

GOAL = 1_000_000
_FIRST_BATCH = 30
_GROWTH = 0.08  # Each batch adds this share of the pile, so that the early, ragged histograms stay on screen.


class Experiment(Protocol):
    """A frozen dataclass that says what to draw. Equal experiments share cache entries."""

    @property
    def batch_limit(self) -> int:
        """The most trials that one request may run."""

    def histograms(self) -> Tally:
        """Return empty histograms."""

    def draw(self, trials: int, seed: tuple[int, int]) -> Mapping[str, FloatArray]:
        """Return draws for each histogram."""

    def laws(self) -> Mapping[str, Law]:
        """Return the exact laws that some of the histograms should agree with."""


def _add(tally: Tally, draws: Mapping[str, FloatArray]) -> Tally:
    return {name: histogram.add(draws[name]) for name, histogram in tally.items()}


def _count(tally: Tally) -> int:
    return next(iter(tally.values())).trials


@cached
def snapshot(experiment: Experiment, trials: int, seed: int) -> Tally:
    """Return the histograms of one batch."""
    return _add(experiment.histograms(), experiment.draw(min(trials, experiment.batch_limit), (seed, 0)))


class Run:
    """The browser's wish ("run", "reset" or nothing) and its pile so far; afterwards, what to send back."""

    def __init__(self, action: object = None, pile: object = None) -> None:
        self._action, self._pile = action, pile
        self.report: dict[str, Any] | None = None

    def tally(self, experiment: Experiment, trials: int, seed: int) -> Tally:
        """Return the histograms to show: the pile, grown if it is running, or else a snapshot of `trials` trials."""
        identity = fingerprint(experiment, trials, seed)
        tally = experiment.histograms() if self._action == "reset" else self._restore(experiment, identity)
        if self._action == "run":
            tally = experiment.histograms() if tally is None else tally
            done = _count(tally)
            size = min(max(_FIRST_BATCH, int(done * _GROWTH)), experiment.batch_limit, GOAL - done)
            tally = _add(tally, experiment.draw(size, (seed, done + 1))) if size else tally
        sums = {name: [h.counts, h.total, h.squares] for name, h in (tally or {}).items()}
        pile = {"of": identity, "sums": sums} if tally else None
        tally = tally or snapshot(experiment, trials, seed)
        count = _count(tally)
        self.report = {"pile": pile, "trials": count, "goal": GOAL, "agreement": _agreement(tally, experiment.laws())}
        return tally

    def _restore(self, experiment: Experiment, identity: str) -> Tally | None:
        """Return the browser's pile, if it is well formed and belongs to this experiment."""
        if not isinstance(self._pile, dict) or self._pile.get("of") != identity:
            return None
        tally = {}
        try:
            for name, empty in experiment.histograms().items():
                counts, total, squares = self._pile["sums"][name]
                counts = tuple(int(count) for count in counts)
                if len(counts) != len(empty.counts) or min(counts) < 0 or sum(counts) > GOAL:
                    return None
                tally[name] = replace(empty, counts=counts, total=float(total), squares=float(squares))
        except (KeyError, TypeError, ValueError, OverflowError):
            return None
        return tally


def _agreement(tally: Tally, laws: Mapping[str, Law]) -> dict[str, Any]:
    if not _count(tally):
        return {"text": "Press Run to draw trials.", "good": True}
    gap = max(tally[name].distance(law) for name, law in laws.items())
    chance = next(iter(tally.values())).chance_distance(1 - 0.01 / len(laws))
    verdict = "Agrees with" if gap <= chance else "Departs from"
    sentence = (
        f"{verdict} the exact law: largest CDF gap {text.number(gap, 2)}; chance allows {text.number(chance, 2)}."
    )
    return {"text": sentence, "good": gap <= chance}

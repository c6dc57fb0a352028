"""The statistics of the unbalance that random impedance tolerances cause."""

from spacevec_core.unbalance.random_unbalance import RandomUnbalance, UnbalanceDraws

__all__ = ["RandomUnbalance", "UnbalanceDraws"]

"""Faults on a radial system, and simulated recordings of them."""

from spacevec_core.faults.examples import EXAMPLES, example
from spacevec_core.faults.maps import OUTCOMES, RuleMap, map_rules
from spacevec_core.faults.radial import FAULTS, Fault, RadialSystem, expected_type
from spacevec_core.faults.recorder import Recorder, SteadyState
from spacevec_core.transforms.transformers import TRANSFORMERS

__all__ = [
    "EXAMPLES",
    "FAULTS",
    "OUTCOMES",
    "TRANSFORMERS",
    "Fault",
    "RadialSystem",
    "Recorder",
    "RuleMap",
    "SteadyState",
    "example",
    "expected_type",
    "map_rules",
]

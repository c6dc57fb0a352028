"""The controls of the detection page, which tunes on a site's recordings, or else designs for white noise."""

from dataclasses import replace
from typing import Any

from spacevec_app.kit import Choice, Control, Count, Number, Numbers, OptionalNumber, State, Text
from spacevec_app.scenes import common_controls as common
from spacevec_app.scenes import source
from spacevec_core.detection.detector import SLIDING_RANGE_S, USUAL_SLIDING_S
from spacevec_core.tuning.study import USUAL_CONFIRM


def has_data(state: State) -> bool:
    return any(state[control] for control in (source.UPLOAD, source.EXAMPLE, source.SIMULATED))


def designing(state: State) -> bool:
    return not has_data(state)


# fmt: off
SOLVE = Choice("solve", "Solve for", "threshold",
               {"threshold": "Threshold", "depth": "Shallowest sag", "snr": "SNR", "samples": "Sample rate"},
               when=designing)
RULE = Choice("rule", "Threshold", "budget", {"budget": "From the budget", "fixed": "Fixed"},
              when=lambda state: has_data(state) or state[SOLVE] != "threshold",
              help="The most sensitive threshold that the false-alarm budget allows, or one that you give.")


def fixed(state: State) -> bool:
    return state[RULE] == "fixed" and (has_data(state) or state[SOLVE] != "threshold")


def budgeted(state: State) -> bool:
    return not (fixed(state) and (has_data(state) or state[SOLVE] == "depth"))


STATISTIC = Choice("statistic", "Statistic", "shape-index",
                   {"shape-index": "Shape index", "rms": "RMS", "change": "Change"},
                   help="What each window is tested on: the shape index, the lowest RMS of the three channels, or the "
                        "sequence change.")


def on_shape_index(state: State) -> bool:
    return designing(state) or state[STATISTIC] == "shape-index"


THRESHOLD = replace(common.THRESHOLD, label="Fixed at", low=1e-12, when=lambda s: fixed(s) and on_shape_index(s))
LEVEL = OptionalNumber("level", "Fixed at", "", 1e-9, 1e9, when=lambda s: fixed(s) and not on_shape_index(s),
                       blank="type one",
                       help="For a plain RMS trigger, in volts. For a sliding one, as a share of its reference. For "
                            "the sequence change, in standard deviations.")
PER = Choice("per", "False-alarm budget", "day", {"day": "Per day", "window": "Per window"},
             when=lambda state: budgeted(state) and designing(state),
             help="A day counts its non-overlapping windows, each an independent chance of a false alarm.")
PER_DAY = Number("per_day", "Alarms a day", 1, 1e-9, 1e7, step="log", slide=(1e-4, 1e4),
                 when=lambda state: budgeted(state) and (has_data(state) or state[PER] == "day"))
PER_WINDOW = Number("per_window", "Probability", 1e-6, 1e-18, 0.5, step="log", slide=(1e-12, 0.1),
                    when=lambda state: budgeted(state) and designing(state) and state[PER] == "window")
DEPTH = Number("depth", "Sag depth", 10, 0.001, 100, unit="%", step=0.1, slide=(0.1, 30),
               when=lambda state: designing(state) and state[SOLVE] in ("snr", "samples"),
               help="How far the sagged phases drop.")
PROBABILITY = Number("probability", "Catch sags with", 95, 1, 99.999999, unit="%", step=0.1, slide=(50, 99.9),
                     help="The probability of an alarm during a sag that just fills the window.")
PHASES = Choice("phases", "Sag on", "1", {"1": "One phase", "2": "Two phases"}, when=designing)

VOLTAGE = Number("voltage", "Phase voltage", 230, 1e-9, 1e9, unit="V", help="RMS, phase to neutral.")
NOISE = Number("noise", "Noise", 5, 1e-15, 1e9, unit="V", step="log", slide=(0.01, 1000),
               help="The standard deviation on each sample of each phase, in the unit of the voltage.")
SAMPLES = replace(common.SAMPLES, default=32, low=3, high=100_000, when=SOLVE.is_("threshold", "depth", "snr"))
UNBALANCE = Number("unbalance", "Standing unbalance", 0, 0, 30, unit="%", step=0.05, slide=(0, 4),
                   help="|Vn|/|Vp| of the healthy supply. The threshold has to clear it.")
LEAN = Choice("lean", "It lies", "180", {"180": "Against the sag", "90": "Across", "0": "With it"},
              when=lambda state: state[UNBALANCE] > 0,
              help="Its direction relative to the sag's own unbalance. Against is the worst case: it masks the sag.")
F0 = Number("f0", "Mains frequency", 50, 5, 1000, unit="Hz")
INDICES = Numbers("indices", "Noise-free shape indices", "", 0, 0.9999, fewest=0,
                  help="Leave this empty to see your design's sag and its neighbours.")
TRIALS = Count("trials", "Trials a figure", 30_000, 1000, 100_000, step="log")
UNIT = Choice("unit", "Unit", "V", {"V": "V", "pu": "pu", "": "unknown"})
BACK = Text("back", "Recording to return to", "")

DETECTOR = Choice("detector", "Detector", "plain", {"plain": "Plain", "confirmed": "Confirmed", "sliding": "Sliding"},
                  when=STATISTIC.is_("shape-index", "rms"),
                  help="The plain threshold tests each window. Confirmed needs several in a row. Sliding tests the "
                       "change from the supply's recent state.")
CONFIRM = replace(common.CONFIRM, default=USUAL_CONFIRM, low=2,
                  when=lambda state: state[DETECTOR] == "confirmed" and state[STATISTIC] != "change")
SLIDING = Number("sliding", "Time constant", USUAL_SLIDING_S, *SLIDING_RANGE_S, unit="s",
                 when=lambda state: state[DETECTOR] == "sliding" or state[STATISTIC] == "change",
                 help="How slowly the reference follows the supply.")
ONLY = OptionalNumber("only", "The one recording to use", "", 1, 1_000_000, whole=True)

DESIGN: list[Control[Any]] = [SOLVE, PER, PER_DAY, PER_WINDOW, DEPTH, PROBABILITY, PHASES, VOLTAGE, NOISE, SAMPLES,
                              UNBALANCE, LEAN, F0, common.CYCLES, common.WINDOW, INDICES, UNIT, RULE, THRESHOLD]
"""What the user has said about a design for white noise."""
# fmt: on

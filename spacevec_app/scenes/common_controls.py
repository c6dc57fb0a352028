"""Controls that mean the same on several pages, and so have the same key, range and help on each."""

import spacevec_core as sv
from spacevec_app.kit import Choice, Count, Number, OptionalNumber, State, Text
from spacevec_core.detection.detector import MOST_CONFIRMED, SLIDING_RANGE_S

THRESHOLD = Number(
    "threshold", "Threshold", sv.THRESHOLD, 0.001, 0.999999999, step=0.001, slide=(0.8, 0.999),
    help="A shape index below this counts as a sag. The papers' 0.933 is a 10% drop on one phase.",
)  # fmt: skip
CONFIRM = Count(
    "confirm", "Windows in a row", 1, 1, MOST_CONFIRMED,
    help="How many must be below the threshold for an alarm. Each beyond the first adds half a cycle of delay.",
)  # fmt: skip
SLIDING = OptionalNumber(
    "sliding", "Sliding reference", "", *SLIDING_RANGE_S, unit="s", blank="none",
    help="With a time constant here, the threshold is on the change from the supply's recent unbalance.",
)  # fmt: skip
SAVED = Text("saved", "Tuned detector", "")
"""A detector on another statistic than the shape index, as the text of its file."""
NOMINAL = OptionalNumber(
    "nominal",
    "Nominal",
    "",
    1e-9,
    1e9,
    unit="V",
    help="The RMS voltage that counts as 100%, in the recording's unit. Without it, the voltage "
    "of the steady part does.",
)
SAMPLES = Number(
    "samples",
    "Samples per cycle",
    256,
    4,
    4096,
    step=4,
    slide=(8, 512),
    help="The papers use 256, and 16 for a real recorder.",
)
CYCLES = Count(
    "cycles",
    "Cycles in the window",
    1,
    1,
    12,
    step=1,
    help="A longer window averages more noise away, but reacts later.",
)
WINDOW = Choice(
    "window", "Window", "rectangular", {name: name.title() for name in sv.WINDOWS}, menu=True,
    help="A taper reduces leakage when the frequency is off, and pays with more noise (its ENBW).",
)  # fmt: skip
TRIALS = Count(
    "trials",
    "Trials at rest",
    20_000,
    100,
    100_000,
    step="log",
    help="Drawn afresh for each setting. Run piles up a million.",
)
SEED = Count("seed", "Seed", 0, 0, 1_000_000, help="The same seed draws the same trials.")
CURVE = Choice("curve", "Show the law as", "pdf", {"pdf": "PDF", "cdf": "CDF"})


def sampling(state: State) -> sv.Sampling:
    return sv.Sampling(state[SAMPLES], state[CYCLES], state[WINDOW])

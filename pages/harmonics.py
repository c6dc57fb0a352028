"""The locus of a distorted space vector: built from harmonics, or found in a recording."""

import math
from dataclasses import dataclass, replace

import dash
import numpy as np
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.experiments import LineExperiment
from spacevec_app.figures import harmonics as charts
from spacevec_app.figures import laws
from spacevec_app.kit import Choice, Count, Group, Number, OptionalNumber, Page, Panel, Scene, Slot, State, Tab, parts
from spacevec_app.kit.layout import registration
from spacevec_app.kit.page import Figure, remembered
from spacevec_app.runtime.cache import cached
from spacevec_app.scenes import locus_words, source
from spacevec_app.scenes.common_controls import CURVE, SEED, TRIALS
from spacevec_core.figures import waves
from spacevec_core.harmonics.figures import angles, loci, spectrum
from spacevec_core.harmonics.locus import MAX_ORDER
from spacevec_core.montecarlo.draws import generator, noisy_phasors
from spacevec_core.recording.meter_data import MeterData

BUILT = ["locus", "formula", "apart", "noise"]
MOST_APART = 3
"""Harmonics that are drawn alone. With their mixture, they use up the shades of a family of curves."""
SEQUENCES = {"natural": "Natural", "positive": "+", "negative": "−", "zero": "0"}


@dataclass(frozen=True)
class Row:
    """The controls of one harmonic. It is absent while its order is empty."""

    order: OptionalNumber
    size: Number
    phase: Number
    sequence: Choice

    def present(self, state: State) -> bool:
        return state[self.order] is not None or self.order.key in state.errors

    def group(self, number: int) -> "Group[HarmonicScene]":
        cleared = {c.key: c.default_text for c in (self.size, self.phase, self.sequence)} | {self.order.key: ""}
        remove = parts.setter("Remove", cleared, "plain-link", aria_label=f"Remove harmonic {number}")
        items = [self.order, self.size, self.phase, self.sequence, remove]
        return Group(f"Harmonic {number}", items, when=self.present, tabs=BUILT)  # type: ignore[arg-type]


# fmt: off
ROWS = [
    Row(OptionalNumber(f"h{n}", "Order", 5 if n == 1 else "", 2, MAX_ORDER, blank="none", whole=True),
        Number(f"r{n}", "Size", 10, 0, 300, unit="%", step=0.5, slide=(0, 60)),
        Number(f"p{n}", "Phase", 0, -360, 360, unit="°", step=5, slide=(-180, 180)),
        Choice(f"s{n}", "Sequence", "natural", SEQUENCES,
               help="Naturally, orders 4, 7, 10… are positive, 2, 5, 8… negative, and 3, 6, 9… zero."))
    for n in range(1, 9)
]
PHASE = Number("p0", "Phase of the fundamental", 0, -360, 360, unit="°", step=5, slide=(-180, 180))
MIX = Choice("mix", "Draw them together at", "full", {"full": "Full size", "shared": "A share each"},
             help="The paper halves two harmonics when it draws them together.")
NOISE = Number("noise", "Noise", 10, 0.001, 200, unit="%", step="log", slide=(0.5, 100),
               help="The standard deviation on each sample, over the fundamental's RMS value.")
SAMPLES = Count("samples", "Samples per cycle", 128, 8, 1024, step=8, slide=(16, 512))
WATCH = Count("watch", "Histogram of harmonic", 1, 1, len(ROWS), help="Its number in the list below.")
SIGNAL = Choice("signal", "Analyse", "auto", {"auto": "Automatic", "voltage": "Voltages", "current": "Currents"},
                help="Automatic takes the voltages, or the currents if the file has no voltages.")
START = OptionalNumber("start", "From", "", 0, 1e7, unit="s", help="The steadiest stretch, unless you give a start.")
CYCLES = Count("cycles", "Cycles", 10, 1, 20)
F0 = OptionalNumber("f0", "Frequency", "", 1, 5000, unit="Hz")
# fmt: on


@cached
def analyse(
    origin: source.Origin, signal: str, start_s: float | None, cycles: int, f0: float | None
) -> sv.HarmonicAnalysis:
    recording = origin.load()
    if isinstance(recording, MeterData):
        raise recording.refusal("Finding harmonics")
    if not isinstance(recording, sv.Recording):
        raise sv.AnalysisError("A table of phasors holds no waveform, so it has no harmonics. Open it in Classify.")
    return sv.analyse_harmonics(recording, signal, start_s=start_s, cycles=cycles, f0=f0)


class HarmonicScene(Scene):
    @remembered
    def listed(self) -> dict[int, sv.Harmonic]:
        s = self.state
        return {
            number: sv.Harmonic(int(order), s[row.size] / 100, math.radians(s[row.phase]), s[row.sequence])
            for number, row in enumerate(ROWS, 1)
            if (order := s[row.order])
        }

    @remembered
    def locus(self) -> sv.Locus:
        return sv.Locus(tuple(self.listed.values()), math.radians(self.state[PHASE]))

    def answer(self) -> str:
        return (
            locus_words.summarise(self.found, self.signal)
            if self.tab == "recording"
            else locus_words.describe(self.locus)
        )

    def warnings(self) -> tuple[str, ...]:
        return (*self.selection.recording.warnings, *self.found.warnings) if self.tab == "recording" else ()

    @property
    def first(self) -> sv.Harmonic:
        """The harmonic that the tour speaks of. It has no size if the list is empty."""
        return next(iter(self.listed.values()), sv.Harmonic(2, 0))

    def facts(self) -> dict[str, str]:
        return {
            "lobes": str(self.first.lobes),
            "shape": self.first.shape,
            "thd": text.percent(self.locus.thd),
            "description": locus_words.describe(self.locus),
        }

    def conditions(self) -> dict[str, bool]:
        h = self.first
        return {
            "absent": not self.locus.combined,
            "round_7th": h.order == 7 and h.shape == "round",
            "looped": h.shape == "looped" and h.size < 1,
        }

    def adder(self) -> Component | None:
        free = next((row for row in ROWS if not row.present(self.state)), None)
        order = next(n for n in (5, 7, 11, 13, 3, 2, 4, 17, 19) if all(h.order != n for h in self.listed.values()))
        return parts.setter("Add a harmonic", {free.order.key: order}, "button primary") if free else None

    @property
    def alone(self) -> sv.Locus:
        """The largest harmonic that reaches the space vector, since the closed form takes one."""
        turning = sorted((h for h in self.locus.combined if h.signed_order), key=lambda h: -h.size)
        return replace(self.locus, harmonics=tuple(turning[:1]))

    def formula_note(self) -> str:
        if any(h.size >= 1 for h in self.alone.harmonics):
            return "The closed form is not drawn: it needs a harmonic smaller than the fundamental."
        several = len(self.locus.lines) > 2
        return (
            f"The closed form takes one harmonic, so this is the {text.ordinal(self.alone.harmonics[0].order)} alone."
            if several
            else ""
        )

    def apart(self) -> Figure:
        turning = [h for h in self.locus.combined if h.signed_order]
        named = {
            f"{text.ordinal(h.order)} alone, k = {h.signed_order}": replace(self.locus, harmonics=(h,))
            for h in turning[:MOST_APART]
        }
        share = len(turning) if self.state[MIX] == "shared" else 1
        together = replace(self.locus, harmonics=tuple(replace(h, size=h.size / share) for h in turning))
        return loci(named if len(turning) == 1 else named | {"Together": together})

    def apart_note(self) -> str:
        count = len(self.locus.lines) - 1
        if count < 2:
            return ""
        alone = "Each harmonic alone" if count <= MOST_APART else f"The first {MOST_APART} harmonics alone"
        size = f" at 1/{count} of their sizes" if self.state[MIX] == "shared" else ""
        return f"{alone}, and all together{size}."

    def spectrum_note(self) -> str:
        orders = [h.order for h in self.locus.combined]
        # Two sequences of one order add up differently on each phase.
        which = "THD" if len(set(orders)) == len(orders) else "RMS of the three phases' THDs"
        return f"{SPECTRUM} The {which} is {text.percent(self.locus.thd)}."

    @property
    def noise(self) -> float:
        """The noise on the real and on the imaginary part of a sample of the space vector, in pu."""
        return self.state[NOISE] / 100 / math.sqrt(3)

    def noisy_locus(self) -> Figure:
        count = self.state[SAMPLES]
        points = self.locus.vector(2 * np.pi * np.arange(count) / count) + noisy_phasors(
            0, self.noise, count, generator(self.state[SEED])
        )
        return charts.sampled(points, self.locus.vector(angles(self.locus)), "Without noise")

    def rice(self) -> Figure:
        chosen, count = self.listed.get(self.state[WATCH]), self.state[SAMPLES]
        if chosen is None:
            raise sv.ParameterError(
                f"There is no harmonic {self.state[WATCH]} in the list. Choose another, or add one."
            )
        highest = max(h.order for h in self.listed.values())
        if count <= 2 * highest:
            raise sv.ParameterError(
                f"The {text.ordinal(highest)} harmonic aliases unless there are more than {2 * highest} samples "
                "per cycle."
            )
        order = chosen.signed_order or chosen.order
        experiment = LineExperiment(abs(self.locus.lines.get(order, 0)), sv.Sampling(count).sigma(self.noise))
        shown = laws.Distribution(
            experiment.laws()["size"],
            self.run.tally(experiment, self.state[TRIALS], self.state[SEED])["size"],
            name="Exact (Rice)",
        )
        return laws.distributions(
            [shown], f"Measured size of line k = {order}", "%", scale=100, cumulative=self.state[CURVE] == "cdf"
        )

    @remembered
    def selection(self) -> source.Selection:
        return source.Selection(self.state, "rectifier")

    @property
    def signal(self) -> str:
        recording = self.selection.recording
        automatic = "current" if isinstance(recording, sv.Recording) and not recording.has_voltages else "voltage"
        return automatic if self.state[SIGNAL] == "auto" else self.state[SIGNAL]

    @remembered
    def found(self) -> sv.HarmonicAnalysis:
        return analyse(self.selection.origin, self.signal, self.state[START], self.state[CYCLES], self.state[F0])

    def adjustments(self) -> source.Menus:
        return self.selection.menus() if self.tab == "recording" else {}

    def found_locus(self) -> Figure:
        found = self.found
        points = sv.space_vector(found.samples) / (math.sqrt(3) * found.fundamental)
        return charts.sampled(points - points.mean(), found.trace(angles(found.locus)), "Fitted")

    def found_waveforms(self) -> Figure:
        found, recording = self.found, self.selection.recording
        unit = "A" if self.signal == "current" else recording.unit or "as recorded"
        return waves.waveforms(
            found.samples[:, : round(2 * found.fs_hz / found.f0_hz)], found.fs_hz, f"{self.signal.title()} ({unit})"
        )

    def found_table(self) -> Component | None:
        rows = [
            [text.ordinal(h.order), h.sequence, text.percent(h.size), f"{h.lobes} {h.shape}" if h.lobes else "none"]
            for h in self.found.locus.harmonics[:10]
        ]
        return parts.table(["Order", "Sequence", "Size", "Lobes alone"], rows, "Harmonics found") if rows else None

    def found_note(self) -> str:
        f = self.found
        return (
            f"{text.duration(f.samples.shape[1] / f.fs_hz)} from {f.start_s:.3f} s at {f.f0_hz:.2f} Hz, up to order "
            f"{f.highest_order}."
        )


Card = Panel[HarmonicScene]
SPECTRUM = "Positive orders turn with the fundamental (k = 1, 100%, not drawn); negative ones against it."

# fmt: off
PAGE = Page(
    name="harmonics",
    scene=HarmonicScene,
    unseen=source.UNSEEN,
    groups=[
        Group("Noise", [NOISE, SAMPLES, WATCH], tabs=["noise"]),
        Group("Mixture", [MIX], tabs=["apart"]),
        *(row.group(number) for number, row in enumerate(ROWS, 1)),
        Group("More", [Slot("add", HarmonicScene.adder), PHASE], tabs=BUILT),
        Group("Monte Carlo", [CURVE, TRIALS, SEED], folded=True, tabs=["noise"]),
        Group("Recording", [source.drop_zone([SIGNAL, START, F0], "recording"),
                            Slot("status", lambda s: s.selection.status() if s.tab == "recording" else None),
                            SIGNAL, START, CYCLES, F0], tabs=["recording"]),
        Group("Channels", [source.SHEETS, *source.CHANNELS, source.RATE], when=source.uploaded, tabs=["recording"]),
        Group("Simulated examples", [source.example_links("/harmonics", "&view=recording")], folded=True,
              tabs=["recording"]),
    ],
    tabs=[
        Tab("locus", "Locus", [
            Card("animation", "Waveforms, and the phasors that draw their locus", lambda s: charts.rotating(s.locus),
                 width=12),
            Card("spectrum", "Bilateral spectrum", lambda s: spectrum(s.locus),
                 HarmonicScene.spectrum_note, width=12, height="short"),
        ]),
        Tab("formula", "Closed form", [
            Card("magnitude", "Magnitude", lambda s: charts.closed_form(s.alone, phase=False),
                 HarmonicScene.formula_note, height="tall"),
            Card("phase", "Phase", lambda s: charts.closed_form(s.alone, phase=True),
                 "The numerical curves come from the three waveforms, by the Clarke transform.", height="tall"),
        ]),
        Tab("apart", "Alone and together", [
            Card("apart", "Loci", HarmonicScene.apart, HarmonicScene.apart_note, width=12, height="tall"),
        ]),
        Tab("noise", "With noise", [
            Card("noisy", "The noisy locus", HarmonicScene.noisy_locus, "One cycle of samples.", height="tall"),
            Card("rice", "The harmonic as measured", HarmonicScene.rice,
                 "Its size follows the Rice law, so noise alone already reads above zero.", height="tall"),
        ]),
        Tab("recording", "From a recording", [
            Card("picker", "The top of the file", lambda s: s.selection.picker(), source.PICKER_NOTE, width=12),
            Card("found-locus", "Locus", HarmonicScene.found_locus, HarmonicScene.found_note, width=5),
            Card("found-spectrum", "Bilateral spectrum",
                 lambda s: spectrum(s.found.locus, abs(s.found.unbalance)), SPECTRUM, width=7),
            Card("found", "Harmonics found", HarmonicScene.found_table, width=5),
            Card("found-waves", "The first cycles", HarmonicScene.found_waveforms, width=7, height="short"),
        ]),
    ],
)
# fmt: on

dash.register_page(__name__, **registration(PAGE))

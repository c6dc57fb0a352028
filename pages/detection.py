"""Design a threshold: detection against false alarms, in the engineer's units."""

import math
from dataclasses import replace
from urllib.parse import urlencode

import dash
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.figures import detection as charts
from spacevec_app.figures.detection import Design
from spacevec_app.kit import Choice, Count, Group, Number, Numbers, Page, Panel, Scene, Slot, State, Tab, Text, parts
from spacevec_app.kit.content import parse_query
from spacevec_app.kit.layout import registration
from spacevec_app.kit.page import remembered
from spacevec_app.runtime.cache import cached
from spacevec_app.scenes import common_controls as common
from spacevec_app.scenes.common_controls import CYCLES, SEED, WINDOW

# fmt: off
SOLVE = Choice("solve", "Solve for", "threshold",
               {"threshold": "Threshold", "depth": "Shallowest sag", "snr": "SNR", "samples": "Sample rate"})
RULE = Choice("rule", "Threshold", "budget", {"budget": "From the budget", "fixed": "Fixed"},
              when=SOLVE.is_("depth", "snr", "samples"),
              help="The most sensitive threshold that the false-alarm budget allows, or one that you give.")


def fixed(state: State) -> bool:
    return state[RULE] == "fixed" and state[SOLVE] != "threshold"


def budgeted(state: State) -> bool:
    return not (fixed(state) and state[SOLVE] == "depth")


THRESHOLD = replace(common.THRESHOLD, label="Fixed at", when=fixed)
PER = Choice("per", "False-alarm budget", "day", {"day": "Per day", "window": "Per window"}, when=budgeted,
             help="A day counts its non-overlapping windows, each an independent chance of a false alarm.")
PER_DAY = Number("per_day", "Alarms a day", 1, 1e-9, 1e7, step="log", slide=(1e-4, 1e4),
                 when=lambda state: budgeted(state) and state[PER] == "day")
PER_WINDOW = Number("per_window", "Probability", 1e-6, 1e-18, 0.5, step="log", slide=(1e-12, 0.1),
                    when=lambda state: budgeted(state) and state[PER] == "window")
DEPTH = Number("depth", "Sag depth", 10, 0.001, 100, unit="%", step=0.1, slide=(0.1, 30),
               when=SOLVE.is_("snr", "samples"), help="How far the sagged phases drop.")
PROBABILITY = Number("probability", "Catch it with", 95, 1, 99.999999, unit="%", step=0.1, slide=(50, 99.9),
                     help="The probability of an alarm in one window that lies within the sag.")
PHASES = Choice("phases", "Sag on", "1", {"1": "One phase", "2": "Two phases"})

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
# fmt: on

solve_snr = cached(sv.solve_snr)


class DetectionScene(Scene):
    @remembered
    def monitor(self) -> sv.Monitor:
        s = self.state
        sampling = sv.Sampling(s[SAMPLES], s[CYCLES], s[WINDOW])
        return sv.Monitor(s[VOLTAGE], s[NOISE], sampling, s[UNBALANCE] / 100, math.radians(int(s[LEAN])), s[F0])

    @property
    def budget(self) -> dict[str, float]:
        return {"per_day": self.state[PER_DAY]} if self.state[PER] == "day" else {"per_window": self.state[PER_WINDOW]}

    @remembered
    def needed_snr(self) -> float:
        s = self.state
        threshold = s[THRESHOLD] if fixed(s) else None
        return solve_snr(
            self.monitor, s[DEPTH] / 100, s[PROBABILITY] / 100, int(s[PHASES]), threshold=threshold, **self.budget
        )

    def solved_monitor(self) -> sv.Monitor:
        m = self.monitor
        if self.state[SOLVE] == "snr":
            return replace(m, noise=m.noise * m.snr / self.needed_snr)
        if self.state[SOLVE] == "samples":
            return replace(m, sampling=replace(m.sampling, samples_per_cycle=sv.solve_samples(m, self.needed_snr)))
        return m

    @remembered
    def solution(self) -> tuple[Design, str | None]:
        """The design that meets the request or, with the reason that none does, the monitor as it stands."""
        s, monitor, problem = self.state, self.monitor, None
        try:
            monitor = self.solved_monitor()
        except sv.InfeasibleError as error:
            problem = str(error)
        threshold = s[THRESHOLD] if fixed(s) else sv.solve_threshold(monitor, **self.budget)
        depth = s[DEPTH] / 100
        if s[SOLVE] in ("threshold", "depth"):
            try:
                depth = sv.solve_depth(monitor, threshold, s[PROBABILITY] / 100, int(s[PHASES]))
            except sv.InfeasibleError as error:
                depth, problem = 1.0, str(error)
        return Design(monitor, threshold, depth, int(s[PHASES])), problem

    @property
    def design(self) -> Design:
        return self.solution[0]

    @property
    def safe_threshold(self) -> str:
        """The threshold to as many digits as matter, rounded down so that it keeps within the budget."""
        if fixed(self.state):
            return self.state.texts[THRESHOLD.key] if THRESHOLD.key not in self.state.errors else THRESHOLD.default_text
        decimals = 1 + text.decimals_for(1 / self.design.monitor.snr, 3)
        return f"{math.floor(self.design.threshold * 10**decimals) / 10**decimals:.{decimals}f}"

    def facts(self) -> dict[str, str]:
        d, unit = self.design, self.state[UNIT]
        daily = d.false_alarm * d.monitor.windows_per_day
        rarely = (
            f"one false alarm every {text.number(1 / daily, 2)} days" if daily > 1e-9 else "practically no false alarms"
        )
        return {
            "threshold": self.safe_threshold,
            "alarms": rarely
            if daily < 0.5
            else f"{text.number(daily)} false alarm{'' if round(daily, 2) == 1 else 's'} a day",
            "per_window": text.number(d.false_alarm, 2) if d.false_alarm > 1e-300 else "under 10⁻³⁰⁰",
            "sag": f"{'one' if d.phases == 1 else 'two'}-phase sag of {text.percent(d.depth)}",
            "residual": text.quantity(d.monitor.voltage * (1 - d.depth), unit, 4),
            "detected": text.chance(d.detected),
            "snr": text.number(d.monitor.snr, 4),
            "noise": text.quantity(d.monitor.noise, unit),
            "samples": text.number(d.monitor.sampling.samples_per_cycle, 6),
            "rate": text.quantity(d.monitor.sampling.samples_per_cycle * d.monitor.f0, "Hz"),
        }

    def answer(self) -> str:
        solve, (design, problem), f = self.state[SOLVE], self.solution, self.facts()
        if problem and solve != "threshold":
            raise sv.InfeasibleError(f"No setting meets this request. {problem}")
        caught = f"a {f['sag']} (down to {f['residual']}) in {f['detected']} of windows"
        if solve == "threshold":
            return (
                f"Set the threshold to {f['threshold']}: that gives {f['alarms']} ({f['per_window']} a window), and "
                f"catches {caught}."
            )
        at = f"threshold {f['threshold']}, {f['alarms']}"
        if solve == "depth" and not design.depth:
            return (
                f"The healthy supply itself trips this threshold in {f['detected']} of windows, so it tells no sag "
                f"apart ({at})."
            )
        if solve == "depth":
            return f"The shallowest that is caught is {caught} ({at})."
        if solve == "snr":
            enough = "which you have" if self.monitor.snr >= design.monitor.snr else "which you lack"
            return (
                f"To catch {caught} takes an SNR |Vp|/σ of {f['snr']}, {enough}: noise of at most {f['noise']} a "
                f"sample ({at})."
            )
        return f"To catch {caught} takes {f['samples']} samples per cycle, or {f['rate']} ({at})."

    def warnings(self) -> list[str]:
        return [sentence for sentence in (self.solution[1], self.design.monitor.sampling.caveat) if sentence]

    def measures(self) -> Component:
        m = self.monitor
        return parts.readout(
            {"SNR, |Vp|/σ": text.number(m.snr, 4), "Noise over voltage": text.percent(m.noise / m.voltage)}
        )

    def way_back(self) -> Component | None:
        if not self.state[BACK]:
            return None
        query = urlencode(parse_query(self.state[BACK]) | {"threshold": self.safe_threshold})
        label = f"Classify the recording with threshold {self.safe_threshold}"
        return parts.actions(parts.link(label, "/classify", query, "button primary"))


Card = Panel[DetectionScene]
BARS = "Bars: 95 % intervals of the Monte Carlo points."

# fmt: off
PAGE = Page(
    name="detection",
    scene=DetectionScene,
    unseen=[UNIT, BACK],
    below=[Slot("back", DetectionScene.way_back)],
    groups=[
        Group("Question", [SOLVE, DEPTH, PROBABILITY, PHASES, RULE, THRESHOLD, PER, PER_DAY, PER_WINDOW]),
        Group("Curves", [INDICES], tabs=["snr"]),
        Group("Supply and instrument",
              [VOLTAGE, NOISE, SAMPLES, UNBALANCE, LEAN, Slot("measures", DetectionScene.measures)]),
        Group("Window", [CYCLES, WINDOW, F0], folded=True),
        Group("Monte Carlo", [TRIALS, SEED], folded=True),
    ],
    tabs=[
        Tab("design", "Sag depth and ROC", [
            Card("depth", "Detection against sag depth",
                 lambda s: charts.against_depth(s.design, s.state[TRIALS], s.state[SEED]), BARS, height="tall"),
            Card("roc", "Detection against false alarms", lambda s: charts.roc(s.design),
                 "The ROC: each curve is one sag, and the threshold moves along it.", height="tall"),
        ]),
        Tab("errors", "False alarms and wrong types", [
            Card("alarms", "False alarms against the threshold", lambda s: charts.against_threshold(s.design),
                 "For white Gaussian noise. Dotted: one a day.", height="tall"),
            Card("wrong", "Wrong type against sag depth", lambda s: charts.wrong_type(s.design),
                 "By the sector rule, detected or not. A guess is wrong five times in six.", height="tall"),
        ]),
        Tab("snr", "Against SNR", [
            Card("snr", "Detection against SNR",
                 lambda s: charts.against_snr(s.design, s.state[INDICES], s.state[TRIALS], s.state[SEED]),
                 f"One curve for each noise-free shape index (SI). {BARS}", width=7, height="tall"),
            Card("wrong-snr", "Wrong type against SNR",
                 lambda s: charts.wrong_type_against_snr(s.design, s.state[TRIALS], s.state[SEED]),
                 "For a sag in the middle of its sector.", width=5, height="tall"),
        ]),
    ],
)
# fmt: on

dash.register_page(__name__, **registration(PAGE))

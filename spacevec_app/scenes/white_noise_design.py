"""A threshold designed for white noise: the best case, for teaching and for before any data exists."""

import math
from contextlib import suppress
from dataclasses import replace

from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.figures.detection import Design, roc
from spacevec_app.kit import Scene, parts
from spacevec_app.kit.page import Figure, remembered
from spacevec_app.runtime.cache import cached
from spacevec_app.scenes.common_controls import CYCLES, WINDOW
from spacevec_app.scenes.detection_controls import (
    DEPTH,
    F0,
    LEAN,
    NOISE,
    PER,
    PER_DAY,
    PER_WINDOW,
    PHASES,
    PROBABILITY,
    SAMPLES,
    SOLVE,
    THRESHOLD,
    UNBALANCE,
    UNIT,
    VOLTAGE,
    fixed,
)
from spacevec_app.scenes.white_noise_triggers import WhiteNoiseTriggers
from spacevec_core.notices import notice

solve_snr = cached(sv.solve_snr)


@notice()
def white_noise_is_a_best_case() -> str:
    return (
        "This is a best case, for white noise alone. A real supply gives many times these alarms: tune on its "
        "recordings."
    )


def _how_often(alarms_per_day: float) -> str:
    if alarms_per_day >= 0.5:
        return f"{text.number(alarms_per_day)} false alarm{'' if round(alarms_per_day, 2) == 1 else 's'} a day"
    if alarms_per_day > 1e-9:
        return f"one false alarm every {text.number(1 / alarms_per_day, 2)} days"
    return "practically no false alarms"


def _safe_threshold(threshold: float, monitor: sv.Monitor) -> str:
    """Return a threshold to as many digits as matter, rounded down so that it keeps within the budget."""
    decimals = 1 + max(text.decimals_for(1 / monitor.snr, 3), text.decimals_for(threshold))
    return f"{math.floor(threshold * 10**decimals) / 10**decimals:.{decimals}f}"


class WhiteNoiseDesign(Scene):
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
        """The design that meets the request, and None. If none does, a design for the given monitor, and the reason."""
        s = self.state
        monitor = self.monitor
        problem = None
        try:
            monitor = self.solved_monitor()
        except sv.InfeasibleError as error:
            problem = str(error)
        threshold = s[THRESHOLD] if fixed(s) else sv.solve_threshold(monitor, **self.budget)
        depth = s[DEPTH] / 100
        if s[SOLVE] in ("threshold", "depth"):
            try:
                # The depth must hold at the threshold as it is printed.
                printed = threshold if fixed(s) else float(_safe_threshold(threshold, monitor))
                depth = sv.solve_depth(monitor, printed, s[PROBABILITY] / 100, int(s[PHASES]))
            except sv.InfeasibleError as error:
                depth = 1.0
                problem = str(error)
        return Design(monitor, threshold, depth, int(s[PHASES])), problem

    @property
    def design(self) -> Design:
        return self.solution[0]

    @property
    def safe_threshold(self) -> str:
        if fixed(self.state):
            return self.state.texts[THRESHOLD.key] if THRESHOLD.key not in self.state.errors else THRESHOLD.default_text
        return _safe_threshold(self.design.threshold, self.design.monitor)

    @property
    def safe_depth(self) -> float:
        """In percent: as it was given, or else rounded up so that it is still caught."""
        is_given = self.state[SOLVE] in ("snr", "samples")
        return self.state[DEPTH] if is_given else text.rounded_up(100 * self.design.depth)

    def roc(self) -> Figure:
        return roc(self.design, f"{text.exact(self.safe_depth)}%")

    @remembered
    def triggers(self) -> WhiteNoiseTriggers:
        return WhiteNoiseTriggers(self.design, self.state, self.run)

    def facts(self) -> dict[str, str]:
        return self._numbers() | {"comparison": self.triggers.answer()}

    def _numbers(self) -> dict[str, str]:
        d = self.design
        unit = self.state[UNIT]
        depth = self.safe_depth
        return {
            "threshold": self.safe_threshold,
            "alarms": _how_often(d.false_alarm * d.monitor.windows_per_day),
            "per_window": text.number(d.false_alarm, 2) if d.false_alarm > 1e-300 else "under 10⁻³⁰⁰",
            "sag": f"{'one' if d.phases == 1 else 'two'}-phase sag of {text.exact(depth)}%",
            "residual": text.quantity(text.rounded_down(d.monitor.voltage * (1 - depth / 100), 4), unit, 4),
            "detected": text.chance(d.detected),
            "snr": text.number(text.rounded_up(d.monitor.snr, 4), 4),
            "noise": text.quantity(text.rounded_down(d.monitor.noise), unit),
            "samples": text.number(d.monitor.sampling.samples_per_cycle, 6),
            "rate": text.quantity(d.monitor.sampling.samples_per_cycle * d.monitor.f0, "Hz"),
        }

    def conditions(self) -> dict[str, bool]:
        return {"no_setting": self.solution[1] is not None, "balanced": not self.monitor.unbalance}

    @property
    def compares(self) -> bool:
        return self.tab == "compare"

    def answer(self) -> str:
        if self.compares:
            return self.triggers.answer()
        solve = self.state[SOLVE]
        design, problem = self.solution
        f = self._numbers()
        if problem:
            raise sv.InfeasibleError(f"No setting meets this request. {problem}")
        caught = f"a {f['sag']} (down to {f['residual']}) in {f['detected']} of windows"
        at = f"threshold {f['threshold']}, {f['alarms']}"
        if not design.depth:
            return (
                f"The healthy supply itself trips this threshold in {f['detected']} of windows, so it tells no sag "
                f"apart ({at})."
            )
        if solve == "threshold":
            return (
                f"Set the threshold to {f['threshold']}: that gives {f['alarms']} ({f['per_window']} a window), and "
                f"catches {caught}.{self._better_rival()}"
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

    def _better_rival(self) -> str:
        with suppress(sv.ParameterError):
            return self.triggers.better_rival(self.design.depth)
        return ""

    def warnings(self) -> list[str]:
        design, problem = self.solution
        # Where the request cannot be met, the triggers are compared on the monitor as it was given.
        unmet = problem if self.compares and self.state[SOLVE] in ("snr", "samples") else None
        return [words for words in (unmet, design.monitor.sampling.caveat, white_noise_is_a_best_case()) if words]

    def measures(self) -> Component:
        m = self.monitor
        return parts.readout(
            {"SNR, |Vp|/σ": text.number(m.snr, 4), "Noise over voltage": text.percent(m.noise / m.voltage)}
        )

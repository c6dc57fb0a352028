"""The circuits of the 2022 paper, drawn with the values of one installation."""

import math
from dataclasses import dataclass

import numpy as np

from spacevec_app import text
from spacevec_app.figures.drawing import Drawing
from spacevec_app.figures.schematic import FAULT, Sheet
from spacevec_core import ParameterError, RandomUnbalance, fortescue
from spacevec_core.arrays import ComplexArray
from spacevec_core.figures.base import EXACT, INK, MUTED, PHASES

_WIDTH, _HEIGHT = 440, 250


def _sheet(description: str) -> Sheet:
    return Sheet(_WIDTH, _HEIGHT, description, font=12)


@dataclass(frozen=True, eq=False)
class Installation:
    deviations: ComplexArray
    """How far each phase's impedance departs from the nominal one."""
    z_total: complex

    @classmethod
    def drawn(cls, model: RandomUnbalance, seed: int) -> "Installation":
        rng = np.random.default_rng(seed)
        r, x = (
            rng.normal(size=(2, 3)) if model.distribution == "gaussian" else math.sqrt(3) * rng.uniform(-1, 1, (2, 3))
        )
        return cls(r * np.array(model.sigmas) + 1j * x * np.array(model.reactive_sigmas), model.z_total)

    @property
    def couplings(self) -> list[complex]:
        """δp, δn and δm."""
        return [complex(each) / math.sqrt(3) for each in fortescue(self.deviations)]

    def negative_current(self, weakly_coupled: bool) -> complex:
        """Return the negative-sequence current divided by the positive-sequence current."""
        delta_p, _, delta_m = self.couplings
        if not (loop := self.z_total + (0 if weakly_coupled else delta_m)):
            raise ParameterError("These deviations cancel the total impedance. Choose another installation.")
        return -delta_p / loop


def network(case: Installation) -> Drawing:
    sheet = _sheet("A three-phase radial network whose phases deviate from a common impedance")
    sheet.wire("M22 50V200M425 50V200")
    for y, (phase, colour), deviation in zip((50, 125, 200), PHASES.items(), case.deviations, strict=True):
        sheet.wire(f"M22 {y}H425", colour, 2.2)
        sheet.source(70, y)
        sheet.label(70, y - 24, f"E{phase}")
        sheet.box(185, y, "Zt", text.impedance(case.z_total))
        sheet.box(325, y, f"δ{phase}", text.impedance(complex(deviation)), FAULT)
    return Drawing(svg=sheet.svg())


def sequence_circuits(case: Installation, weakly_coupled: bool) -> Drawing:
    what = "with the weak coupling only" if weakly_coupled else "coupled both ways"
    sheet = _sheet(f"The positive- and negative-sequence circuits, {what}")
    delta_p, delta_n, delta_m = case.couplings
    ratio = case.negative_current(weakly_coupled)
    share = f"In = {text.percent(abs(ratio))} of Ip"
    if ratio:
        share += f", ∠{text.fixed(np.angle(ratio, deg=True), 0, '°')}"
    for top, words in ((38, "Ip"), (162, share)):
        sheet.wire(f"M22 {top}H425v74H22z")
        sheet.box(85, top, "Zt", text.impedance(case.z_total))
        if not weakly_coupled:
            sheet.box(200, top, "δm", text.impedance(delta_m), FAULT)
        sheet.wire(f"M227 {top + 69}l-7 5l7 5", EXACT, 2.2)
        sheet.label(222, top + 64, words, EXACT)
    sheet.source(22, 75)
    sheet.label(46, 95, "Ep", INK, "start")
    if not weakly_coupled:
        sheet.controlled(345, 38, "δn·In", text.impedance(delta_n))
    sheet.controlled(345, 162, "δp·Ip", text.impedance(delta_p))
    sheet.label(418, 104, "Positive", MUTED, "end")
    sheet.label(418, 228, "Negative", MUTED, "end")
    return Drawing(svg=sheet.svg())

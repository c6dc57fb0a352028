"""Faults on a radial line, solved in the Clarke domain."""

import io
import math
import zipfile
from operator import methodcaller
from urllib.parse import urlencode

import dash
import numpy as np
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.figures import circuits, ellipse_laws, one_line
from spacevec_app.figures import faults as charts
from spacevec_app.kit import Choice, Download, Drawing, Group, Page, Panel, Slot, State, Tab, parts
from spacevec_app.kit.layout import registration
from spacevec_app.kit.page import Figure, remembered
from spacevec_app.runtime.cache import cached
from spacevec_app.scenes import fault_case as case
from spacevec_app.scenes.classify_controls import DETECTOR
from spacevec_app.scenes.common_controls import CURVE, SEED, THRESHOLD, TRIALS
from spacevec_app.scenes.noisy_repeats import NoisyRepeats
from spacevec_core.arrays import FloatArray
from spacevec_core.events.sag_type.rule import NO_VOLTAGE
from spacevec_core.figures import base, plane, waves
from spacevec_core.measurement.rms_thresholds import SAG, SWELL
from spacevec_core.transforms.figures import CIRCULAR

ALSO = Choice("also", "Also draw", "none", {"none": "No other fault"} | {kind: kind for kind in sv.FAULTS}, menu=True)

LOCATIONS = np.linspace(0.1, 1, 10)
MAP_LOCATIONS = np.linspace(1 / 60, 59 / 60, 30)
MAP_RESISTANCES = np.geomspace(0.1, 1000, 61)

map_rules = cached(sv.map_rules)


class FaultScene(NoisyRepeats):
    @remembered
    def fault(self) -> sv.Fault:
        return case.fault(self.state)

    @property
    def radius(self) -> float:
        """The radius of the healthy circle, which equals the line voltage."""
        return case.system(self.state).v_ll

    @remembered
    def verdict(self) -> sv.PhasorVerdict:
        return sv.classify_phasors(self.fault.pcc_voltages, self.fault.source_voltages, threshold=self.state[THRESHOLD])

    @property
    def expected(self) -> str:
        return sv.expected_type(self.state[case.KIND], self.state[case.VIEW_FROM])

    @property
    def voltages(self) -> FloatArray:
        """The size of each phase's voltage, per unit."""
        return np.asarray(np.abs(self.fault.pcc_voltages) / np.abs(self.fault.source_voltages))

    def facts(self) -> dict[str, str]:
        v, e = self.verdict, self.fault.ellipse
        return {
            "si": text.beside(e.shape_index, self.state[THRESHOLD]),
            "angle": text.fixed(math.degrees(e.inclination), 1, "°"),
            "residual": text.beside(100 * self.voltages.min(), 100 * SAG, decimals=0) + "%",
            "highest": text.beside(100 * self.voltages.max(), 100 * SWELL, decimals=0) + "%",
            "current": text.quantity(float(np.abs(self.fault.currents).max()), "A"),
            "resistance": text.quantity(self.state[case.RESISTANCE], "Ω"),
            "type": v.type or "no event",
            "sector": v.sector_type or "no event",
            "bollen": v.bollen_type or text.MISSING,
        }

    def conditions(self) -> dict[str, bool]:
        return {
            "no_event": not self.verdict.type,
            "sector_blind": not self.verdict.sector_type,
            "sector_right": self.verdict.sector_type == self.expected,
            "transformer": self.state[case.VIEW_FROM] != "none",
            "floating": self.state[case.NEUTRAL] == "floating",
        }

    def answer(self) -> str:
        f, v = self.facts(), self.verdict
        lowest = f"rises to {f['residual']}" if round(self.voltages.min(), 2) > 1 else f"keeps {f['residual']}"
        seen = f"The lowest phase {lowest} of its voltage, with {f['current']} in the fault"
        if not v.type:
            return f"{seen}: too little change for either rule to see an event."
        bollen = f", Bollen type {v.bollen_type}" if v.bollen_type else ""
        if self.fault.ellipse.semi_major <= NO_VOLTAGE * self.radius:
            shape = "almost no voltage"
        elif v.shape_index > max(CIRCULAR, self.state[THRESHOLD]):
            shape = "a circle"
        else:
            shape = f"shape index {f['si']} at {f['angle']}"
        rule = (
            "is blind to it"
            if not v.sector_type
            else f"{'rightly' if v.sector_type == self.expected else 'wrongly'} says {v.sector_type}"
        )
        ours = "rightly" if v.type == self.expected else "wrongly"
        return f"{seen}{bollen}. The sector rule, seeing {shape}, {rule}; Spacevec's classifier {ours} says {v.type}."

    @remembered
    def found(self) -> sv.Diagnosis | None:
        """What Classify makes of the recorded fault, given the line's data."""
        return case.diagnosed(self.state)

    def found_note(self) -> str:
        if self.state[case.VIEW_FROM] != "none":
            return "Behind a transformer the voltages are not the line's, so they give no distance."
        if case.line(self.state) is None:
            return "A distance needs a line with some inductive reactance."
        if self.found is None:
            return "Classify finds no event in the noisy waveforms, so it looks for no distance."
        if self.found.location:
            return "Found: the distance that the noisy waveforms and the line's data give, with its 95% interval."
        reason = self.found.location_reason if self.found.cause == "fault" else self.found.cause_reason
        return f"No distance is found. {reason}"

    def diagram(self) -> Drawing:
        s = self.state
        return one_line.faulted(
            case.system(s),
            s[case.KIND],
            s[case.LOCATION],
            case.fault_impedance(s),
            s[case.LENGTH],
            s[case.VIEW_FROM],
            self.found.location if self.found else None,
        )

    @remembered
    def circuit(self) -> circuits.FaultCircuit:
        s = self.state
        system, x, z_f = case.system(s), s[case.LOCATION], case.fault_impedance(s)
        return circuits.FaultCircuit(system, system.fault(s[case.KIND], x, z_f), x, z_f)

    def circuit_note(self, words: str) -> str:
        """Return a note on a drawing of the circuits, with what sets their values apart from the other tabs'."""
        circuit = self.circuit
        if circuit.is_turned:
            words += f" α′ lies along phase {circuit.axis_phase}, whereas the ellipse's α lies along phase a."
        if self.state[case.VIEW_FROM] != "none":
            words += " These voltages are on the line's side of the transformer."
        return words

    def family(self) -> Figure:
        s = self.state
        kinds = list(dict.fromkeys(kind for kind in (s[case.KIND], s[ALSO]) if kind in sv.FAULTS))
        others = [each for kind in kinds for each in case.along_the_line(s, kind, tuple(LOCATIONS.tolist()))]
        chosen = {f"{kind} at x = {s[case.LOCATION]:g}": case.fault(s, kind).ellipse for kind in kinds}
        return charts.family(chosen, others, self.radius, self.verdict.sector_type)

    def phasors(self) -> Figure:
        return plane.phasor_diagram(self.fault.source_voltages, self.fault.pcc_voltages)

    def numbers(self) -> Component:
        v, i = self.fault.pcc_voltages, self.fault.currents
        pairs = list(zip(["a", "b", "c", "α", "β", "0"], [*v, *sv.clarke(v)], [*i, *sv.clarke(i)], strict=True))
        if (circuit := self.circuit).is_turned:
            pairs += list(zip(circuit.axes, circuit.components(v), circuit.components(i), strict=True))[:2]
        rows = [
            [name, text.polar(voltage, "V", self.radius), text.polar(current, "A", np.abs(i).max())]
            for name, voltage, current in pairs
        ]
        return parts.table(["RMS", "Voltage", "Current"], rows, "Voltages and fault currents")

    def numbers_note(self) -> str:
        note = "Voltages at the recorder, currents in the faulted line, and their Clarke components."
        if self.circuit.is_turned:
            note += f" α lies along phase a. The circuits use α′, which lies along phase {self.circuit.axis_phase}."
        return note

    def waveforms(self, signal: str) -> Figure:
        recorder = case.recorder(self.state)
        recording = recorder.record_fault(self.fault, 3 / recorder.f0, 1 / recorder.f0)
        samples = recording.samples if signal == "Voltage (kV)" or recording.currents is None else recording.currents
        return waves.waveforms(
            samples / 1000, recording.fs, signal, [base.band(1000 / recorder.f0, 4000 / recorder.f0)]
        )

    @remembered
    def rules(self) -> sv.RuleMap:
        s = self.state
        impedances = MAP_RESISTANCES + 1j * s[case.REACTANCE]
        return map_rules(case.system(s), s[case.KIND], MAP_LOCATIONS, impedances, s[case.VIEW_FROM], s[THRESHOLD])

    def map(self, rule: str) -> Figure:
        now = self.state[case.LOCATION], self.state[case.RESISTANCE]
        return charts.outcome_map(getattr(self.rules, rule), MAP_LOCATIONS, MAP_RESISTANCES, now)

    @property
    def noisy(self) -> sv.NoisyEllipse:
        if not self.state[case.NOISE]:
            raise sv.ParameterError("Without noise every measurement is the same. Raise the noise to see its law.")
        sigma = sv.Sampling(self.state[case.SAMPLES]).sigma(case.noise_volts(self.state))
        return sv.NoisyEllipse(self.fault.ellipse.vp, self.fault.ellipse.vn, sigma)

    def marks_note(self, quantity: str) -> str:
        return ellipse_laws.marks_note(self.law(quantity), quantity)

    def detected(self) -> str:
        share = text.chance(self.noisy.detection_probability(self.threshold))
        return f"{self.marks_note('shape_index')} The shape index is below it in {share} of windows."

    def named(self) -> str:
        share = self.noisy.sector_probabilities().get(self.expected)
        return self.marks_note("inclination") + (
            "" if share is None else f" It falls in {self.expected} in {text.chance(share)} of windows."
        )

    def exports(self) -> Component:
        query = State(case.CONTROLS, self.state.texts).query() or f"{case.KIND.key}={case.KIND.default}"
        sent = urlencode({"simulated": query})
        return parts.actions(
            parts.link("Send to Classify", "/classify", sent, "button primary", keeps=DETECTOR),
            parts.download("CSV", "faults", "csv", query),
            parts.download("COMTRADE", "faults", "comtrade", query),
        )

    @property
    def recording(self) -> sv.Recording:
        return case.recorder(self.state).record_fault(self.fault)

    def as_csv(self) -> Download:
        return Download(f"simulated-{self.fault.kind}-fault.csv", "text/csv", sv.to_csv(self.recording))

    def as_comtrade(self) -> Download:
        name, packed = f"simulated-{self.fault.kind}-fault", io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for suffix, data in zip(("cfg", "dat"), sv.to_comtrade(self.recording), strict=True):
                archive.writestr(f"{name}.{suffix}", data)
        return Download(f"{name}.zip", "application/zip", packed.getvalue())


Card = Panel[FaultScene]
DIAGRAM = Card("diagram", "The system", FaultScene.diagram, FaultScene.found_note, width=12, height="short")

# fmt: off
PAGE = Page(
    name="faults",
    scene=FaultScene,
    downloads={"csv": FaultScene.as_csv, "comtrade": FaultScene.as_comtrade},
    groups=[
        Group("Fault", [case.KIND, case.LOCATION, case.RESISTANCE]),
        Group("Network", [case.LENGTH, case.NEUTRAL, case.GROUND, case.VIEW_FROM]),
        Group("Recording", [case.NOISE, case.SAMPLES, Slot("exports", FaultScene.exports)]),
        Group("Source and line", [case.SOURCE, case.SOURCE_Z, case.LINE_Z, case.REACTANCE, case.F0], folded=True),
        Group("Display and trials", [ALSO, THRESHOLD, CURVE, TRIALS, SEED], folded=True),
    ],
    tabs=[
        Tab("ellipses", "Ellipses", [
            DIAGRAM,
            Card("family", "Along the line", FaultScene.family, height="tall"),
            Card("phasors", "Phasors", FaultScene.phasors, height="tall"),
            Card("numbers", "Numbers", FaultScene.numbers, FaultScene.numbers_note, width=12),
        ]),
        Tab("waveforms", "Waveforms", [
            DIAGRAM,
            Card("voltages", "Voltages", methodcaller("waveforms", "Voltage (kV)"), "Shaded: the fault."),
            Card("currents", "Fault currents", methodcaller("waveforms", "Current (kA)"),
                 "Steady states only, with no load and no decaying offset."),
        ]),
        Tab("circuit", "α, β, 0 circuit", [
            DIAGRAM,
            Card("circuit", "Equivalent circuits", lambda s: circuits.equivalent_circuit(s.circuit),
                 lambda s: s.circuit_note(s.circuit.effect), width=12),
        ]),
        Tab("parts", "Stars and switches", [
            Card("switch", "A fault is a switch", lambda s: circuits.system_and_switch(s.circuit),
                 "All that is unbalanced is in the switch, which here includes Zf."),
            Card("thevenin", "The system as the switch sees it", lambda s: circuits.thevenin_equivalents(s.circuit),
                 methodcaller("circuit_note", "A balanced system is three separate circuits. A balanced source has no "
                                              "0 component.")),
            Card("variables", "The switch's own variables", lambda s: circuits.switch_variables(s.circuit),
                 methodcaller("circuit_note", "What the poles impose on the phases, they impose on the circuits.")),
            Card("star", "A star with no connection", lambda s: circuits.isolated_star(s.circuit),
                 "It shorts α and β and leaves 0 open. The values are of a three-phase fault at this place."),
            Card("earthed", "A star with its centre connected", lambda s: circuits.earthed_star(s.circuit),
                 lambda s: "The source's own. It too shorts α and β, and the three currents "
                           + ("must add to zero while it floats." if s.circuit.floating else "leave as one.")),
            Card("transformer", "That star in the 0 circuit", lambda s: circuits.star_transformer(s.circuit),
                 lambda s: "An ideal transformer, so the 0 circuit "
                           + ("is open while the star floats." if s.circuit.floating else "sees 3Zg.")),
        ]),
        Tab("map", "Right or wrong", [
            Card("sector-map", "The papers' sector rule", methodcaller("map", "sector_rule"),
                 "Blind: it sees no event. Noise plays no part here.", height="tall"),
            Card("classifier-map", "Spacevec's classifier", methodcaller("map", "classifier"),
                 "It reads the ellipse of the change, and the zero sequence.", height="tall"),
        ]),
        Tab("noise", "With noise", [
            Card("shape-index", "Shape index", methodcaller("law", "shape_index"), FaultScene.detected, height="tall"),
            Card("inclination", "Inclination", methodcaller("law", "inclination"), FaultScene.named, height="tall"),
        ]),
    ],
)
# fmt: on

dash.register_page(__name__, **registration(PAGE))

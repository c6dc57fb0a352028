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
from spacevec_app.figures import base, circuits, one_line, plane, waves
from spacevec_app.figures import faults as charts
from spacevec_app.kit import Choice, Download, Drawing, Group, Page, Panel, Slot, State, Tab, parts
from spacevec_app.kit.layout import registration
from spacevec_app.kit.page import Figure, remembered
from spacevec_app.runtime.cache import cached
from spacevec_app.scenes import fault_case as case
from spacevec_app.scenes.common_controls import CURVE, SEED, THRESHOLD, TRIALS
from spacevec_app.scenes.noisy_repeats import NoisyRepeats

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

    def facts(self) -> dict[str, str]:
        v, e = self.verdict, self.fault.ellipse
        voltages = np.abs(self.fault.pcc_voltages) / np.abs(self.fault.source_voltages)
        return {
            "si": text.fixed(e.shape_index, 3),
            "angle": text.fixed(math.degrees(e.inclination), 1, "°"),
            "residual": text.fixed(100 * voltages.min(), 0, "%"),
            "highest": text.fixed(100 * voltages.max(), 0, "%"),
            "current": text.quantity(float(np.abs(self.fault.currents).max()), "A"),
            "type": v.type or "no event",
            "sector": v.sector_type or "no event",
            "bollen": v.bollen_type or text.MISSING,
        }

    def answer(self) -> str:
        f, v = self.facts(), self.verdict
        seen = f"The lowest phase keeps {f['residual']} of its voltage, with {f['current']} in the fault"
        if not v.type:
            return f"{seen}: too little change for any rule to see an event."
        bollen = f", Bollen type {v.bollen_type}" if v.bollen_type else ""
        shape = (
            f"shape index {f['si']} at {f['angle']}"
            if v.shape_index < plane.CIRCULAR and self.fault.ellipse.semi_major > 1e-9 * self.radius
            else "a circle"
        )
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
        if self.found is None:
            return "The recorder sees too little change to look for a fault."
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
        pairs = zip(["a", "b", "c", "α", "β", "0"], [*v, *sv.clarke(v)], [*i, *sv.clarke(i)], strict=True)
        rows = [
            [name, text.polar(voltage, "V", self.radius), text.polar(current, "A", np.abs(i).max())]
            for name, voltage, current in pairs
        ]
        return parts.table(["RMS", "Voltage", "Current"], rows, "Voltages and fault currents")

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

    def named(self) -> str:
        share = self.noisy.sector_probabilities().get(self.expected)
        return "Dotted: sector edges." + (
            "" if share is None else f" It falls in {self.expected} in {text.chance(share)} of windows."
        )

    def exports(self) -> Component:
        query = State(case.CONTROLS, self.state.texts).query() or f"{case.KIND.key}={case.KIND.default}"
        return parts.actions(
            parts.link("Send to Classify", "/classify", urlencode({"simulated": query}), "button primary"),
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
            Card("numbers", "Numbers", FaultScene.numbers,
                 "Voltages at the recorder, currents in the faulted line, and their Clarke components.", width=12),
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
                 "A circuit that the fault leaves open keeps its voltage, so the ellipse keeps its size that way.",
                 width=12),
        ]),
        Tab("parts", "Stars and switches", [
            Card("switch", "A fault is a switch", lambda s: circuits.system_and_switch(s.circuit),
                 "All that is unbalanced is in the switch, which here includes Zf."),
            Card("thevenin", "The system as the switch sees it", lambda s: circuits.thevenin_equivalents(s.circuit),
                 "A balanced system is three separate circuits. A balanced source has no 0 component."),
            Card("variables", "The switch's own variables", lambda s: circuits.switch_variables(s.circuit),
                 "What the poles impose on the phases becomes a link between the α, β and 0 circuits."),
            Card("star", "A star with no connection", lambda s: circuits.isolated_star(s.circuit),
                 "It shorts α and β and leaves 0 open. The values are of a three-phase fault at this place."),
            Card("earthed", "A star with its centre connected", lambda s: circuits.earthed_star(s.circuit),
                 "The source's own. It too shorts α and β, and the three currents leave as one."),
            Card("transformer", "That star in the 0 circuit", lambda s: circuits.star_transformer(s.circuit),
                 "An ideal transformer, so the 0 circuit sees 3Zg."),
        ]),
        Tab("map", "Right or wrong", [
            Card("sector-map", "The papers' sector rule", methodcaller("map", "sector_rule"),
                 "Blind: it sees no event. Noise plays no part here.", height="tall"),
            Card("classifier-map", "Spacevec's classifier", methodcaller("map", "classifier"),
                 "It reads the ellipse of the change, and the zero sequence.", height="tall"),
        ]),
        Tab("noise", "With noise", [
            Card("shape-index", "Shape index", methodcaller("law", "shape_index"),
                 lambda s: f"Detected in {text.chance(s.noisy.detection_probability(s.state[THRESHOLD]))} of windows.",
                 height="tall"),
            Card("inclination", "Inclination", methodcaller("law", "inclination"), FaultScene.named, height="tall"),
        ]),
    ],
)
# fmt: on

dash.register_page(__name__, **registration(PAGE))

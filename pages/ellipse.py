"""An ellipse in noise: its exact laws, the papers' approximations and two Monte Carlo engines."""

import cmath
import math
from dataclasses import replace
from operator import methodcaller

import dash
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.experiments import EllipseExperiment, sector_shares
from spacevec_app.figures import ellipse_laws, laws, moments
from spacevec_app.kit import Choice, Group, Number, Numbers, OptionalNumber, Page, Panel, Scene, Slot, Tab, parts
from spacevec_app.kit.layout import registration
from spacevec_app.kit.live import Tally, snapshot
from spacevec_app.kit.page import Figure, remembered
from spacevec_app.runtime.settings import MOST_TRIALS
from spacevec_app.scenes.common_controls import CURVE, CYCLES, SAMPLES, SEED, THRESHOLD, TRIALS, WINDOW, sampling
from spacevec_app.scenes.ellipse_words import EllipseWords
from spacevec_app.scenes.moments_table import moments_table
from spacevec_core.arrays import FloatArray
from spacevec_core.figures import base, plane, waves
from spacevec_core.transforms.figures import ellipse_trace, wheel

# fmt: off
BY = Choice("by", "Set it by", "shape", {"shape": "Shape", "phasors": "Phasors", "sag": "Sag"})
INDEX = Number("si", "Shape index", 0.92, 0, 1, step=0.001, when=BY.is_("shape"),
               help="Minor over major axis, before noise: 1 is a circle, 0 a line.")
ANGLE = Number("angle", "Inclination", 90, 0, 180, unit="°", step=0.5, when=BY.is_("shape"),
               help="The direction of the major axis, which names the sagged phases.")
VP = Number("vp", "|Vp|", 100, 0, 1e7, unit="V", step=1, slide=(0, 200), when=BY.is_("phasors"),
            help="The positive sequence: √3 times the RMS voltage of a balanced supply.")
VP_ANGLE = Number("vp_angle", "Angle of Vp", 0, -180, 180, unit="°", step=1, when=BY.is_("phasors"))
VN = Number("vn", "|Vn|", 50, 0, 1e7, unit="V", step=0.5, slide=(0, 200), when=BY.is_("phasors"),
            help="The negative sequence, which an unbalanced sag creates.")
VN_ANGLE = Number("vn_angle", "Angle of Vn", -90, -180, 180, unit="°", step=1, when=BY.is_("phasors"))
SAG = Choice("sag", "Sag type", "Sa", {name: name for name in sv.SAG_TYPES}, when=BY.is_("sag"))
DEPTH = Number("depth", "Depth", 12, 0, 100, unit="%", step=0.5, when=BY.is_("sag"),
               help="How far the named phases drop.")
VOLTAGE = Number("voltage", "Phase voltage", 230, 1e-3, 1e7, unit="V", when=BY.is_("shape", "sag"),
                 help="RMS, phase to neutral.")

NOISE_AS = Choice("noise_as", "Set it as", "2020",
                  {"2020": "SNR 2020", "2016": "SNR 2016", "volts": "V", "percent": "%"},
                  help="The 2020 paper's SNR is |Vn|/σ; the 2016 paper's is √(|Vp|² + |Vn|²)/σ. "
                       "Volts and percent give the noise on each sample.")
SNR = Number("snr", "SNR", 6, 0.01, 1e6, step="log", slide=(0.5, 1000), when=NOISE_AS.is_("2020", "2016"))
VOLTS = Number("noise", "Noise", 20, 1e-6, 1e6, unit="V", step="log", slide=(0.1, 1000), when=NOISE_AS.is_("volts"),
               help="The standard deviation on each sample of each phase.")
PERCENT = Number("noise_percent", "Noise", 10, 1e-6, 1000, unit="%", step="log", slide=(0.1, 100),
                 when=NOISE_AS.is_("percent"), help="The standard deviation on each sample, over the RMS voltage.")

ENGINE = Choice("engine", "Engine", "fast", {"fast": "Fast", "chain": "Measurement chain"},
                help="The fast engine draws the two phasors. The chain makes three waveforms, adds noise, windows "
                     "them and takes the DFT, as the papers do.")
CHAIN = ENGINE.is_("chain")
KIND = Choice("kind", "Kind of noise", "gaussian", {k: k.title() for k in ("gaussian", "uniform", "impulsive")},
              when=CHAIN, help="All have the same variance. Impulsive noise puts 80% of it in one sample in 500.")
BITS = OptionalNumber("bits", "ADC bits", "", 2, 24, blank="ideal", whole=True, when=CHAIN,
                      help="The converter's full scale is 1.25 times the crest.")
FIFTH = Number("fifth", "5th harmonic", 0, 0, 50, unit="%", step=0.5, slide=(0, 20), when=CHAIN)
SEVENTH = Number("seventh", "7th harmonic", 0, 0, 50, unit="%", step=0.5, slide=(0, 20), when=CHAIN)
OFFSET = Number("offset", "Frequency error", 0, -10, 10, unit="%", step=0.05, slide=(-3, 3), when=CHAIN,
                help="How far the mains runs from the frequency that the DFT assumes.")

MOMENTS_OF = Choice("moments_of", "Quantity", "shape_index",
                    {"shape_index": "Shape index", "inclination": "Inclination", "axes": "Axes"})
SNR_FROM = Number("snr_from", "From SNR", 1, 0.01, 1e6)
SNR_TO = Number("snr_to", "To SNR", 30, 0.01, 1e6)
FAMILY = Numbers("family", "Shape indices to compare", "", 0, 0.9999, fewest=0, when=MOMENTS_OF.is_("shape_index"))
COMPARE = Choice("compare", "Vary", "snr", {"snr": "SNR", "si": "Shape index"})
SNRS = Numbers("snrs", "SNRs, |Vn|/σ", "3,6,9", 0.01, 1e6, when=COMPARE.is_("snr"))
INDICES = Numbers("indices", "Shape indices", "0.5,0.6,0.7,0.8", 0, 0.9999, when=COMPARE.is_("si"))
# fmt: on

MARKED = ("shape_index", "inclination")


class EllipseScene(Scene):
    @remembered
    def clean(self) -> sv.Ellipse:
        s = self.state
        if s[BY] == "phasors":
            return sv.Ellipse(
                cmath.rect(s[VP], math.radians(s[VP_ANGLE])), cmath.rect(s[VN], math.radians(s[VN_ANGLE]))
            )
        if s[BY] == "sag":
            return sv.Ellipse.from_phases(sv.sag_phasors(s[SAG], s[DEPTH] / 100, s[VOLTAGE]))
        return sv.Ellipse.from_shape(s[INDEX], math.radians(s[ANGLE]), self.radius)

    @property
    def radius(self) -> float:
        """The radius of the healthy circle, which counts as 1 pu."""
        s = self.state
        return (max(s[VP], s[VN]) or 1.0) if s[BY] == "phasors" else math.sqrt(3) * s[VOLTAGE]

    @property
    def has_negative_sequence(self) -> bool:
        return abs(self.clean.vn) > 1e-12 * self.radius

    @remembered
    def ellipse(self) -> sv.NoisyEllipse:
        s, form = self.state, self.state[NOISE_AS]
        unit = sv.NoisyEllipse(self.clean.vp, self.clean.vn, self.radius)
        if form in ("volts", "percent"):
            noise = s[VOLTS] if form == "volts" else s[PERCENT] / 100 * self.radius / math.sqrt(3)
            return replace(unit, sigma=sampling(s).sigma(noise))
        signal = unit.snr_2020 if form == "2020" else unit.snr_2016
        if signal <= 1e-12:
            raise sv.ParameterError(
                f"With no negative sequence, the {form} SNR is zero whatever the noise. Set the noise in volts or "
                "percent instead."
            )
        return replace(unit, sigma=signal * self.radius / s[SNR])

    def chain(self, ellipse: sv.NoisyEllipse) -> sv.MeasurementChain:
        s = self.state
        if s[ENGINE] == "fast":
            return sv.MeasurementChain(ellipse, sampling(s))
        harmonics = tuple((order, s[control] / 100) for order, control in ((5, FIFTH), (7, SEVENTH)) if s[control])
        bits = int(s[BITS] or 0) or None
        return sv.MeasurementChain(
            ellipse,
            sampling(s),
            noise_kind=s[KIND],
            adc_bits=bits,
            harmonics=harmonics,
            frequency_error=s[OFFSET] / 100,
        )

    def engine(self, ellipse: sv.NoisyEllipse) -> sv.NoisyEllipse | sv.MeasurementChain:
        return self.chain(ellipse) if CHAIN(self.state) else ellipse

    @remembered
    def tally(self) -> Tally:
        experiment = EllipseExperiment(self.engine(self.ellipse), self.state[THRESHOLD])
        return self.run.tally(experiment, self.state[TRIALS], self.state[SEED])

    @property
    def words(self) -> EllipseWords:
        return EllipseWords(self.ellipse, self.state[THRESHOLD], "2016" if self.state[NOISE_AS] == "2016" else "2020")

    def answer(self) -> str:
        if not CHAIN(self.state):
            return self.words.by_law(is_sag=self.state[BY] == "sag" and self.state[DEPTH] > 0)
        if not self.tally["detected"].trials:
            return "The measurement chain has no trials yet. Press Run to draw some."
        return self.words.by_trials(self.tally)

    def facts(self) -> dict[str, str]:
        return self.words.facts() | {"paper_error": text.percent(self.paper_error, 2)}

    def conditions(self) -> dict[str, bool]:
        return self.words.conditions(self.paper_error)

    @remembered
    def paper_error(self) -> float:
        """The largest error in the 2020 paper's CDF of the shape index."""
        shown = self.distribution("shape_index")
        return shown.error(shown.approximations[0]) if shown.approximations else math.nan

    def warnings(self) -> list[str]:
        caveat = sampling(self.state).caveat
        return [caveat + ("" if CHAIN(self.state) else " The measurement chain shows the effect.")] if caveat else []

    def other_forms(self) -> Component:
        e, window = self.ellipse, sampling(self.state)
        noise = window.noise(e.sigma)
        return parts.readout(
            {
                "SNR 2020, 2016": f"{text.number(e.snr_2020)}, {text.number(e.snr_2016)}",
                "A sample": f"{text.quantity(noise, 'V')}, {text.percent(noise * math.sqrt(3) / self.radius)}",
                "A DFT line, σ": text.quantity(e.sigma, "V"),
                "ENBW": text.number(window.enbw),
            }
        )

    def wheel(self) -> Figure:
        seed = self.state[SEED]
        draws = (
            self.chain(self.ellipse).simulate(10, seed) if CHAIN(self.state) else sv.simulate(self.ellipse, 10, seed)
        )
        traces = [ellipse_laws.noisy_traces(draws, self.radius), ellipse_trace(self.clean, self.radius, "True")]
        size = (self.clean.semi_major + 3 * self.ellipse.sigma) / self.radius
        return wheel(traces, size, None if self.words.is_circle else self.clean.sector)

    def distribution(self, quantity: str) -> laws.Distribution:
        return ellipse_laws.distribution(self.ellipse, quantity, self.tally[quantity], papers=True)

    def law_figure(self, shown: list[laws.Distribution], quantity: str) -> Figure:
        cumulative = self.state[CURVE] == "cdf"
        return ellipse_laws.law_figure(shown, quantity, self.state[THRESHOLD], cumulative, reach=self.on_tour)

    def law(self, quantity: str) -> Figure:
        return self.law_figure([self.distribution(quantity)], quantity)

    @remembered
    def marked_laws(self) -> dict[str, Figure]:
        """The two figures that have marker lines. Their notes read them too."""
        return {quantity: self.law(quantity) for quantity in MARKED}

    def law_note(self, quantity: str) -> str:
        shown = self.distribution(quantity)
        note = ellipse_laws.marks_note(self.marked_laws[quantity], quantity)
        if errors := [text.fixed(shown.error(each), 4) for each in shown.approximations]:
            note += f" Largest error in the 2020 paper's CDF: {'; general form: '.join(errors)}."
        if quantity == "shape_index" and self.words.paper_goes_negative:
            note += f" Of the paper's curve, {text.chance(self.words.paper_below(0))} lies below zero, off the plot."
        return note

    def table(self, *quantities: str) -> Component:
        threshold = self.state[THRESHOLD] if "shape_index" in quantities else None
        return moments_table(self.ellipse, self.tally, quantities, threshold)

    def types(self) -> Figure:
        return laws.type_probabilities(
            {"Exact": self.ellipse.sector_probabilities(), "Simulated": sector_shares(self.tally)}
        )

    @remembered
    def recorded(self) -> FloatArray:
        return self.chain(self.ellipse).waveforms(self.state[SEED])[1]

    def waveforms(self) -> Figure:
        clean = self.chain(self.ellipse).waveforms()[0]
        step = self.state[CYCLES] / clean.shape[1]
        noisy = [trace | {"opacity": 0.6} for trace in waves.phase_traces(self.recorded, 0, step, width=1)]
        time = base.axis("Time (cycles)", (0, self.state[CYCLES]))
        return base.figure(
            [*waves.phase_traces(clean, 0, step, width=2.5, buckets=150), *noisy],
            time,
            waves.symmetric("Voltage (V)", self.recorded),
        )

    def samples(self) -> Figure:
        points = sv.space_vector(self.recorded)[:1000] / self.radius
        traces = [
            base.dots(points.real, points.imag, "Samples", size=4),
            base.path(self.clean.trace() / self.radius, "True"),
        ]
        return plane.plane(traces, plane.reach_for(float(abs(points).max())))

    def with_index(self, index: float) -> sv.Ellipse:
        return sv.Ellipse.from_shape(index, self.clean.inclination, self.radius)

    @remembered
    def sweeps(self) -> tuple[Figure, Figure]:
        s, quantity = self.state, self.state[MOMENTS_OF]
        if not self.clean.semi_major:
            raise sv.ParameterError("With no voltage at all, every SNR is zero.")
        if s[SNR_FROM] >= s[SNR_TO]:
            raise sv.ParameterError("The SNR axis must end above where it starts.")
        year = "2016" if s[NOISE_AS] == "2016" or not self.has_negative_sequence else "2020"
        curves = [("Exact", self.clean, quantity)]
        if quantity == "axes":
            curves = [(ellipse_laws.NAMES[axis], self.clean, axis) for axis in ("semi_major", "semi_minor")]
        elif quantity == "shape_index" and s[FAMILY]:
            curves = [(f"SI {index:g}", self.with_index(index), quantity) for index in s[FAMILY]]
        span, trials = (s[SNR_FROM], s[SNR_TO]), min(s[TRIALS], MOST_TRIALS // len(curves))
        sweeps = [(name, moments.SnrSweep(e, of, year, span, trials, s[SEED])) for name, e, of in curves]
        return moments.against_snr(sweeps, self.ellipse.snr_2020 if year == "2020" else self.ellipse.snr_2016)

    def mean_note(self) -> str:
        mark = "Dotted: the SNR now set." if self.sweeps[0]["layout"]["shapes"] else "The SNR now set is off the axis."
        return f"{mark} The points come from the fast engine."

    @remembered
    def compared(self) -> list[tuple[str, sv.NoisyEllipse, Tally]]:
        s = self.state
        if not self.has_negative_sequence:
            raise sv.ParameterError("These curves are set by |Vn|/σ, which is zero here. Flatten the ellipse.")
        cases = [(f"SNR {text.exact(snr)}", self.clean, snr) for snr in s[SNRS]]
        if s[COMPARE] == "si":
            cases = [(f"SI {index:g}", self.with_index(index), self.ellipse.snr_2020) for index in s[INDICES]]
        results = []
        for name, clean, snr in cases:
            e = sv.NoisyEllipse(clean.vp, clean.vn, abs(clean.vn) / snr)
            experiment = EllipseExperiment(self.engine(e), s[THRESHOLD], MARKED)
            results.append(
                (name, e, snapshot(experiment, min(s[TRIALS], experiment.batch_limit // len(cases)), s[SEED]))
            )
        return results

    def comparison(self, quantity: str) -> Figure:
        shown = []
        for name, e, tally in self.compared:
            case = name if self.state[COMPARE] == "snr" else f"{name}, SNR {text.number(e.snr_2020)}"
            shown.append(replace(ellipse_laws.distribution(e, quantity, tally[quantity], name, papers=True), case=case))
        return self.law_figure(shown, quantity)

    @remembered
    def comparisons(self) -> dict[str, Figure]:
        return {quantity: self.comparison(quantity) for quantity in MARKED}

    def comparison_note(self, quantity: str) -> str:
        return ellipse_laws.marks_note(self.comparisons[quantity], quantity)


Card = Panel[EllipseScene]

# fmt: off
PAGE = Page(
    name="ellipse",
    scene=EllipseScene,
    groups=[
        Group("Curves", [MOMENTS_OF, FAMILY, SNR_FROM, SNR_TO], tabs=["snr"]),
        Group("Curves", [COMPARE, SNRS, INDICES], tabs=["compare"]),
        Group("Ellipse", [BY, INDEX, ANGLE, VP, VP_ANGLE, VN, VN_ANGLE, SAG, DEPTH, VOLTAGE]),
        Group("Noise", [NOISE_AS, SNR, VOLTS, PERCENT, Slot("forms", EllipseScene.other_forms)]),
        Group("Monte Carlo", [CURVE, ENGINE, KIND, BITS, FIFTH, SEVENTH, OFFSET]),
        Group("Sampling", [SAMPLES, CYCLES, WINDOW], folded=True),
        Group("Threshold and trials", [THRESHOLD, TRIALS, SEED], folded=True),
    ],
    tabs=[
        Tab("laws", "Shape and angle", [
            Card("shape-index", "Shape index", lambda s: s.marked_laws["shape_index"],
                 methodcaller("law_note", "shape_index"), width=4),
            Card("inclination", "Inclination", lambda s: s.marked_laws["inclination"],
                 methodcaller("law_note", "inclination"), width=4),
            Card("wheel", "The ellipse", EllipseScene.wheel,
                 "Ten noisy measurements and their major axes, on the six sectors.", width=4),
            Card("numbers", "Numbers", methodcaller("table", "shape_index", "inclination"), width=12),
            Card("types", "Type named", EllipseScene.types, "By the sector rule, detected or not.",
                 width=12, height="short"),
        ]),
        Tab("axes", "Axes", [
            Card("semi-major", "Semi-major axis", methodcaller("law", "semi_major"), "|Vp| + |Vn|."),
            Card("semi-minor", "Semi-minor axis", methodcaller("law", "semi_minor"), "The size of |Vp| − |Vn|."),
            Card("axis-numbers", "Numbers", methodcaller("table", "semi_major", "semi_minor"),
                 "The 2016 paper leaves out the minor axis's absolute value, which matters once |Vn| nears |Vp|.",
                 width=12),
        ]),
        Tab("waveforms", "Waveforms", [
            Card("waveforms", "Noisy waveforms", EllipseScene.waveforms,
                 "One window. Thick: without noise. Thin: as recorded.", width=7, height="tall"),
            Card("samples", "Their space vector", EllipseScene.samples,
                 "The DFT averages the samples into one ellipse.", width=5, height="tall"),
        ]),
        Tab("snr", "Against SNR", [
            Card("mean", "Mean", lambda scene: scene.sweeps[0], EllipseScene.mean_note, height="tall"),
            Card("deviation", "Standard deviation", lambda scene: scene.sweeps[1],
                 "The gap to the dashed curve is the paper's error.", height="tall"),
        ]),
        Tab("compare", "Compare", [
            Card("compare-shape", "Shape index", lambda s: s.comparisons["shape_index"],
                 methodcaller("comparison_note", "shape_index"), height="tall"),
            Card("compare-angle", "Inclination", lambda s: s.comparisons["inclination"],
                 methodcaller("comparison_note", "inclination"), height="tall"),
        ]),
    ],
)
# fmt: on

dash.register_page(__name__, **registration(PAGE))

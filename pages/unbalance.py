"""The negative-sequence current that random impedance tolerances cause."""

import math
from dataclasses import replace
from operator import methodcaller

import dash
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.experiments import UnbalanceExperiment, share
from spacevec_app.figures import laws, sequence_circuits
from spacevec_app.figures import unbalance as charts
from spacevec_app.kit import Choice, Count, Group, Impedance, Number, Numbers, Page, Panel, Scene, Tab, parts
from spacevec_app.kit.layout import registration
from spacevec_app.kit.live import Tally, snapshot
from spacevec_app.kit.page import Figure, remembered
from spacevec_app.scenes.common_controls import CURVE, SEED, TRIALS
from spacevec_core.figures import base

# fmt: off
PART = Choice("part", "What deviates", "r", {"r": "Resistance", "x": "Reactance", "both": "Both"})
RESISTIVE, REACTIVE = (
    [Number(f"{key}{phase}", f"σ{phase}, {word}", default, 0, 1e6, unit="Ω", step=0.005, slide=(0, 0.5),
            when=PART.is_(key, "both"), help=f"The standard deviation of the {word} of phase {phase}.")
     for phase, default in zip("abc", (0.05, 0.2, 0.1), strict=True)]
    for key, word in (("r", "resistance"), ("x", "reactance"))
)
LAW = Choice("law", "Distribution", "gaussian", {"gaussian": "Gaussian", "uniform": "Uniform"},
             help="A uniform deviation of standard deviation σ is a tolerance of ±√3·σ.")
TOTAL = Impedance("zt", "Total impedance, Zt", "5", unit="Ω", help="Source, line and load in series, such as 4+3j.")
LIMIT = Number("limit", "Limit on β", 2, 0.001, 1000, unit="%", step=0.1, slide=(0.1, 10))
CONFIDENCE = Number("confidence", "To be met in", 95, 1, 99.9999, unit="%", step=0.1, slide=(50, 99.9),
                    help="The share of installations that must stay within the limit.")
INSTALLATION = Count("installation", "Drawn at random, no.", 1, 1, 1_000_000, step=1, slide=(1, 50))
A_RATIOS = Numbers("a_ratios", "Curves for σa/σc", "0,1,2", 0, 100)
B_RATIOS = Numbers("b_ratios", "Curves for σb/σc", "0.5,1,2", 0, 100)
# fmt: on

NO_DEVIATION = "With no deviation the three phases are equal, so there is no negative sequence: β is always 0."
WEAK_COUPLING = 0.2
"""Up to this share of |Zt|, a deviation changes the mean of β by about a percent through the coupling."""
CLOSE_FIT = 0.015
"""Two values of β that differ by less than this share may print alike, so the tour calls neither the lower."""


def quantiles_of(law: sv.Law) -> dict[int, float]:
    """Return the values that β stays under in 95% and in 99% of installations."""
    return dict(zip((95, 99), law.ppf([0.95, 0.99]).tolist(), strict=True))


class UnbalanceScene(Scene):
    @remembered
    def model(self) -> sv.RandomUnbalance:
        s = self.state
        r, x = (
            [s[c] if s[PART] in (key, "both") else 0.0 for c in part]
            for key, part in (("r", RESISTIVE), ("x", REACTIVE))
        )
        return sv.RandomUnbalance(r, s[TOTAL], reactive_sigmas=x, distribution=s[LAW])

    @property
    def installation(self) -> sequence_circuits.Installation:
        return sequence_circuits.Installation.drawn(self.model, self.state[INSTALLATION])

    @property
    def limit(self) -> float:
        return self.state[LIMIT] / 100

    @property
    def varies(self) -> bool:
        return any(charts.spread(self.model))

    @property
    def is_gaussian(self) -> bool:
        return self.state[LAW] == "gaussian"

    @property
    def exact(self) -> str:
        return "Exact (Hoyt)" if self.is_gaussian else "Exact (uniform)"

    @remembered
    def tally(self) -> Tally:
        return self.run.tally(UnbalanceExperiment(self.model, self.limit), self.state[TRIALS], self.state[SEED])

    @remembered
    def quantiles(self) -> dict[int, float]:
        return quantiles_of(self.model.law)

    @remembered
    def paper_quantiles(self) -> dict[int, float]:
        return quantiles_of(self.model.rayleigh)

    @remembered
    def factor(self) -> float:
        """The most that the deviations may be multiplied by."""
        return self.model.tolerance_factor(self.limit, self.state[CONFIDENCE] / 100)

    def tolerance(self) -> str:
        """Return the largest value for each box of a deviation that is on show."""
        resistive, reactive = (
            f"σ = {', '.join(text.number(text.rounded_down(self.factor * sigma)) for sigma in sigmas)} Ω"
            for sigmas in (self.model.sigmas, self.model.reactive_sigmas)
        )
        both = f"{resistive} for the resistances and {reactive} for the reactances"
        return {"r": resistive, "x": reactive, "both": both}[self.state[PART]]

    def facts(self) -> dict[str, str]:
        m = self.model
        if not self.varies:
            raise sv.ParameterError(NO_DEVIATION)
        return {
            "q95": text.percent(text.rounded_up(self.quantiles[95])),
            "q99": text.percent(text.rounded_up(self.quantiles[99])),
            "paper_q99": text.percent(text.rounded_up(self.paper_quantiles[99])),
            "limit": f"{text.exact(self.state[LIMIT])}%",
            "exceeds": text.chance(m.law.sf(self.limit)),
            "factor": text.number(text.rounded_down(self.factor)),
            "tolerance": self.tolerance(),
            "mean": text.percent(m.law.mean()),
            "r_xy": text.fixed(m.r_xy, 2),
        }

    def conditions(self) -> dict[str, bool]:
        a, b, c = charts.spread(self.model)
        return {
            "equal": a == b == c,
            "b_largest": b > max(a, c),
            "one_phase": sum(map(bool, (a, b, c))) == 1,
            "rayleigh_fits": math.isclose(self.paper_quantiles[99], self.quantiles[99], rel_tol=CLOSE_FIT),
        }

    def answer(self) -> str:
        if not self.varies:
            return NO_DEVIATION
        f = self.facts()
        return (
            f"β stays under {f['q95']} in 95% of installations and {f['q99']} in 99%, and exceeds the {f['limit']} "
            f"limit in {f['exceeds']}. To meet the limit in {text.exact(self.state[CONFIDENCE])}%, the deviations may "
            f"be at most {f['factor']} times the present ones: {f['tolerance']}."
        )

    def warnings(self) -> list[str]:
        found = []
        if not self.is_gaussian:
            found.append(
                "For uniform deviations, the Hoyt and Rayleigh laws are only approximations. This answer uses the law "
                "of uniform deviations, and so does the exact curve."
            )
        largest = max(charts.spread(self.model)) / abs(self.model.z_total)
        if largest > WEAK_COUPLING:
            found.append(
                "The deviations are not small beside Zt, so the weak-coupling step behind these figures is in "
                "doubt. Its tab shows by how much."
            )
        elif self.varies and self.factor * largest > WEAK_COUPLING:
            found.append("That tolerance is not small beside Zt, so the weak-coupling step behind it is in doubt.")
        return found

    def beta(self, shown: list[laws.Distribution]) -> Figure:
        mark = base.upright(self.state[LIMIT], "dot", base.INK)
        cumulative, needed = self.state[CURVE] == "cdf", [self.state[LIMIT]] if self.on_tour else []
        return laws.distributions(
            shown, "β = |In/Ip|", "%", scale=100, cumulative=cumulative, shapes=[mark], needed=needed
        )

    @remembered
    def histogram(self) -> Figure | None:
        return self.beta([charts.distribution(self.model, self.tally["beta"], self.exact)]) if self.varies else None

    def histogram_note(self) -> str:
        own = "The Hoyt law" if self.is_gaussian else "The law of uniform deviations"
        return f"{own} beside the paper's Rayleigh law. {limit_note(self.histogram)}"

    def cloud_note(self) -> str:
        note, m = "β is the distance from the centre over |Zt|.", self.model
        if math.isnan(m.r_xy):
            return note
        r_xy, r_uv = text.fixed(m.r_xy, 3), text.fixed(m.r_uv, 3)
        return f"{note} The correlation of x and y is {r_xy}, and of their squares {r_uv}."

    def mix_note(self) -> str:
        return " The curves mix resistance and reactance as phase c does." if self.state[PART] == "both" else ""

    def numbers(self) -> Component | None:
        if not self.varies:
            return None
        m, drawn = self.model, self.tally["fine"]
        taylor = m.taylor_moments()
        rows = {
            "Mean": [m.law.mean(), m.rayleigh.mean(), taylor[0], drawn.mean()],
            "Deviation": [m.law.std(), m.rayleigh.std(), taylor[1], drawn.std()],
            "Share over the limit": [
                m.law.sf(self.limit),
                m.rayleigh.sf(self.limit),
                math.nan,
                share(self.tally, "exceeded"),
            ],
        }
        for level, exact in self.quantiles.items():
            by_laws = exact, self.paper_quantiles[level]
            rows[f"{level}% value"] = [*map(text.rounded_up, by_laws), math.nan, drawn.ppf(level / 100)]
        header = ["β", self.exact, "Paper (Rayleigh)", "Paper (Taylor)", "Simulated"]
        return parts.table(
            header, [[name, *map(text.percent, values)] for name, values in rows.items()], "Statistics of β"
        )

    @property
    def with_phase_c(self) -> sv.RandomUnbalance:
        if not charts.spread(self.model)[2]:
            raise sv.ParameterError("These curves are ratios to σc, so give phase c a deviation.")
        return self.model

    def against_ratio(self, quantity: str) -> Figure:
        return charts.against_ratio(
            self.with_phase_c, quantity, self.state[A_RATIOS], self.state[TRIALS], self.state[SEED]
        )

    def comparison(self) -> Figure:
        a, _, c = charts.spread(self.with_phase_c)
        models = {f"σb/σc = {b:g}": charts.with_ratios(self.model, a / c, b) for b in self.state[B_RATIOS]}
        tallies = [
            snapshot(UnbalanceExperiment(m, self.limit), self.state[TRIALS], self.state[SEED]) for m in models.values()
        ]
        shown = [charts.distribution(m, t["beta"], name) for (name, m), t in zip(models.items(), tallies, strict=True)]
        return self.beta([replace(each, case=each.name) for each in shown])

    def coupling(self) -> Figure | None:
        return charts.weak_coupling(self.model, self.state[TRIALS], self.state[SEED]) if self.varies else None

    def coupling_note(self) -> str:
        errors = charts.coupling_errors(self.model, self.state[TRIALS], self.state[SEED])
        typical, worst, mean = (text.fixed(error, 2, "%") for error in errors)
        return (
            "The paper's β = |δp|/|Zt| against the fully solved |δp|/|Zt + δm|, on the same simulated deviations. "
            f"As now set it errs by {typical} typically and {worst} at worst in a hundred, and by {mean} in the mean."
        )


def limit_note(drawn: Figure | None) -> str:
    return laws.line_note(drawn, "the limit") if drawn else ""


Card = Panel[UnbalanceScene]

# fmt: off
PAGE = Page(
    name="unbalance",
    scene=UnbalanceScene,
    groups=[
        Group("Curves", [A_RATIOS], tabs=["correlation", "moments"]),
        Group("Curves", [B_RATIOS], tabs=["compare"]),
        Group("Installation", [INSTALLATION], tabs=["circuits"]),
        Group("Deviations", [PART, *RESISTIVE, *REACTIVE, LAW, TOTAL]),
        Group("Planning", [LIMIT, CONFIDENCE]),
        Group("Monte Carlo", [CURVE, TRIALS, SEED], folded=True),
    ],
    tabs=[
        Tab("law", "Distribution", [
            Card("beta", "Negative-sequence current", lambda s: s.histogram, UnbalanceScene.histogram_note, width=7),
            Card("cloud", "The cloud of δp", lambda s: charts.cloud(s.model, s.limit, s.state[SEED]),
                 UnbalanceScene.cloud_note, width=5),
            Card("numbers", "Numbers", UnbalanceScene.numbers, width=12),
        ]),
        Tab("correlation", "Correlation", [
            Card("r-xy", "Correlation of x and y", methodcaller("against_ratio", "r_xy"),
                 lambda s: f"Zero when σb = σc.{s.mix_note()}", height="tall"),
            Card("r-uv", "Correlation of x² and y²", methodcaller("against_ratio", "r_uv"),
                 "The square of the other, for Gaussian deviations.", height="tall"),
        ]),
        Tab("moments", "Mean and deviation", [
            Card("mean", "Mean", methodcaller("against_ratio", "mean"), UnbalanceScene.mix_note, height="tall"),
            Card("deviation", "Standard deviation", methodcaller("against_ratio", "std"), height="tall"),
        ]),
        Tab("compare", "Compare", [
            Card("compare", "β for several σb/σc", UnbalanceScene.comparison,
                 lambda s: limit_note(s.comparison()) + s.mix_note(), width=12, height="tall"),
        ]),
        Tab("circuits", "Circuits", [
            Card("network", "One installation", lambda s: sequence_circuits.network(s.installation),
                 "Source, line and load add to Zt. Each phase deviates by a δ, drawn here at random."),
            Card("coupled", "Its sequence circuits",
                 lambda s: sequence_circuits.sequence_circuits(s.installation, False),
                 "The deviations couple the two circuits, each through the other's current."),
            Card("weak", "With weak coupling", lambda s: sequence_circuits.sequence_circuits(s.installation, True),
                 "The paper keeps only the source that the large current Ip controls."),
        ]),
        Tab("coupling", "Weak coupling", [
            Card("coupling", "The error of the weak-coupling step", UnbalanceScene.coupling,
                 UnbalanceScene.coupling_note, width=12, height="tall"),
        ]),
    ],
)
# fmt: on

dash.register_page(__name__, **registration(PAGE))

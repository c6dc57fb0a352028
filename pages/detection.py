"""Set a threshold: tuned on a site's own recordings or, before there are any, designed for white noise."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar
from urllib.parse import urlencode

import dash
from dash import html
from dash.development.base_component import Component

from spacevec_app.figures import detection as charts
from spacevec_app.figures.triggers import NAMES, shallowest_sags
from spacevec_app.kit import Control, Group, Page, Panel, Scene, Slot, Tab, parts
from spacevec_app.kit.content import parse_query
from spacevec_app.kit.layout import registration
from spacevec_app.kit.page import remembered
from spacevec_app.reports import tuning_fields
from spacevec_app.reports.table import Table
from spacevec_app.scenes import detection_controls as c
from spacevec_app.scenes import source
from spacevec_app.scenes.common_controls import CYCLES, NOMINAL, SEED, WINDOW
from spacevec_app.scenes.site_tuning import TRIGGERS_TAB, SiteTuning
from spacevec_app.scenes.white_noise_design import WhiteNoiseDesign
from spacevec_core.detection.detector import Statistic
from spacevec_core.tuning import figures as site_charts
from spacevec_core.tuning.results import depths_of

T = TypeVar("T")


class DetectionScene(Scene):
    @remembered
    def site(self) -> SiteTuning:
        return SiteTuning(self.state, self.run, self.tab)

    @remembered
    def white(self) -> WhiteNoiseDesign:
        return WhiteNoiseDesign(self.state, self.run, self.tab)

    @property
    def shown(self) -> Scene:
        return self.site if with_data(self) else self.white

    def answer(self) -> str:
        return self.shown.answer()

    def warnings(self) -> Sequence[str]:
        return self.shown.warnings()

    def facts(self) -> Mapping[str, str]:
        return self.shown.facts()

    def conditions(self) -> Mapping[str, bool]:
        return self.shown.conditions()

    def unfinished(self) -> bool:
        return self.shown.unfinished()

    def adjustments(self) -> Mapping[Control[Any], Mapping[str, Any]]:
        return self.site.selection.menus()


def with_data(scene: DetectionScene) -> bool:
    return c.has_data(scene.state)


def without_data(scene: DetectionScene) -> bool:
    return c.designing(scene.state)


def tuned(build: Callable[[SiteTuning], T]) -> Callable[[DetectionScene], T | None]:
    """Return a panel's builder that waits until the recordings are measured."""
    return lambda scene: None if scene.site.unfinished() else build(scene.site)


def other_ways(scene: DetectionScene) -> Component:
    simulated = parts.link("Try a simulated site", "/detection", "example=site", "", keeps=c.DESIGN)
    white = parts.link("Design for white noise", "/detection", "", "", keeps=c.DESIGN)
    is_site = scene.state[source.EXAMPLE] == "site" and not source.uploaded(scene.state)
    return html.Div(
        parts.actions(None if is_site else simulated, white if with_data(scene) else None), className="links"
    )


def actions(scene: DetectionScene) -> Component | None:
    if with_data(scene):
        return scene.site.actions()
    if not scene.state[c.BACK]:
        return None
    # A link may hold only a recording's noise and voltage, and a threshold from those would fire on the recording.
    back = parse_query(scene.state[c.BACK])
    keys = [control.key for control in [*source.UNSEEN, *source.CHANNELS, source.RATE, NOMINAL]]
    query = {"example": "earth-fault", "back": scene.state[c.BACK]} | {key: back[key] for key in keys if key in back}
    return parts.actions(parts.link("Tune on the recording itself", "/detection", urlencode(query), "button primary"))


def picker(scene: DetectionScene) -> Component | None:
    """The top of a file that could not be measured, since the cure is often to name its columns."""
    return scene.site.selection.picker() if len(scene.site.selection.sources) == 1 else None


def listing(table: Table, label: str) -> Component:
    return parts.table(*table, label, "listing") if table.rows else html.P("None.", className="absent")


Card = Panel[DetectionScene]
BARS = "Bars: 95% intervals of the Monte Carlo points."
AT_EQUAL_ALARMS = "The three triggers at equal false alarms"


def law(statistic: Statistic) -> Card:
    """Return the card with a statistic's exact laws over their Monte Carlo histograms."""
    return Card(
        f"law-{statistic}",
        NAMES[statistic],
        lambda s: s.white.triggers.histograms(statistic),
        lambda s: s.white.triggers.note(statistic),
        width=4,
    )


# fmt: off
COMPARISON = Card("detectors", "Which detector", tuned(SiteTuning.comparison), lambda s: s.site.tuning.recommendation,
                  width=12)

PICKER = Card("picker", "The top of the file", picker,
              "If the voltages are here, pick them under Reading. Give the sample rate if no column is time.", width=12)

PAGE = Page(
    name="detection",
    scene=DetectionScene,
    unseen=[*source.UNSEEN, c.ONLY, c.UNIT, c.BACK],
    downloads={"sheet": lambda s: s.site.as_sheet(), "json": lambda s: s.site.as_json(),
               "detector": lambda s: s.site.as_detector()},
    above=[source.PHONE_BUTTON],
    below=[Slot("actions", actions)],
    groups=[
        Group("Your site's recordings", [
            source.drop_zone([c.ONLY, c.BACK, NOMINAL], "backtest"),
            Slot("status", lambda s: s.site.status() if with_data(s) else None),
            Slot("ways", other_ways),
        ]),
        Group("Question", [c.SOLVE, c.RULE, c.THRESHOLD, c.LEVEL, c.PER, c.PER_DAY, c.PER_WINDOW, c.DEPTH,
                           c.PROBABILITY, c.PHASES]),
        Group("Selected trigger", [c.STATISTIC, c.DETECTOR, c.CONFIRM, c.SLIDING], when=c.has_data),
        Group("Reading", [*source.CHANNELS, source.RATE, NOMINAL], folded=True, when=c.has_data),
        Group("Curves", [c.INDICES], tabs=["snr"], when=c.designing),
        Group("Supply and instrument",
              [c.VOLTAGE, c.NOISE, c.SAMPLES, c.UNBALANCE, c.LEAN, Slot("measures", lambda s: s.white.measures())],
              when=c.designing),
        Group("Window", [CYCLES, WINDOW, c.F0], folded=True, when=c.designing),
        Group("Monte Carlo", [c.TRIALS, SEED], folded=True, when=c.designing),
    ],
    tabs=[
        Tab("design", "Sag depth and ROC", [
            Card("depth", "Detection against sag depth",
                 lambda s: charts.against_depth(s.white.design, s.state[c.TRIALS], s.state[SEED]), BARS,
                 height="tall"),
            Card("roc", "Detection against false alarms", lambda s: s.white.roc(),
                 "The ROC: each curve is one sag, and the threshold moves along it.", height="tall"),
        ], available=without_data),
        Tab("compare", "Which trigger", [
            Card("white-triggers", AT_EQUAL_ALARMS, lambda s: s.white.triggers.picture(),
                 lambda s: f"Shorter is better. {s.white.triggers.role()}", width=12),
            *(law(statistic) for statistic in NAMES),
        ], available=without_data),
        Tab("errors", "False alarms and wrong types", [
            Card("alarms", "False alarms against the threshold", lambda s: charts.against_threshold(s.white.design),
                 "For white Gaussian noise. Dotted: one a day.", height="tall"),
            Card("wrong", "Wrong type against sag depth", lambda s: charts.wrong_type(s.white.design),
                 "By the sector rule, detected or not. A guess is wrong five times in six.", height="tall"),
        ], available=without_data),
        Tab("snr", "Against SNR", [
            Card("snr", "Detection against SNR",
                 lambda s: charts.against_snr(s.white.design, s.state[c.INDICES],
                                              s.state[c.TRIALS], s.state[SEED]),
                 f"One curve for each noise-free shape index (SI). {BARS}", width=7, height="tall"),
            Card("wrong-snr", "Wrong type against SNR",
                 lambda s: charts.wrong_type_against_snr(s.white.design, s.state[c.TRIALS], s.state[SEED]),
                 "For a sag in the middle of its sector.", width=5, height="tall"),
        ], available=without_data),
        Tab(TRIGGERS_TAB, "Which trigger", [
            PICKER,
            Card("triggers", AT_EQUAL_ALARMS, tuned(lambda s: shallowest_sags(depths_of(s.tuning.statistics))),
                 lambda s: f"Shorter is better. Each has a sliding reference. {s.site.tuning.shape_index_role}",
                 width=8),
            Card("meter", "With an ordinary meter", tuned(lambda s: parts.bullets(s.tuning.meter_advice)), width=4),
            Card("trigger-table", "The settings", tuned(SiteTuning.triggers),
                 "Each has the same budget, and the same events set aside. The depths are the shallowest that are "
                 "caught. Click a name to select it.", width=12),
        ], available=lambda s: with_data(s) and not c.fixed(s.state)),
        Tab("backtest", "Back-test", [
            PICKER,
            Card("rates", "False alarms against the threshold",
                 tuned(lambda s: site_charts.against_threshold(s.study, s.tuning)),
                 lambda s: f"Dotted: one alarm in all the data. {tuning_fields.white_noise_gap(s.site.tuning)}"),
            Card("history", "The back-test", tuned(lambda s: site_charts.over_time(s.study, s.tuning)),
                 "The lowest and highest window at each time. Crossings under a second apart are one alarm."),
            COMPARISON,
            Card("expected", "False alarms",
                 tuned(lambda s: parts.readout(tuning_fields.alarms(s.tuning), "readout columns")), width=12),
        ], available=with_data),
        Tab("caught", "What it catches", [
            Card("one-phase", "Sags on one phase", tuned(lambda s: site_charts.against_depth(s.study, s.tuning, 1)),
                 "Ideal sags, added to this site's healthy supply."),
            Card("two-phase", "Sags on two phases", tuned(lambda s: site_charts.against_depth(s.study, s.tuning, 2)),
                 "The cases differ in which phases drop or, for the shape index, in the angle to the unbalance."),
            COMPARISON,
            Card("coverage", "Caught and not caught",
                 tuned(lambda s: parts.bullets(tuning_fields.coverage(s.tuning))), width=12),
        ], available=with_data),
        Tab("data", "Data used", [
            Card("summary", "The site",
                 tuned(lambda s: parts.readout(tuning_fields.data(s.tuning), "readout columns")), width=12),
            Card("aside", "Events set aside", tuned(lambda s: listing(tuning_fields.events(s.tuning), "Events")),
                 "Each with the second that follows it. They are no false alarms.", width=12),
            Card("recordings", "Recordings",
                 tuned(lambda s: listing(tuning_fields.recordings(s.tuning), "Recordings")), width=12),
        ], available=with_data),
    ],
)
# fmt: on

dash.register_page(__name__, **registration(PAGE))

"""The controls that hold a study's settings."""

from typing import Any, cast

import spacevec_core as sv
from spacevec_app.kit import Choice, Control, Day, Number, Phrase, State
from spacevec_app.kit.controls import BadValueError
from spacevec_app.scenes.event_table import MONITOR
from spacevec_core.events.rating.curves import ToleranceCurve
from spacevec_core.installation import Transformer
from spacevec_core.site_study.settings import USUAL_WINDOW_S, Grouping
from spacevec_core.site_study.tolerance import steps_text

OWN = "own"


class _Steps(Phrase[ToleranceCurve | None]):
    def parse(self, text: str) -> ToleranceCurve | None:
        try:
            return sv.tolerance_curve(text) if text else None
        except sv.ParameterError as error:
            raise BadValueError(f"the steps of a curve. {str(error).removesuffix('.')}") from error


# fmt: off
START = Day("since", "First day", "", help="The first day on which the monitors ran. Rates are taken over this period.")
END = Day("until", "Up to", "", help="The first day that is left out.")
CURVE = Choice("withstands", "The equipment withstands", "semi-f47",
               {key: curve.name for key, curve in sv.CURVES.items()} | {OWN: "Your own steps"}, menu=True,
               help="An event beyond this curve counts as a trip.")
STEPS = _Steps("steps", "Steps", "", when=CURVE.is_(OWN),
               help="The lowest voltage that is withstood, and for how long. After the last step no sag is withstood.")
BEHIND = Choice("behind", "Behind a transformer", "none", {"none": "None", "Dy11": "Dy11", "Dy1": "Dy1"},
                help="Shows each event as it arrives behind an ideal delta–star transformer.")
WINDOW = Number("aggregate", "Count once within", USUAL_WINDOW_S, 0, 1e9, unit="s",
                help="A monitor's events within this time count once, as their worst. "
                     "Those of all monitors are one incident.")
GROUP_BY = Choice("monitors", "Tell monitors apart by", "recorder",
                  {"recorder": "Recorder, or else folder", "folder": "Folder",
                   "name": "File name, less its date", "file": "File: each is a monitor"}, menu=True,
                  resets=[MONITOR])
# fmt: on
SETTINGS: list[Control[Any]] = [START, END, CURVE, STEPS, BEHIND, WINDOW, GROUP_BY]


def transformer(state: State) -> Transformer | None:
    return None if state[BEHIND] == "none" else cast(Transformer, state[BEHIND])


def ends_too_early(state: State) -> bool:
    start, end = state[START], state[END]
    return bool(start and end and end <= start)


def settings(state: State, saved: sv.StudySettings) -> sv.StudySettings:
    """Return what the controls say. `saved` supplies the name and upper limit of a curve whose steps are unchanged."""
    curve = sv.CURVES.get(state[CURVE]) or state[STEPS] or sv.SEMI_F47
    if state[CURVE] == OWN and saved.curve not in sv.CURVES.values():
        curve = saved.curve if state.texts[STEPS.key] == steps_text(saved.curve.lower) else curve
    return sv.StudySettings(
        start=state[START],
        end=None if ends_too_early(state) else state[END],
        aggregate_s=state[WINDOW],
        curve=curve,
        behind=transformer(state),
        group_by=cast(Grouping, state[GROUP_BY]),
    )


def texts_of(saved: sv.StudySettings) -> dict[str, str]:
    """Return the texts that give these settings, by the controls' keys."""
    standard = next((key for key, curve in sv.CURVES.items() if curve == saved.curve), None)
    return {
        START.key: str(saved.start or ""),
        END.key: str(saved.end or ""),
        CURVE.key: standard or OWN,
        STEPS.key: "" if standard else steps_text(saved.curve.lower),
        BEHIND.key: saved.behind or "none",
        WINDOW.key: f"{saved.aggregate_s:.12g}",
        GROUP_BY.key: saved.group_by,
    }

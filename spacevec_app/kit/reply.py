"""The server's half of a page: one request with the controls' texts in, everything that is on show out."""

import logging
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

import numpy as np
import orjson
from dash import html
from dash.development.base_component import Component

from spacevec_app.kit import lessons, parts
from spacevec_app.kit.live import Run
from spacevec_app.kit.page import SHOWN, STEP, Drawing, Page, Panel, Scene
from spacevec_app.text import without_flags
from spacevec_core import SpacevecError
from spacevec_core.notices import notice

T = TypeVar("T")

UNEXPECTED = "Spacevec could not compute this. That is a fault of ours; the server's log has the details."
_log = logging.getLogger(__name__)


@notice()
def bad_value_in_link(key: str, advice: str) -> str:
    return f"The link's “{key}” is not valid. {advice}"


def _attempt(build: Callable[[], T]) -> tuple[T | None, str | None]:
    """Return a result, or the sentence that says why there is none."""
    try:
        return build(), None
    except SpacevecError as error:
        return None, str(error)
    except Exception:
        _log.exception("A page failed")
        return None, UNEXPECTED


def respond(page: Page[Any], query: Mapping[str, Any], run: Run) -> dict[str, Any]:
    scene = page.open(query, run)
    tabs = [tab for tab in page.tabs if tab.available is None or _attempt(partial(tab.available, scene))[0]]
    tab = next((tab for tab in tabs if tab.key == scene.tab), tabs[0])
    scene.tab = tab.key
    answer, problem = _attempt(scene.answer)
    warnings = [] if problem else list(_attempt(scene.warnings)[0] or ())
    unseen = [control for control in page.controls if control not in page.widgets]
    warnings += [bad_value_in_link(c.key, scene.state.errors[c.key]) for c in unseen if c.key in scene.state.errors]
    headline = html.P(
        parts.explained(answer or problem or ""), id="answer", className="answer problem" if problem else "answer"
    )
    slots = {
        "answer": [headline, *(html.P(parts.explained(warning), className="warning") for warning in warnings)],
        "lesson": _attempt(lambda: lessons.tour(page, scene) or lessons.credit(page, scene.state))[0],
        **{slot.key: _attempt(partial(slot.build, scene))[0] for slot in page.slots},
    }
    step = lessons.current_step(page, scene.state)
    featured = getattr(step or lessons.figure(page, scene.state), "panel", None)
    ordered = sorted(tab.panels, key=lambda panel: panel.key != featured)
    panels = {panel.key: shown for panel in ordered if (shown := _panel(panel, scene, problem))}
    return {
        "slots": slots,
        "panels": panels,
        "featured": featured if featured in panels or not step else next(iter(panels), None),
        "step": step and {"place": f"{scene.state[STEP]} {scene.state[SHOWN]}", "controls": step.controls},
        "tab": tab.key,
        "tabs": [tab.key for tab in tabs],
        "hidden": sorted(page.hidden(scene.state, tab.key, _attempt(scene.unused)[0] or ())),
        "errors": {control.key: words for control, words in (_attempt(scene.objections)[0] or {}).items()}
        | scene.state.errors,
        "adjustments": {control.key: props for control, props in (_attempt(scene.adjustments)[0] or {}).items()},
        "adopted": scene.adopted,
        "run": run.report,
        "unfinished": bool(_attempt(scene.unfinished)[0]),
    }


def _panel(panel: Panel[Any], scene: Scene, reported: str | None) -> dict[str, Any] | None:
    built, problem = _attempt(lambda: panel.build(scene))
    if built is None:
        return {"body": html.P(problem, className="absent")} if problem not in (None, reported) else None
    note = panel.note if isinstance(panel.note, str) else _attempt(partial(panel.note, scene))[0]
    shown: dict[str, Any] = {"note": parts.explained(note or "")}
    if isinstance(built, Drawing):
        return shown | {"svg": built.svg, "narrow": built.narrow_svg, "animation": built.animation}
    return shown | {"figure" if isinstance(built, dict) else "body": built}


def encode(reply: Mapping[str, Any]) -> bytes:
    return without_flags(orjson.dumps(reply, default=_plain, option=orjson.OPT_SERIALIZE_NUMPY))


def _plain(value: Any) -> Any:
    if isinstance(value, Component):
        # As `to_plotly_json`, which asks for every possible property and so takes a tenth of a slider step.
        own = vars(value)
        props = {key: own[key] for key in own if not key.startswith(("_", "available_"))}
        return {"props": props, "type": value._type, "namespace": value._namespace}
    if isinstance(value, np.ndarray):
        return value.tolist()
    raise TypeError(f"A {type(value).__name__} cannot be sent to the browser.")

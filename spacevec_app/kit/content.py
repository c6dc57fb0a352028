"""The words of the product, kept as TOML under content/: titles, presets, tours, equations, terms and the gallery."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

_FOLDER = Path(__file__).parents[1] / "content"
OTHERWISE = "otherwise"
"""The condition of a step's last wording, which always holds."""


def parse_query(query: str) -> dict[str, str]:
    return dict(parse_qsl(query, keep_blank_values=True))


@dataclass(frozen=True)
class Step:
    """One idea of a tour. `before` and `after` are query strings."""

    title: str
    ask: str
    before: str
    after: str
    explain: Mapping[str, str]
    """A wording for each of some of the scene's conditions. The first that holds is shown, with the facts that it
    names in braces. Between them, the wordings must be true for any value of the step's controls."""
    panel: str
    """The key of the panel that the step speaks of."""
    controls: list[str]
    """The keys of the controls that the step's slide shows."""
    run: bool = False
    """Whether the step asks for Run once its outcome is shown. A clicker's next press then starts it."""

    def settings(self, number: int, shown: bool) -> dict[str, str]:
        outcome = parse_query(self.after) | {"shown": "1"} if shown else {}
        return parse_query(self.before) | {"step": str(number)} | outcome


@dataclass(frozen=True)
class Content:
    title: str
    intro: str
    equations: str
    """Markdown with TeX."""
    presets: Mapping[str, str]
    """The query string of each label."""
    tour: tuple[Step, ...]
    tour_ignores: list[str]
    """The keys of controls that only change how things are drawn, and so leave the tour's words true."""


@cache
def load_toml(name: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class PaperFigure:
    """A result figure of a paper, as one panel of a page at some settings."""

    id: str
    paper: str
    credit: str
    number: int
    title: str
    shows: str
    page: str
    panel: str
    query: str


@cache
def paper_figures() -> dict[str, PaperFigure]:
    figures = (
        PaperFigure(f"{paper['id']}-{figure['number']}", paper["title"], paper["credit"], **figure)
        for paper in load_toml("gallery")["papers"]
        for figure in paper["figures"]
    )
    return {figure.id: figure for figure in figures}


def _step(data: dict[str, Any]) -> Step:
    if isinstance(data["explain"], str):
        data = data | {"explain": {OTHERWISE: data["explain"]}}
    return Step(**data)


@cache
def load_content(name: str) -> Content:
    data = load_toml(name)
    return Content(
        data["title"],
        data["intro"],
        data.get("equations", ""),
        data.get("presets", {}),
        tuple(map(_step, data.get("tour", ()))),
        data.get("tour_ignores", []),
    )

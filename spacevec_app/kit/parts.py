"""Small pieces of markup that pages share."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from itertools import chain, repeat
from typing import Any, TypeAlias

from dash import get_relative_path, html
from dash.development.base_component import Component

from spacevec_app.kit.content import load_toml
from spacevec_app.kit.controls import Control
from spacevec_app.text import typeset

Cell: TypeAlias = str | Component


def attributes(**values: Any) -> dict[str, Any]:
    """Return HTML attributes whose names have hyphens, such as aria_label for aria-label."""
    return {name.replace("_", "-"): value for name, value in values.items() if value is not None}


@cache
def _terms() -> re.Pattern[str]:
    """A term of ordinary words also counts with a capital, as at the start of a label."""
    forms = {form for term in load_toml("terms") for form in (term, term[0].upper() + term[1:])}
    return re.compile(rf"\b({'|'.join(sorted(map(re.escape, forms), key=len, reverse=True))})\b")


def _meaning(term: str) -> str:
    terms = load_toml("terms")
    return str(terms.get(term) or terms[term[0].lower() + term[1:]])


@cache
def _term(term: str) -> html.Span:
    return html.Span(term, className="term", tabIndex=0, **attributes(data_tip=_meaning(term)))


def explained(sentence: str) -> list[Cell]:
    """Return a text in which each term of the glossary explains itself where it first appears."""
    pieces: list[Cell] = []
    seen = set()
    for index, piece in enumerate(_terms().split(typeset(sentence))):
        if index % 2 and piece not in seen:
            seen.add(piece)
            pieces.append(_term(piece))
        elif piece:
            pieces.append(piece)
    return pieces


def link(
    label: Any, path: str, query: str = "", style: str = "button", *, keeps: Sequence[Control[Any]] = (), **more: Any
) -> html.A:
    """Return a link to one of our routes. One to the page in view sets its controls without a reload.

    A control that the query leaves out goes to its default. One in `keeps` stays as the user left it on that page.
    """
    address = get_relative_path(path) + (f"?{query}" if query else "")
    kept = " ".join(control.key for control in keeps) or None
    return html.A(label, href=address, className=style, **attributes(data_keeps=kept, **more))


def download_path(page: str, name: str, query: str) -> str:
    return f"{get_relative_path(f'/download/{page}/{name}')}?{query}"


def download(label: str, page: str, name: str, query: str) -> html.A:
    return html.A(label, href=download_path(page, name, query), download="", className="button")


def setter(label: Any, changes: Mapping[str, object], style: str = "button", **more: Any) -> html.Button:
    """Return a button that changes some controls and leaves the rest."""
    patch = json.dumps({key: str(value) for key, value in changes.items()})
    return html.Button(label, type="button", className=style, **attributes(data_set=patch, **more))


def actions(*items: Cell | None) -> html.Div:
    return html.Div([item for item in items if item is not None], className="actions")


def table(
    header: Sequence[Cell],
    rows: Iterable[Sequence[Cell]],
    label: str,
    style: str = "numbers",
    cell_names: Sequence[str | None] = (),
) -> html.Div:
    """Return a table whose first column names its rows. It scrolls sideways where it does not fit.

    With `cell_names`, one for each column after the first, a narrow screen shows each row as a card of named values.
    """

    def row(name: Cell, *cells: Cell) -> html.Tr:
        named = zip(cells, chain(cell_names, repeat(None)), strict=False)
        return html.Tr([html.Th(name, scope="row"), *(html.Td(each, **attributes(data_name=n)) for each, n in named)])

    head = html.Thead(html.Tr([html.Th(cell, scope="col") for cell in header]))
    body = html.Tbody([row(*cells) for cells in rows])
    whole = html.Table([head, body], className=style)
    return html.Div(whole, className="scroller", tabIndex=0, role="group", **attributes(aria_label=label))


@lru_cache(maxsize=256)
def _name(name: str) -> html.Dt:
    return html.Dt(explained(name))


def readout(pairs: Mapping[str, Cell], style: str = "readout") -> html.Dl:
    """Return named values."""
    return html.Dl([html.Div([_name(name), html.Dd(value)]) for name, value in pairs.items()], className=style)


def bullets(sentences: Iterable[str]) -> html.Ul:
    return html.Ul([html.Li(explained(sentence)) for sentence in sentences], className="bullets")

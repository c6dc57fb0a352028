"""The figures of the five papers, each a link to an ordinary page with the paper's parameters."""

from typing import Any

import dash
from dash import html
from dash.development.base_component import Component

from spacevec_app.kit import parts
from spacevec_app.kit.content import PaperFigure, load_toml, paper_figures

GALLERY = load_toml("gallery")


def card(figure: PaperFigure) -> Component:
    picture = html.Img(src=dash.get_relative_path(f"/thumbnail/{figure.id}.svg"), alt="")
    inside = [picture, html.H3(f"Fig. {figure.number}: {figure.title}"), html.P(figure.shows)]
    return parts.link(inside, f"/{figure.page}", f"figure={figure.id}&{figure.query}".rstrip("&"), "card")


def section(paper: dict[str, Any]) -> Component:
    cards = html.Div([card(f) for f in paper_figures().values() if f.paper == paper["title"]], className="cards")
    return html.Section([html.H2(paper["title"]), html.P(paper["credit"]), cards], className="paper")


def layout(**_query: object) -> Component:
    heading = [html.H1(GALLERY["title"]), html.P(GALLERY["intro"], className="intro")]
    return html.Div([*heading, *map(section, GALLERY["papers"])], id="gallery", className="page plain")


dash.register_page(__name__, path="/gallery", title=f"{GALLERY['title']} · Spacevec", layout=layout)

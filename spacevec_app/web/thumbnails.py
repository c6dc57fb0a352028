"""The gallery's pictures: each is the panel that its card opens, drawn small."""

import re
from functools import cache
from typing import Any

from spacevec_app.figures.svg import thumbnail
from spacevec_app.kit import Drawing, Page
from spacevec_app.kit.content import PaperFigure, parse_query
from spacevec_app.runtime.site import SITE

_TRIALS = "10000"


@cache
def _style() -> str:
    """An image cannot see the page's colours, but it is told the page's colour scheme."""
    palette = (SITE / "assets" / "00-theme.css").read_text(encoding="utf-8")
    light, dark = re.findall(r"\{([^{}]*--phase-a[^{}]*)\}", re.sub(r"color-scheme:.*;|/\*.*\*/", "", palette))
    rules = f"{light}background:var(--card);font-family:system-ui,sans-serif"
    return " ".join(f"<style>:root{{{rules}}}@media(prefers-color-scheme:dark){{:root{{{dark}}}}}</style>".split())


def picture(page: Page[Any], figure: PaperFigure) -> str:
    scene = page.open(parse_query(figure.query) | {"trials": _TRIALS})
    built = next(panel for panel in page.panels if panel.key == figure.panel).build(scene)
    svg = (built.svg or "") if isinstance(built, Drawing) else thumbnail(built) if isinstance(built, dict) else ""
    return svg.replace(">", ">" + _style(), 1)

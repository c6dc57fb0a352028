"""A picture that is not Plotly's."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Drawing:
    """An SVG that we wrote ourselves, or the data of an animation that the browser draws."""

    svg: str | None = None
    narrow_svg: str | None = None
    """For a phone, where `svg` would have to scroll."""
    animation: Mapping[str, Any] | None = None

"""A sheet to draw circuits on, as SVG."""

from collections.abc import Sequence
from html import escape

from spacevec_core.figures.base import EXACT, INK, MUTED

FAULT = "var(--wrong)"


class Sheet:
    def __init__(self, width: int, height: int, description: str, font: float = 14) -> None:
        self._width, self._height, self._description = width, height, description
        self._font = font
        self._parts: list[str] = []

    def wire(self, path: str, colour: str = INK, width: float = 1.8) -> None:
        self._parts.append(f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>')

    def label(self, x: float, y: float, words: str, colour: str = INK, anchor: str = "middle") -> None:
        self._parts.append(f'<text x="{x}" y="{y}" fill="{colour}" text-anchor="{anchor}">{escape(words)}</text>')

    def ring(self, x: float, y: float, radius: float, colour: str = INK, fill: str = "var(--card)") -> None:
        self._parts.append(
            f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{fill}" stroke="{colour}" stroke-width="1.8"/>'
        )

    def box(self, x: float, y: float, name: str, value: str = "", colour: str = INK) -> None:
        """An impedance in a horizontal wire."""
        self._parts.append(
            f'<rect x="{x - 27}" y="{y - 9}" width="54" height="18" fill="var(--card)" stroke="{colour}" '
            'stroke-width="1.8"/>'
        )
        self.label(x, y - 16, name, colour)
        self.label(x, y + 27, value, MUTED)

    def controlled(self, x: float, y: float, name: str, value: str) -> None:
        """A controlled source in a horizontal wire."""
        self._parts.append(
            f'<path d="M{x - 20} {y}l20 -14l20 14l-20 14z" fill="var(--card)" stroke="{FAULT}" stroke-width="1.8"/>'
        )
        self.label(x, y + 4, "+ −", FAULT)
        self.label(x, y - 20, name, FAULT)
        self.label(x, y + 31, value, MUTED)

    def current(self, x: float, y: float, words: str, anchor: str = "middle") -> None:
        """An arrow to the right on a horizontal wire."""
        self.wire(f"M{x - 7} {y - 5}l7 5l-7 5", EXACT, 2.2)
        self.label(x, y - 10, words, EXACT, anchor)

    def transformer(self, x: float, top: float, colour: str = INK) -> None:
        """Two coils 40 apart and 80 high, the first at x."""
        left, right = (f"M{x + 40 * side} {top}v12" + f"a7 7 0 0 {1 - side} 0 14" * 4 + "v12" for side in (0, 1))
        self.wire(f"{left}{right}M{x + 17} {top + 12}v56m6 0v-56", colour, 2.2)

    def source(self, x: float, y: float) -> None:
        self.ring(x, y, 17)
        self.wire(f"M{x - 10} {y}q5 -12 10 0t10 0")

    def ground(self, x: float, y: float, colour: str = INK) -> None:
        self.wire(f"M{x - 12} {y}h24M{x - 7} {y + 5}h14M{x - 2} {y + 10}h4", colour)

    def svg(self, rows: Sequence[int] = (0,)) -> str:
        """Return the sheet, or stretches of it that start at each of `rows`, one under the other."""
        width, height, content = self._width - rows[-1], self._height, "".join(self._parts)
        stretches = "".join(
            f'<svg y="{row * height}" width="{width}" height="{height}" viewBox="{x} 0 {width} '
            f'{height}">{content}</svg>'
            for row, x in enumerate(rows)
        )
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {len(rows) * height}" role="img" '
            f'aria-label="{escape(self._description)}" '
            f'font-size="{self._font}" text-anchor="middle" stroke-linejoin="round">'
            f"{stretches}</svg>"
        )

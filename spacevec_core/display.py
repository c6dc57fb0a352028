"""A result at a glance: a short `repr`, and HTML for a notebook."""

from collections.abc import Sequence
from html import escape

import numpy as np
import pandas as pd

_LONGEST_TEXT = 160
_LONGEST_EXACT = 10
"""A number of up to this many characters is shown whole, so that a threshold can be typed back in."""
_MOST_ROWS = 20
_MOST_WARNINGS = 10


def brief(result: object, *names: str, **more: object) -> str:
    """Return a `repr` with the attributes of these names, and then `more`. Those that are None or "" are left out."""
    values = {name: getattr(result, name) for name in names} | more
    shown = [f"{name}={text}" for name, value in values.items() if (text := _short(value))]
    return f"<{' '.join([type(result).__name__, *shown])}>"


def _short(value: object) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str):
        return value and repr(value if len(value) <= _LONGEST_TEXT else f"{value[:_LONGEST_TEXT]}…")
    if isinstance(value, float | complex):
        return _number(value)
    return "" if value is None else str(value)


def _number(value: float | complex) -> str:
    if len(repr(value)) <= _LONGEST_EXACT:
        return repr(value).removesuffix(".0")
    return f"{value:.0f}" if isinstance(value, float) and 1e4 <= abs(value) < 1e9 else f"{value:.4g}"


def as_html(title: str, sentences: Sequence[str], warnings: Sequence[str], table: pd.DataFrame) -> str:
    """Return a result for a notebook. All text is escaped, as names and notes come from users' files."""
    parts = [f"<p><b>{escape(title)}</b></p>", *(f"<p>{escape(each)}</p>" for each in sentences if each)]
    if len(table):
        filled = table.dropna(axis="columns", how="all").astype(object)
        cells = filled.where(filled.notna(), "").map(lambda cell: _number(cell) if isinstance(cell, float) else cell)
        cells.columns = [name.replace("_", " ") for name in cells.columns]  # Long headings can then wrap.
        parts.append(cells.to_html(index=False, border=0, max_rows=_MOST_ROWS, escape=True))
    if len(table) > _MOST_ROWS:
        parts.append(f"<p>These are {_MOST_ROWS} of {len(table):,} rows; <code>to_frame</code> gives them all.</p>")
    listed = [f"Warning: {each}" for each in warnings[:_MOST_WARNINGS]]
    if len(warnings) > _MOST_WARNINGS:
        listed.append(f"And {len(warnings) - _MOST_WARNINGS:,} more in “warnings”.")
    if listed:
        parts.append(f"<ul>{''.join(f'<li>{escape(each)}</li>' for each in listed)}</ul>")
    # These classes keep a notebook from reading a $ in a name as the start of a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

"""Several figures as one."""

from collections.abc import Sequence
from itertools import accumulate

from spacevec_core.figures.base import Figure

_GAP = 0.035  # between two rows, as a share of the height


def stacked(rows: Sequence[Figure], heights: Sequence[float]) -> Figure:
    """Return figures as one, on the x axis of the first. Of the others' shapes, only the levels are kept."""
    unit = (1 - _GAP * (len(rows) - 1)) / sum(heights)
    tops = accumulate((-unit * height - _GAP for height in heights), initial=1.0)
    layout, data = dict(rows[0]["layout"]), []
    layout["shapes"] = [shape for shape in layout["shapes"] if shape.get("xref") != "paper"]
    for number, (row, height, top) in enumerate(zip(rows, heights, tops, strict=False), 1):
        name = f"y{number}" if number > 1 else "y"
        domain = [round(max(top - unit * height, 0), 4), round(top, 4)]
        layout[f"yaxis{name[1:]}"] = row["layout"]["yaxis"] | {"domain": domain, "nticks": 5}
        layout["shapes"] += [s | {"yref": name} for s in row["layout"]["shapes"] if s.get("xref") == "paper"]
        layout["xaxis"] = layout["xaxis"] | {"anchor": name}
        data += [trace | {"yaxis": name} for trace in row["data"]]
    return {"data": data, "layout": layout}


def unlisted(row: Figure) -> Figure:
    """Return a figure whose traces are left out of the legend."""
    return row | {"data": [trace | {"showlegend": False} for trace in row["data"]]}

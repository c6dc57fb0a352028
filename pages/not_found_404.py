"""What an unknown address shows."""

import dash
from dash import html

from spacevec_app.kit import parts

layout = html.Div(
    [
        html.H1("There is no such page"),
        html.P(["Check the address, or ", parts.link("start from the home page", "/", style=""), "."]),
    ],
    className="page plain",
)

dash.register_page(__name__, title="Not found · Spacevec", layout=layout)

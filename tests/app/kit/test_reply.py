import orjson
from dash import html
from plotly.io.json import to_json_plotly

from spacevec_app.kit import parts
from spacevec_app.kit.reply import encode


def test_components_are_sent_as_dash_itself_would_send_them():
    tree = html.Div(
        [parts.readout({"Shape index": "0.9"}), parts.setter("Go", {"a": 1}, id="go"), html.Hr()], hidden=True
    )
    assert orjson.loads(encode({"tree": tree})) == orjson.loads(to_json_plotly({"tree": tree}))

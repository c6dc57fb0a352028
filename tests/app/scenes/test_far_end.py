"""The far end's recording on the Classify page."""

import csv
import io
import json
from urllib.parse import urlencode

import spacevec_core as sv
from tests.simulation.two_sources import TwoSources

NEAR, FAR = map(sv.to_csv, TwoSources().recordings("ag", 0.7, ohms=10))
LINE = {"z1": "3+34j", "km": "100"}


def test_the_far_end_is_an_upload_of_its_own_or_a_recording_of_the_same(user):
    apart = {"upload": user.upload({"near.csv": NEAR}), "remote": user.upload({"far.csv": FAR})}
    together = {"upload": user.upload({"a.csv": NEAR, "far.csv": FAR}), "remote": "2"}
    for query in (apart, together):
        answer = user.ask("classify", query | LINE).text("answer")
        assert all(words in answer for words in ("70 km", "both ends", "far.csv", "3+34j"))
    assert "Enter Z₁" in user.ask("classify", apart).text("far-end")


def test_a_far_end_that_is_removed_is_no_longer_used(user):
    query = {"upload": user.upload({"near.csv": NEAR}), "remote": user.upload({"far.csv": FAR})} | LINE
    assert "both ends" in user.ask("classify", query).text("answer")
    user.http.delete(f"/upload/{query['remote']}")
    assert "no longer here" in user.ask("classify", query).text("answer")


def test_every_export_states_the_line_data_and_the_far_end(user):
    query = {"upload": user.upload({"near.csv": NEAR}), "remote": user.upload({"far.csv": FAR}), "tolerance": "3"}

    def download(name):
        response = user.http.get(f"/download/classify/{name}?{urlencode(query | LINE)}")
        return response.get_data(as_text=True).lstrip("\ufeff")

    (row,) = csv.DictReader(io.StringIO(download("csv")))
    columns = ("line_z1", "line_z0", "line_km", "line_tolerance", "remote")
    assert [row[column] for column in columns] == ["3+34j", "", "100.0", "3.0", "far.csv"]
    location = json.loads(download("json"))[0]["events"][0]["location"]
    assert (location["line"], location["remote"]) == ({"z1": [3, 34], "z0": None, "km": 100, "tolerance": 3}, "far.csv")
    assert all(words in download("report") for words in ("3+34j", "far.csv"))

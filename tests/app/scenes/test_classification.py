import csv
import io
import json
import re

import numpy as np
import pytest

import spacevec_core as sv


def test_the_user_can_pick_columns_and_a_rate_from_a_preview(user):
    samples = sv.Recorder(fs=3200).record_fault(sv.RadialSystem().fault("bg")).samples
    table = io.BytesIO()
    np.savetxt(table, np.vstack([samples, samples / 2]).T, "%.1f", ",", header="p,q,m,d,e,f", comments="")
    query = {"upload": user.upload({"bare.csv": table.getvalue()})}
    refused = user.ask("classify", query)
    assert "pqmdef" in refused.body("picker")
    assert [option["value"] for option in refused["adjustments"]["va"]["options"]] == ["", *"pqmdef"]
    assert "(Sa)" in user.ask("classify", query | {"va": "q", "vb": "m", "vc": "p", "fs": "3200"}).text("answer")


def test_a_table_of_phasors_is_listed_row_by_row(user):
    table = b"Va_mag,Va_ang,Vb_mag,Vb_ang,Vc_mag,Vc_ang\n0.5,0,1,-120,1,120\n1,0,0.5,-120,0.5,120\n1,0,1,-120,1,120\n"
    query = {"upload": user.upload({"phasors.csv": table})}
    assert re.findall("Sa|Dbc", user.ask("classify", query | {"view": "events"}).body("events")) == ["Sa", "Dbc"]
    for view in ("verdict", "sure", "events", "file"):
        assert "fault of ours" not in json.dumps(user.ask("classify", query | {"view": view}))
        assert user.http.get("/download/classify/report", query_string=query | {"view": view}).status_code == 200


def test_zooming_shows_the_true_samples_and_thinning_keeps_the_peaks(user):
    samples = sv.example("long").samples[0]
    (whole,) = user.ask("classify", "example=long&from=0&to=20").traces("voltages", "Va")
    (zoomed,) = user.ask("classify", "example=long&from=10&to=10.05").traces("voltages", "Va")
    assert len(whole["y"]) <= 700
    assert (min(whole["y"]), max(whole["y"])) == pytest.approx((samples.min() / 1000, samples.max() / 1000), abs=0.002)
    assert zoomed["y"][:320] == pytest.approx(samples[64_000:64_320] / 1000, abs=0.002)


@pytest.mark.parametrize("form", ["csv", "comtrade"])
def test_a_simulated_fault_comes_back_with_its_type(user, form):
    saved = user.http.get(f"/download/faults/{form}?fault=cag&rf=5")
    name = saved.headers["Content-Disposition"].split("=")[1]
    assert "(Dca)" in user.ask("classify", {"upload": user.upload({name: saved.data})}).text("answer")
    assert "(Dca)" in user.ask(*user.ask("faults", "fault=cag&rf=5").link("exports", "Send")).text("answer")
    assert user.http.get(f"/download/faults/{form}?rf=lots").status_code == 400


def test_every_field_recording_draws_on_every_tab(user, recordings):
    with (recordings / "expected.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        path = recordings / row["file"]
        query = {
            "upload": user.upload({p.name: p.read_bytes() for p in path.parent.glob(f"{path.stem}.*")}),
            "trials": "100",
        }
        for page, view in [
            ("harmonics", "recording"),
            *(("classify", view) for view in ("verdict", "sure", "events", "file")),
        ]:
            reply = user.ask(page, query | {"view": view})
            assert "fault of ours" not in json.dumps(reply), (row["file"], view)
            assert reply["size"] < 100_000, (row["file"], view)
        report = user.http.get("/download/classify/report", query_string=query)
        assert report.status_code == 200 or row["expect"] in ("message", "no-voltage")

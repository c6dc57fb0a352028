import csv
import io
import json
import re
from dataclasses import replace

import numpy as np
import pytest

import spacevec_core as sv
from spacevec_app.kit.reply import UNEXPECTED
from spacevec_app.scenes import event_table

TABS = ("verdict", "viewer", "sure", "events", "file")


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


@pytest.fixture
def classify_as(monkeypatch):
    """Makes the page's `classify` pass each report through a function."""
    real = sv.classify
    return lambda change: monkeypatch.setattr(sv, "classify", lambda *args, **more: change(real(*args, **more)))


def every_tab(user, query):
    replies = {view: user.ask("classify", query | {"view": view}) for view in TABS}
    for view, reply in replies.items():
        assert UNEXPECTED not in json.dumps(reply), view
        assert reply["tab"] == view
        assert all(reply["slots"][slot] for slot in ("exports", "reading", "status"))
        for name in ("report", "csv", "json"):
            assert user.http.get(f"/download/classify/{name}", query_string=query | {"view": view}).status_code == 200
    return replies


def test_an_unknown_noise_of_zero_shows_as_unknown(new_user, classify_as):
    classify_as(lambda report: replace(report, noise=0.0, noise_source="unknown", holds="phasors"))
    replies = every_tab(new_user(cache_bytes=10**7), {"example": "long"})
    assert "NoiseunknownUnbalance" in replies["verdict"].text("reading")


def test_an_event_without_typing_is_drawn_on_every_tab(new_user, classify_as):
    def untyped(report):
        return replace(report, events=tuple(sv.Event.of(each, verdict="A sag.") for each in report.events))

    classify_as(untyped)
    user, query = new_user(cache_bytes=10**7), {"example": "long", "event": "3", "overlay": "1.1_1.2"}
    replies = every_tab(user, query)
    assert replies["verdict"].body("details").startswith("Type—Confidence—")
    assert "types" not in replies["sure"]["panels"]
    first, last = replies["verdict"]["panels"]["voltages"]["figure"]["layout"]["xaxis"]["range"]
    assert first < sv.classify(sv.example("long")).events[2].start_s < last
    for key in event_table.SORT.options:
        assert user.ask("classify", query | {"view": "events", "sort": key}).body("events").count("sag") == 3
    assert "0 of 3" in user.ask("classify", query | {"view": "events", "type": "Sa"}).body("events")


def test_the_batch_tab_shows_a_batch_only_if_there_is_one(user, fault_csv):
    def ask(upload, view="batch"):
        while (reply := user.ask("classify", {"upload": upload, "view": view}))["unfinished"]:
            pass
        return reply

    single = user.upload({"a.csv": fault_csv()})
    assert (ask(single)["tab"], ask(single).text("answer")) == ("verdict", ask(single, "verdict").text("answer"))
    several = user.upload({"bad.csv": b"?", "a.csv": fault_csv()})
    assert (ask(several)["tab"], ask(several)["tabs"]) == ("batch", ["verdict", "viewer", "sure", "file", "batch"])
    assert ask(several, "events")["tab"] == "verdict"
    user.http.delete(f"/upload/{several}")
    assert (ask(several)["tab"], ask(several)["panels"]) == ("verdict", {})


def test_noisy_repeats_of_a_phasor_series_need_a_stated_noise(user):
    rows = [f"{n / 50},{115 if 20 <= n < 30 else 230},0,230,-120,230,120" for n in range(50)]
    text = "\n".join(["time (s),Va mag,Va angle,Vb mag,Vb angle,Vc mag,Vc angle", *rows])
    query = {"upload": user.upload({"pmu.csv": text.encode()}), "view": "sure"}
    unknown, stated = (user.ask("classify", query | more)["panels"] for more in ({}, {"noise": "2"}))
    assert "figure" not in unknown["shape-index"]
    assert "figure" in unknown["types"]
    assert "figure" in stated["shape-index"]

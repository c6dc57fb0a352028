import json

import plotly.graph_objects as go
import pytest

from spacevec_app.batch import backgrounds
from spacevec_app.kit.reply import UNEXPECTED


def finished(user, page, query):
    for _ in range(50):
        if not (reply := user.ask(page, query))["unfinished"]:
            return reply
    raise AssertionError("the work never ends")


@pytest.mark.slow
@pytest.mark.parametrize("view", ["backtest", "caught", "data"])
@pytest.mark.parametrize(
    "query",
    ["", "detector=sliding", "detector=confirmed&confirm=50", "per_day=1e-9", "per_day=80000", "probability=99.999999",
     "rule=fixed", "rule=fixed&threshold=0.001", "rule=fixed&threshold=0.999999999", "nominal=400",
     "statistic=rms", "statistic=rms&detector=sliding&per_day=80000", "statistic=change&per_day=1e-9",
     "statistic=rms&rule=fixed&level=1e9", "statistic=change&rule=fixed&level=1e-9"],
)  # fmt: skip
def test_every_tab_draws_for_any_question(user, view, query):
    reply = user.ask("detection", f"example=site&view={view}&{query}")
    assert (reply["tab"], reply["tabs"][-3:], reply["errors"]) == (view, ["backtest", "caught", "data"], {})
    assert UNEXPECTED not in json.dumps(reply)
    assert len(reply["panels"]) >= 3
    assert reply["size"] < 100_000
    for panel in reply["panels"].values():
        if "figure" in panel:
            layout = go.Figure(panel["figure"]).layout
            assert all(axis.title.text and axis.range[0] < axis.range[1] for axis in (layout.xaxis, layout.yaxis))


def test_the_figures_show_the_numbers_of_the_answer(user):
    query = {"example": "site", "rule": "fixed", "threshold": "0.981"}
    reply, result = user.ask("detection", query), user.http.get("/download/detection/json", query_string=query).json
    assert len(reply.traces("history", "Alarm")[0]["x"]) == result["alarms"] > 3
    assert reply.traces("history", "Event")[0]["x"] == pytest.approx([187.3 / 60, 431.8 / 60], abs=1e-3)
    (mark,), (white,) = reply.traces("rates", "Your setting"), reply.traces("rates", "White-noise")
    assert (mark["x"], mark["y"]) == ([0.981], [pytest.approx(result["alarms_per_day"])])
    assert max(rate for x, rate in zip(white["x"], white["y"], strict=True) if x < 0.981) < 1e-3


def test_without_data_the_design_says_that_it_is_a_best_case(user, pages):
    reply = user.ask("detection", "noise=9")
    assert reply["tabs"] == ["design", "compare", "errors", "snr"]
    (warning,) = pages["detection"].open({"noise": "9"}).warnings()
    assert warning.code == "white_noise_is_a_best_case"
    assert warning in reply.text("answer")


@pytest.mark.slow
def test_a_recording_goes_from_classify_to_be_tuned_and_its_detector_comes_back(user, site_csv):
    upload = user.upload({"quiet.csv": site_csv(100, 130), "sag.csv": site_csv(170, 200)})
    page, query = user.ask("classify", {"upload": upload, "file": "2"}).link("exports", "Tune")
    tuned = finished(user, page, query | {"detector": "sliding"})
    assert "none in 29 s of healthy supply" in tuned.text("actions")
    page, query = tuned.link("actions", "Classify")
    back = user.ask(page, query)
    assert f"Set the threshold to {query['threshold']}" in tuned.text("actions")
    assert f"threshold {query['threshold']} on the change from a sliding reference of 5 s" in back.text("detector")
    assert back.text("answer").startswith("Sag on phase b (Sb)")
    assert not user.ask(page, {"upload": upload})["slots"]["detector"]


def test_a_link_with_only_a_recordings_noise_offers_no_threshold_to_take_back(user, site_csv):
    back = f"upload={user.upload({'site.csv': site_csv(0, 5)})}&view=verdict"
    reply = user.ask("detection", {"voltage": "230", "noise": "0.46", "samples": "16", "back": back})
    assert reply.text("actions") == "Tune on the recording itself"
    assert "tuned on 5 s" in finished(user, *reply.link("actions", "Tune")).text("answer")


def test_many_files_are_measured_once_a_slice_at_a_time(user, new_user, site_csv, monkeypatch):
    calls = []
    monkeypatch.setattr(backgrounds, "_SLICE_S", 0)
    monkeypatch.setattr(backgrounds, "in_background", lambda work, *given: calls.append(work) or work(*given))
    query = {"upload": user.upload({f"{n}.csv": site_csv(n, n + 10) for n in (0, 10, 20)} | {"bad.csv": b""})}
    assert "1 of 4" in user.ask("detection", query).text("answer")
    assert user.http.get("/download/detection/sheet", query_string=query).status_code == 400
    answer = finished(user, "detection", query).text("answer")
    assert "tuned on 30 s" in answer
    assert "bad.csv" in answer
    user.ask("detection", query | {"per_day": "50"})
    assert len(calls) == 5
    assert "another browser" in new_user().ask("detection", query).text("answer")


def test_a_fault_record_is_told_what_it_lacks(user):
    reply = user.ask(*user.ask("classify").link("exports", "Tune"))
    assert "tuning needs at least a second" in reply.text("answer")
    assert not reply["panels"]

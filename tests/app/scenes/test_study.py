"""The study that the Classify page makes of an upload."""

import csv
import io
import json
import re

import numpy as np
import pytest

import spacevec_core as sv
from spacevec_app.kit.reply import UNEXPECTED
from spacevec_app.scenes import event_table, meter_examples

LINE = {"z1": "7.175+15.51j", "z0": "7.175+15.51j", "km": "5"}


def finished(user, query):
    while (reply := user.ask("classify", query))["unfinished"]:
        pass
    assert UNEXPECTED not in json.dumps(reply)
    return reply


def download(user, name, query):
    response = user.http.get(f"/download/classify/{name}", query_string=query)
    assert response.status_code == 200, response.text
    return response.data


def rows(user, query):
    return list(csv.DictReader(io.StringIO(download(user, "csv", query).decode("utf-8-sig"))))


def bare(kind):
    table = io.BytesIO()
    samples = sv.Recorder(fs=1600).record_fault(sv.RadialSystem().fault(kind)).samples
    np.savetxt(table, samples.T, "%.1f", ",", header="Va,Vb,Vc", comments="")
    return table.getvalue()


@pytest.fixture
def batch(user, fault_csv):
    query = {"upload": user.upload({"a.csv": fault_csv("ag"), "b.csv": fault_csv("bc")}), "view": "batch"} | LINE
    finished(user, query)
    return query


def first_event(user, query):
    return sv.SiteStudy.from_json(download(user, "study", query)).events[0]


def test_a_correction_reaches_the_verdict_and_every_download_and_survives_other_options(user, batch):
    event_id = first_event(user, batch).id
    assert user.ask("classify", batch | {"correct": f"{event_id} side upstream"})["adopted"] == {"correct": ""}
    query = batch | {"f0": "50", "threshold": "0.9"}
    assert "upstream*" in finished(user, query).body("events")
    corrected, other = rows(user, query)
    assert (corrected["side"], corrected["km"]) == ("upstream", "")
    assert (corrected["corrected"], other["corrected"]) == ("side upstream (found: downstream)", "")
    (event,) = json.loads(download(user, "json", query))[0]["events"]
    assert (event["side"], event["correction"]["found_side"]) == ("upstream", "downstream")
    verdict = query | {"view": "verdict"}
    assert "upstream of the monitor. The user corrected the side." in user.ask("classify", verdict).text("answer")
    assert b"The user corrected the side." in download(user, "report", verdict)
    user.ask("classify", verdict | {"correct": f"{event_id} side"})
    assert "*" not in finished(user, query).body("events")


@pytest.mark.parametrize("sent", ["{id} cause lightning", "{id} colour red", "nothing side upstream", "{id}"])
def test_a_bad_correction_is_refused_in_words(user, batch, sent):
    reply = user.ask("classify", batch | {"correct": sent.format(id=first_event(user, batch).id)})
    assert "The correction was not kept" in reply.text("setback")
    assert not first_event(user, batch).is_corrected


def test_a_link_gives_its_rate_only_to_the_files_that_lack_one(user, fault_csv):
    files = {"a.csv": fault_csv("ag"), "b.csv": bare("bg"), "c.csv": bare("cg")}
    query = {"upload": user.upload(files), "view": "batch", "fs": "1600"}
    assert finished(user, query)["adopted"] == {"fs": "", "batch_fs": "1600"}
    assert [round(float(row["fs_hz"])) for row in rows(user, query)] == [3200, 1600, 1600]
    opened = {"upload": query["upload"], "file": "3", "batch_fs": "1600"}
    assert "(Sc)" in user.ask("classify", opened).text("answer")


def test_one_recordings_rate_is_not_given_to_another_that_lacks_one(user):
    query = {"upload": user.upload({"a.csv": bare("ag"), "b.csv": bare("bg")}), "fs": "1600"}
    assert "(Sa)" in user.ask("classify", query).text("answer")
    finished(user, query | {"view": "batch"})
    assert [bool(row["error"]) for row in rows(user, query | {"view": "batch"})] == [False, True]


def test_picking_one_voltage_fills_the_rest_from_the_set_that_was_reported(user):
    supply = sv.RadialSystem().source_voltages
    sets = [
        sv.Recorder(fs=1600).record([sv.SteadyState(0.1, supply * each) for each in (1, np.array(levels), 1)]).samples
        for levels in ([1, 1, 1], [1, 0.5, 1])
    ]
    names = [f"Bus{bus} V{phase}" for bus in "12" for phase in "abc"]
    table = io.BytesIO()
    columns = np.vstack([np.arange(480) / 1600, *sets]).T
    np.savetxt(table, columns, "%.6f", ",", header=",".join(["time", *names]), comments="")
    query = {"upload": user.upload({"two.csv": table.getvalue()})}
    automatic = user.ask("classify", query)
    assert "Bus2 Va, Bus2 Vb, Bus2 Vc" in automatic.text("reading")
    assert "Bus1 Va" in automatic.body("why")
    assert "Bus2 Va, Bus2 Vb, Bus2 Vc" in user.ask("classify", query | {"va": "Bus2 Va"}).text("reading")


def test_a_saved_study_brings_its_settings_and_readings_and_takes_more_recordings(user, new_user, fault_csv):
    files = {"a.csv": fault_csv("ag"), "b.csv": bare("bg")}
    settings = {"since": "2024-01-01", "until": "2025-01-01", "withstands": "own", "steps": "20% for 1 s"} | LINE
    query = {"upload": user.upload(files), "view": "batch"} | settings
    user.ask("classify", query | {"view": "verdict", "file": "2", "fs": "1600"})
    answer = finished(user, query).text("answer")
    saved = download(user, "study", query)

    other = new_user()
    query = {"upload": other.upload({"renamed.json": saved})}
    opened = finished(other, query)
    assert (opened.text("answer"), opened["tabs"]) == (answer, ["batch"])
    assert settings.items() <= opened["adopted"].items()
    assert [(row["file"], row["type"]) for row in rows(other, query)] == [("a.csv", "Sa"), ("b.csv", "Sb")]
    assert [each["events"][0]["type"] for each in json.loads(download(other, "json", query))] == ["Sa", "Sb"]
    assert "366 days" not in finished(other, query | {"restored": "1"}).body("method")
    other.ask("classify", query | {"correct": f"{first_event(other, query).id} excluded yes"})

    more = other.send(files | {"c.csv": fault_csv("cg")}, query_string={"add_to": query["upload"]}).json["id"]
    query = {"upload": more, "view": "batch"}
    finished(other, query)
    assert [(row["type"], row["status"], bool(row["km"])) for row in rows(other, query)] == [
        ("Sa", "excluded", True),
        ("Sb", "counted", False),
        ("Sc", "counted", True),
    ]
    assert user.send(files, query_string={"add_to": more}).status_code == 400


@pytest.mark.parametrize("beside", [False, True])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda saved: saved[:-50], "damaged or cut short"),
        (lambda saved: saved.replace(b'"format_version":1', b'"format_version":99'), "newer Spacevec"),
    ],
)
def test_a_damaged_or_newer_study_is_refused(user, batch, fault_csv, change, words, beside):
    files = {"old.json": change(download(user, "study", batch))} | ({"a.csv": fault_csv()} if beside else {})
    query = {"upload": user.upload(files), "view": "batch"}
    reply = finished(user, query)
    assert words in reply.text("answer")
    assert user.http.get("/download/classify/study", query_string=query).status_code == 400


def test_a_copy_is_listed_and_counted_once(user, fault_csv):
    query = {"upload": user.upload({"a.csv": fault_csv(), "b.csv": fault_csv()}), "view": "batch"}
    reply = finished(user, query)
    assert reply.text("answer").startswith("1 sag")
    assert "b.csvIt is a copy of a.csv" in reply.body("quiet")
    assert [(row["type"], row["copy_of"]) for row in rows(user, query)] == [("Sb", ""), ("", "a.csv")]


def test_a_meters_list_alone_has_a_study_in_every_order(user):
    query = {"upload": user.upload({"list.csv": meter_examples.as_csv("event-list")})}
    assert "study" in user.ask("classify", query)["tabs"]
    for order in event_table.SORT.options:
        reply = finished(user, query | {"view": "study", "sort": order})
        assert (reply["tab"], "trips a year" in reply.body("monitors").lower()) == ("study", True)


def test_a_period_that_ends_before_it_starts_gets_a_message_at_its_end(user, batch):
    reply = finished(user, batch | {"since": "2024-01-01", "until": "2023-01-01"})
    assert list(reply["errors"]) == ["until"]
    assert reply.text("answer").startswith("2 sags")


def test_one_recordings_report_shows_its_listed_events_behind_the_transformer(user):
    report = download(user, "report", {"example": "long", "view": "events", "behind": "Dy11", "type": "Dab"}).decode()
    table = report.partition("<h2>Behind a Dy11 transformer</h2>")[2].partition("</table>")[0]
    assert re.findall(r"<tr><td>(\d)</td><td>sag</td><td>(\w+)", table) == [("2", "Sa")]

import csv
import io
import json
import os
import re
import time
import zipfile
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest

import spacevec_core as sv
from spacevec_app.workers import KilledError, in_background

EVIL = "=1+1 <img src=x onerror=alert(1)>"


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


def link(reply, slot, label):
    """The path and query of the link that begins with a label."""
    (href,) = [
        a["props"]["href"]
        for a in reply["slots"][slot]["props"]["children"]
        if a["props"]["children"].startswith(label)
    ]
    return urlsplit(href).path.lstrip("/"), dict(parse_qsl(urlsplit(href).query, keep_blank_values=True))


def test_an_upload_is_classified_for_its_owner_alone(new_user, fault_csv):
    owner, stranger = new_user(), new_user()
    query = {"upload": owner.upload({"event.csv": fault_csv("cg")})}
    stranger.upload({"other.csv": fault_csv()})
    assert "(Sc)" in owner.ask("classify", query).text("answer")
    for page, values in (("classify", query), ("harmonics", query | {"view": "recording"})):
        for intruder in (stranger, new_user()):
            reply = intruder.ask(page, values)
            assert "another browser" in reply.text("answer")
            assert not reply["panels"]
            assert "event.csv" not in json.dumps(reply)
    assert stranger.http.get("/download/classify/json", query_string=query).status_code == 400
    assert stranger.http.delete(f"/upload/{query['upload']}").status_code == 400
    assert owner.http.delete(f"/upload/{query['upload']}").status_code == 200
    assert "was removed" in owner.ask("classify", query).text("answer")


def test_an_upload_expires_and_says_so(new_user, fault_csv, tmp_path, monkeypatch):
    user = new_user(upload_lifetime_s=3600)
    query, later = {"upload": user.upload({"event.csv": fault_csv()})}, time.time() + 3700
    monkeypatch.setattr(time, "time", lambda: later)
    assert "has expired: files are kept for an hour" in user.ask("classify", query).text("answer")
    assert not list((tmp_path / "uploads").iterdir())


@pytest.mark.parametrize("name", ["..", "../../etc", "0" * 8 + "-" + "0" * 32 + "/..", "\x00"])
def test_an_id_cannot_name_a_path(user, name):
    assert "Drop the file in again" in user.ask("classify", {"upload": name}).text("answer")


def test_limits_refuse_clearly_and_keep_nothing(new_user, fault_csv, tmp_path):
    user = new_user(limits=sv.Limits(100_000, 300_000, 3), upload_quota_bytes=200_000)
    for files, words in (
        ({f"{n}.csv": b"1" for n in range(4)}, "3 files"),
        ({"big.csv": b"1" * 400_000}, "over the limit of 300"),
        ({"bomb.zip": zipped({f"{n}.csv": b"0" * 10 for n in range(4)})}, "once unzipped"),
        ({"a.csv": b"1" * 250_000}, "for uploads cannot hold"),
    ):
        response = user.send(files)
        assert (response.status_code, words in response.json["error"]) == (413, True), response.text
    assert not list((tmp_path / "uploads").iterdir())
    assert "over the limit of 100 kB" in user.ask("classify", {"upload": user.upload({"a.csv": b"1" * 150_000})}).text(
        "answer"
    )
    assert user.send({"b.csv": b"1" * 90_000}).status_code == 413


def test_requests_that_are_no_upload(user):
    assert "No file arrived" in user.http.post("/upload").json["error"]
    assert (
        user.http.post("/upload", data=b"--x\r\nbroken", content_type="multipart/form-data; boundary=x").status_code
        == 400
    )
    assert user.send({"a.csv": b"1"}, headers={"Sec-Fetch-Site": "cross-site"}).status_code == 400


def test_bad_files_get_one_sentence(user, fault_csv):
    rows = fault_csv().decode().splitlines()
    two = "\n".join(",".join(row.split(",")[:3]) for row in rows).encode()
    cfg, _ = sv.to_comtrade(sv.example("earth-fault"))
    for name, data, word in (
        ("empty.csv", b"", "empty"),
        ("notes.txt", b"Dear colleague,\nsee you on Monday.\n", "numbers"),
        ("two.csv", two, "three"),
        ("short.csv", "\n".join(rows[:20]).encode(), "cycle"),
        ("alone.cfg", cfg, ".dat"),
    ):
        assert word in user.ask("classify", {"upload": user.upload({name: data})}).text("answer")


def test_the_user_can_pick_columns_and_a_rate_from_a_preview(user):
    samples = sv.Recorder(fs=3200).record_fault(sv.RadialSystem().fault("bg")).samples
    table = io.BytesIO()
    np.savetxt(table, np.vstack([samples, samples / 2]).T, "%.1f", ",", header="p,q,m,d,e,f", comments="")
    query = {"upload": user.upload({"bare.csv": table.getvalue()})}
    refused = user.ask("classify", query)
    assert "pqmdef" in refused.body("picker")
    assert [option["value"] for option in refused["adjustments"]["va"]["options"]] == ["", *"pqmdef"]
    assert "(Sa)" in user.ask("classify", query | {"va": "q", "vb": "m", "vc": "p", "fs": "3200"}).text("answer")


def test_a_batch_is_finished_in_slices_and_hides_no_file(user, fault_csv, monkeypatch):
    monkeypatch.setattr("spacevec_app.batch.progress._SLICE_S", 0)
    cfg, dat = sv.to_comtrade(sv.example("two-phase"))
    files = {
        "a.csv": fault_csv("ag"),
        "bad.csv": b"?",
        "more.zip": zipped({"r.cfg": cfg, "r.dat": dat, "t.csv": fault_csv("abc")}),
    }
    query = {"upload": user.upload(files), "view": "batch"}
    assert [user.ask("classify", query)["unfinished"] for _ in range(4)] == [True, True, True, False]
    reply = user.ask("classify", query | {"sort": "-type"})
    assert "3 events in 4 recordings (1 Sa, 1 Dbc, 1 T); 1 could not" in reply.text("answer")
    assert re.findall(r"\w\.c(?:sv|fg)", reply.body("events")) == ["t.csv", "a.csv", "r.cfg"]
    assert "bad.csv" in reply.body("quiet")
    assert [bool(row["error"]) for row in user.http.get("/download/classify/json", query_string=query).json] == [
        False,
        True,
        False,
        False,
    ]
    assert "(Dbc)" in user.ask("classify", query | {"view": "verdict", "file": "3"}).text("answer")


def test_names_stay_text_everywhere(new_user, fault_csv, tmp_path):
    user = new_user(cache_bytes=10**6)
    name = f"{EVIL}/../../escape;\u202e.csv"
    data = re.sub(rb"Va[^,]*", b"Va <a href=x>", fault_csv(), count=1)
    query = {"upload": user.upload({name: data}), "va": "2", "vb": "3", "vc": "4"}
    assert sorted(path.name for path in tmp_path.rglob("*") if path.is_file()) == ["0", "manifest.json"]
    assert user.ask("classify", query).traces("voltages", "Va")[0]["name"] == "Va &lt;a href=x&gt;"
    report = user.http.get("/download/classify/report", query_string=query)
    assert not re.search(r"<(img|a|script|link)\b", report.text)
    assert "&lt;img" in report.text
    assert re.fullmatch(r"attachment; filename=[\w.-]+", report.headers["Content-Disposition"])
    (row,) = csv.DictReader(
        io.StringIO(user.http.get("/download/classify/csv", query_string=query).data.decode("utf-8-sig"))
    )
    assert row["file"].startswith("'=1+1")


def test_a_table_of_phasors_is_listed_row_by_row(user):
    table = b"Va_mag,Va_ang,Vb_mag,Vb_ang,Vc_mag,Vc_ang\n0.5,0,1,-120,1,120\n1,0,0.5,-120,0.5,120\n1,0,1,-120,1,120\n"
    query = {"upload": user.upload({"phasors.csv": table})}
    assert re.findall("Sa|Dbc", user.ask("classify", query | {"view": "events"}).body("events"))[::2] == ["Sa", "Dbc"]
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


def test_a_threshold_goes_to_the_design_page_and_back(user, fault_csv):
    upload = user.upload({"event.csv": fault_csv()})
    page, query = link(user.ask("classify", {"upload": upload}), "exports", "Tune")
    assert [float(query[key]) for key in ("voltage", "noise", "samples")] == pytest.approx([19_053, 100, 64], rel=0.06)
    design = user.ask(page, query)
    assert not design["errors"]
    page, query = link(design, "back", "Classify")
    assert (page, query["upload"]) == ("classify", upload)
    assert f"Set the threshold to {query['threshold']}" in design.text("answer")
    assert user.http.get("/download/classify/json", query_string=query).json[0]["threshold"] == float(
        query["threshold"]
    )


@pytest.mark.parametrize("form", ["csv", "comtrade"])
def test_a_simulated_fault_comes_back_with_its_type(user, form):
    saved = user.http.get(f"/download/faults/{form}?fault=cag&rf=5")
    name = saved.headers["Content-Disposition"].split("=")[1]
    assert "(Dca)" in user.ask("classify", {"upload": user.upload({name: saved.data})}).text("answer")
    assert "(Dca)" in user.ask(*link(user.ask("faults", "fault=cag&rf=5"), "exports", "Send")).text("answer")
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


def test_a_large_file_is_read_by_a_worker_that_is_replaced_if_it_dies(user):
    with pytest.raises(KilledError):
        in_background(os._exit, 1)
    data = sv.to_csv(sv.example("long"))
    assert len(data) > 2_000_000
    assert "3 sags" in user.ask("classify", {"upload": user.upload({"long.csv": data})}).text("answer")
    assert "numbers" in user.ask("classify", {"upload": user.upload({"prose.csv": b"many words\n" * 300_000})}).text(
        "answer"
    )

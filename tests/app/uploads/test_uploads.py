import csv
import io
import json
import re
import time
import zipfile
from urllib.parse import parse_qsl, urlsplit

import pytest

import spacevec_core as sv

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
    assert "3 events in 4 recordings" in reply.text("exports")
    assert "1 recording could not be classified" in reply.text("answer")
    assert re.findall(r"\w\.c(?:sv|fg)", reply.body("events")) == ["t.csv", "a.csv", "r.cfg"]
    assert "bad.csv" in reply.body("quiet")
    assert [bool(row["error"]) for row in user.http.get("/download/classify/json", query_string=query).json] == [
        False,
        True,
        False,
        False,
    ]
    assert "(Dbc)" in user.ask("classify", query | {"view": "verdict", "file": "3"}).text("answer")


def test_stored_outcomes_are_decoded_once_and_a_damaged_slice_is_done_again(new_user, fault_csv, tmp_path, monkeypatch):
    user = new_user(cache_bytes=10**6)
    query = {"upload": user.upload({"a.csv": fault_csv("ag"), "b.csv": fault_csv("bc")}), "view": "batch"}

    def answer():
        while (reply := user.ask("classify", query))["unfinished"]:
            pass
        return reply.text("answer")

    expected = answer()
    answer()
    with monkeypatch.context() as patch:
        patch.delattr(sv.Report, "from_dict")
        assert answer() == expected
    (first,) = tmp_path.glob("uploads/*/results-*/0")
    first.write_text('[{"file": "a.csv"}]')
    assert answer() == expected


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

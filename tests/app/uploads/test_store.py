"""What is kept, for whom, and until when."""

import os
import shutil
from pathlib import Path

import pytest

import spacevec_core as sv
from spacevec_app.runtime.settings import Settings
from spacevec_app.uploads.store import UploadStore

RELEASED = Path(__file__).parents[2] / "data" / "upload_format_1"


def test_an_upload_that_662e652_stored_still_opens(new_user, tmp_path):
    shutil.copytree(RELEASED, tmp_path / "uploads")
    (folder,) = (tmp_path / "uploads").iterdir()
    os.utime(folder, (0, 0))
    user = new_user(cache_bytes=10**6)
    user.http.set_cookie("spacevec_owner", 32 * "a")
    user.upload({"later.csv": b"1"})
    reply = user.ask("classify", {"upload": folder.name, "view": "batch"})
    assert "2 events in 2 recordings" in reply.text("exports")
    assert all(sag_type in reply.body("events") for sag_type in ("Sa", "Dbc"))


@pytest.mark.parametrize(
    "damage", [Path.unlink, lambda path: path.write_bytes(b'{"form'), lambda path: (path.unlink(), path.mkdir())]
)
def test_a_manifest_that_cannot_be_read_deletes_nothing(new_user, fault_csv, tmp_path, damage):
    user = new_user(cache_bytes=10**6)
    upload = user.upload({"a.csv": fault_csv()})
    manifest = tmp_path / "uploads" / upload / "manifest.json"
    whole = manifest.read_bytes()
    damage(manifest)
    os.utime(manifest.parent, (0, 0))
    user.upload({"b.csv": b"1"})
    assert "It is kept" in user.ask("classify", {"upload": upload}).text("answer")
    if manifest.is_dir():
        manifest.rmdir()
    manifest.write_bytes(whole)
    assert "(Sb)" in user.ask("classify", {"upload": upload}).text("answer")


def test_an_upload_that_a_crash_cut_off_is_cleared_after_an_hour(tmp_path):
    store = UploadStore(Settings(upload_dir=tmp_path))
    with store.reserve(100, "me") as folder:
        (folder / "0").write_bytes(b"half")
    store.sweep()
    assert folder.exists()
    os.utime(folder, (0, 0))
    store.sweep()
    assert not folder.exists()


def test_one_browser_leaves_room_for_the_others(new_user):
    greedy, other = (new_user(upload_quota_bytes=1_000_000, limits=sv.Limits(batch_bytes=200_000)) for _ in "12")
    replies = [greedy.send({"a.csv": bytes(100_000)}) for _ in range(9)]
    assert [reply.status_code for reply in replies] == [200] * 2 + [413] * 7
    assert "browser's share of 250" in replies[-1].json["error"]
    assert other.send({"a.csv": bytes(100_000)}).status_code == 200
    greedy.http.delete(f"/upload/{replies[0].json['id']}")
    assert greedy.send({"a.csv": bytes(100_000)}).status_code == 200


@pytest.mark.parametrize(("megabytes", "is_kept"), [("0.01", False), ("10", True)])
def test_the_memory_for_recordings_is_a_setting(new_user, fault_csv, tmp_path, megabytes, is_kept):
    user = new_user(recordings_bytes=Settings.from_environment({"SPACEVEC_RECORDINGS_MB": megabytes}).recordings_bytes)
    upload = user.upload({"a.csv": fault_csv()})
    user.ask("classify", {"upload": upload})
    (tmp_path / "uploads" / upload / "0").write_bytes(b"?")
    assert ("(Sb)" in user.ask("classify", {"upload": upload, "threshold": "0.9"}).text("answer")) == is_kept

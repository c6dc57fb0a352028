"""What only Windows does, imitated. None of this has been run on Windows itself."""

import json
import mimetypes
import os
import re
import shutil
import socket
from pathlib import Path

import pytest
from waitress.wasyncore import dispatcher

from spacevec_app.cli import main
from spacevec_app.runtime import workers
from spacevec_app.runtime.settings import Settings
from spacevec_app.uploads.store import UploadError, UploadStore, write_whole
from spacevec_app.web.factory import create_app


def test_scripts_and_styles_keep_their_media_types_whatever_the_registry_says(monkeypatch, tmp_path):
    mimetypes.init()
    for suffix in (".js", ".css"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    client = create_app(Settings(upload_dir=tmp_path)).server.test_client()
    found = re.findall(r'(?:src|href)="(/[^"]+\.(js|css))[?"]', client.get("/").text)
    assert {suffix for _, suffix in found} == {"js", "css"}
    for url, suffix in found:
        assert client.get(url).mimetype == {"js": "text/javascript", "css": "text/css"}[suffix], url


def test_a_pattern_that_the_shell_left_alone_is_expanded(tmp_path, fault_csv, capsys):
    (folder := tmp_path / "bay [2]").mkdir()
    for name in ("b.csv", "a.csv", "c.txt"):
        (folder / name).write_bytes(fault_csv())
    assert main(["classify", str(folder / "*.csv"), "--json"]) == 0
    assert [Path(each["file"]).name for each in json.loads(capsys.readouterr().out)] == ["a.csv", "b.csv"]
    assert main(["tune", str(folder / "*.cfg"), "--per-day", "1"]) == 2
    assert "No file matches" in capsys.readouterr().err


def test_a_file_that_is_being_read_is_replaced_once_it_is_closed(monkeypatch, tmp_path):
    refusals, replace = iter([True, True]), Path.replace

    def unless_open(self, target):
        if next(refusals, False):
            raise PermissionError(13, "Access is denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", unless_open)
    write_whole(tmp_path / "results", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]


def test_an_upload_with_an_open_file_is_removed_at_once_and_deleted_later(monkeypatch, tmp_path):
    store = UploadStore(Settings(upload_dir=tmp_path))
    with store.reserve(1, "me") as folder:
        (folder / "0").write_bytes(b"1")
        upload = store.finish(folder, ["a.csv"], "me")
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "rmtree", lambda *_, **__: None)
        store.remove(upload)
    with pytest.raises(UploadError, match="removed"):
        store.open(upload.id, "me")
    store.sweep()
    assert not folder.exists()


@pytest.mark.skipif(not hasattr(socket, "SO_REUSEPORT"), reason="it stands in for Windows' SO_REUSEADDR")
def test_a_second_server_does_not_take_the_port_of_the_first(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("SPACEVEC_UPLOAD_DIR", os.fspath(tmp_path))
    monkeypatch.setattr(
        dispatcher, "set_reuse_addr", lambda d: d.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
    )
    monkeypatch.setattr("waitress.server.BaseWSGIServer.run", lambda _: pytest.fail("it took the port"))
    with socket.create_server(("127.0.0.1", 0), reuse_port=True) as first:
        assert main(["--port", str(first.getsockname()[1])]) == 2
    assert "Choose another --host or --port" in capsys.readouterr().err


def test_no_more_processes_are_asked_for_than_windows_allows(monkeypatch):
    monkeypatch.setattr(workers, "ProcessPoolExecutor", lambda size, *_: size)
    monkeypatch.setattr(workers.sys, "platform", "win32")
    assert [workers.new_pool(jobs) for jobs in (8, 200)] == [8, 61]

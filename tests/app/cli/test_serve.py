import socket

import pytest

from spacevec_app.cli import main


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("REDIS_URL", "redis://localhost:abc/0"),
        ("REDIS_URL", "redis://:secret@localhost:99999/0"),
        ("REDIS_URL", "redis://[::1/0"),
        ("REDIS_URL", "redis://localhost/0?nonsense=1"),
        ("WORKERS", "-1"),
        ("UPLOAD_SHARE_MB", "much"),
        ("TRUSTED_PROXY", "nginx"),
    ],
)
def test_a_bad_setting_is_one_sentence_at_the_start(capsys, monkeypatch, tmp_path, name, value):
    monkeypatch.setenv("SPACEVEC_UPLOAD_DIR", str(tmp_path))
    monkeypatch.setenv(f"SPACEVEC_{name}", value)
    monkeypatch.setattr("spacevec_app.web.server.serve", lambda *_: pytest.fail("it started"))
    assert main(["--port", "0"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert (name in line or value in line, "secret" in line) == (True, False)


def test_a_port_in_use_is_named(capsys, monkeypatch, tmp_path):
    monkeypatch.setenv("SPACEVEC_UPLOAD_DIR", str(tmp_path))
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["--port", str(taken.getsockname()[1])]) == 2
    assert "Cannot listen on 127.0.0.1" in capsys.readouterr().err

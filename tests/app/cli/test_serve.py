import socket

from spacevec_app.cli import main


def test_a_port_in_use_is_named(capsys, monkeypatch, tmp_path):
    monkeypatch.setenv("SPACEVEC_UPLOAD_DIR", str(tmp_path))
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["--port", str(taken.getsockname()[1])]) == 2
    assert "Cannot listen on 127.0.0.1" in capsys.readouterr().err

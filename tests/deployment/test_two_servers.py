import json
import socket
import subprocess
import time

import pytest
import redis
import requests


@pytest.fixture
def redis_server(tool, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    words = [tool("redis-server"), "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.DEVNULL) as process:
        for _ in range(100):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        yield process, f"redis://127.0.0.1:{port}/0"
        process.kill()


def test_a_removed_upload_leaves_nothing_in_redis_and_a_damaged_entry_is_a_miss(redis_server, start_server, fault_csv):
    server, browser, store = (
        start_server(REDIS_URL=redis_server[1]),
        requests.Session(),
        redis.Redis.from_url(redis_server[1]),
    )

    def ask(upload, page="classify", view="sure"):
        return browser.post(f"{server.url}/scene/{page}", json={"values": {"upload": upload, "view": view}}).json()

    kept, removed = (
        browser.post(f"{server.url}/upload", files={"files": ("a.csv", fault_csv())}).json()["id"] for _ in "12"
    )
    verdict, keys = ask(kept), set(store.keys())
    ask(removed)
    ask(removed, "harmonics", "recording")
    assert set(store.keys()) > keys > set()
    browser.delete(f"{server.url}/upload/{removed}").raise_for_status()
    assert set(store.keys()) == keys

    for length in (1, 2, 30):
        for key in keys:
            store.set(key, store.get(key)[:length])
        assert ask(kept) == verdict


def test_two_servers_are_interchangeable_and_survive_losses(redis_server, start_server, fault_csv, tmp_path):
    process, url = redis_server
    first, second = (start_server(REDIS_URL=url, UPLOAD_DIR=tmp_path / "uploads") for _ in range(2))
    browser, store = requests.Session(), redis.Redis.from_url(url)

    def ask(server, page, values, **more):
        return browser.post(f"{server.url}/scene/{page}", json={"values": values, **more}).json()

    files = [("files", (f"{kind}.csv", fault_csv(kind))) for kind in ("ag", "bc")]
    upload = {"upload": browser.post(f"{first.url}/upload", files=files).json()["id"], "file": "2"}
    verdict, entries, hits = ask(first, "classify", upload), store.dbsize(), store.info()["keyspace_hits"]
    assert "Dbc" in json.dumps(verdict["slots"]["answer"])
    assert ask(second, "classify", upload) == verdict
    assert store.dbsize() == entries > 0
    assert store.info()["keyspace_hits"] > hits
    started = ask(first, "ellipse", {}, action="run")["run"]

    first.process.kill()
    first.process.wait()
    assert ask(second, "ellipse", {}, action="run", pile=started["pile"])["run"]["trials"] > started["trials"]
    assert "2 events in 2 recordings" in json.dumps(ask(second, "classify", upload | {"view": "batch"})["slots"])

    process.kill()
    process.wait()
    assert ask(second, "classify", upload)["panels"] == verdict["panels"]
    assert "Redis is unavailable" in second.log.read_text()

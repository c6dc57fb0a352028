"""The real server: what it refuses unread, whom it believes, and how it stops."""

import json
import os
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import requests

linux_only = pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="child processes are found in /proc")


def begin(server, path, *headers):
    """A connection on which a request's headers have been sent, and none of its body."""
    connection = socket.create_connection(("127.0.0.1", urlsplit(server.url).port), timeout=10)
    connection.sendall("\r\n".join([f"POST {path} HTTP/1.1", "Host: localhost", *headers, "", ""]).encode())
    return connection


def children(server):
    tasks = Path(f"/proc/{server.process.pid}/task").glob("*/children")
    found = [int(pid) for task in tasks for pid in task.read_text().split()]
    return [pid for pid in found if b"spawn_main" in Path(f"/proc/{pid}/cmdline").read_bytes()]


def is_running(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


def answer(browser, server, **values):
    return json.dumps(browser.post(f"{server.url}/scene/classify", json={"values": values}).json()["slots"]["answer"])


@pytest.fixture(scope="module")
def small(start_server):
    return start_server("--prefix", "/pq", UPLOAD_QUOTA_MB=10, MAX_BATCH_MB=50, TRUSTED_PROXY="10.1.2.3")


@pytest.mark.parametrize("more", [(), ("Expect: 100-continue",)])
@pytest.mark.parametrize(
    ("path", "size"),
    [
        ("/upload", 10**10),
        ("/pq/upload", 11 * 10**6),
        ("/scene/ellipse", 10**6),
        ("/healthz", 10**6),
        ("/x/upload", 10**6),
    ],
)
def test_a_body_is_refused_by_its_declared_length(small, path, size, more):
    with begin(small, path, f"Content-Length: {size}", *more) as connection:
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_a_body_of_no_declared_length_is_cut_off(small):
    with begin(small, "/scene/ellipse", "Transfer-Encoding: chunked") as connection:
        connection.sendall(b"100000\r\n" + bytes(256_001))
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_a_client_that_sends_it_all_still_gets_the_reason_and_can_go_on(small, fault_csv):
    with requests.Session() as browser:
        refused = browser.post(f"{small.url}/upload", files={"files": ("a.csv", bytes(30_000_000))})
        assert (refused.status_code, "cannot hold" in refused.json()["error"]) == (413, True)
        assert browser.post(f"{small.url}/upload", files={"files": ("a.csv", fault_csv())}).ok


def test_uploads_that_are_still_arriving_count_against_the_quota(small):
    with begin(small, "/upload", "Content-Length: 6000000", "Expect: 100-continue") as first:
        assert first.recv(100).startswith(b"HTTP/1.1 100")
        with begin(small, "/upload", "Content-Length: 6000000") as second:
            assert second.recv(100).startswith(b"HTTP/1.1 413")


def test_the_cookie_is_secure_only_behind_a_proxy_that_is_named(small, start_server, fault_csv):
    def is_secure(server, scheme):
        files, headers = {"files": ("a.csv", fault_csv())}, {"X-Forwarded-Proto": scheme}
        return "Secure" in requests.post(f"{server.url}/upload", files=files, headers=headers).headers["Set-Cookie"]

    named = start_server("--trusted-proxy", "127.0.0.0/8")
    assert [is_secure(named, scheme) for scheme in ("https", "http", "https, http")] == [True, False, False]
    assert not is_secure(small, "https")


@linux_only
def test_workers_give_the_servers_own_replies_and_may_be_lost(start_server):
    server = start_server("--prefix", "/pq", WORKERS=2)

    def ask(page):
        return requests.post(f"{server.url}/scene/{page}", json={"values": {}}).json()

    pages = 3 * ["ellipse", "classify", "faults", "unbalance", "detection", "harmonics"]
    alone, workers = list(map(ask, pages)), children(server)
    with ThreadPoolExecutor(6) as pool:
        assert (len(workers), list(pool.map(ask, pages))) == (2, alone)
        os.kill(workers[0], signal.SIGKILL)
        assert list(pool.map(ask, pages)) == alone
    # Only a request that was sent to the workers can have found one dead.
    assert set(children(server)) - set(workers)


@linux_only
@pytest.mark.parametrize("how", [signal.SIGTERM, getattr(signal, "SIGKILL", None)])
def test_a_server_stopped_in_an_upload_and_a_batch_loses_nothing(start_server, fault_csv, tmp_path, how):
    server, browser, data = start_server(UPLOAD_DIR=tmp_path, WORKERS=1), requests.Session(), fault_csv()
    files = [("files", (f"{n}.csv", data + b"\n" * n)) for n in range(120)]  # Equal files would count once.
    upload = browser.post(f"{server.url}/upload", files=files).json()["id"]
    assert "so far" in answer(browser, server, upload=upload, view="batch")
    done, workers = set((tmp_path / upload).glob("results-*/[0-9]*")), children(server)
    with ThreadPoolExecutor(1) as pool, begin(server, "/upload", "Content-Length: 900000") as cut:
        cut.sendall(bytes(400_000))
        pool.submit(answer, browser, server, upload=upload, view="batch")
        time.sleep(0.1)
        server.process.send_signal(how)
        assert server.process.wait(10) == (0 if how == signal.SIGTERM else -how)
    for _ in range(100):
        time.sleep(0.1 * any(map(is_running, workers)))
    assert (len(workers), any(map(is_running, workers))) == (3, False)
    assert set((tmp_path / upload).glob("results-*/[0-9]*")) >= done != set()

    again = start_server(UPLOAD_DIR=tmp_path)
    while "so far" in (said := answer(browser, again, upload=upload, view="batch")):
        pass
    assert "120 sags" in said

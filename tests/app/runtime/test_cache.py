from dataclasses import dataclass

import numpy as np
import pytest
from flask import Flask

import spacevec_core as sv
from spacevec_app.runtime import cache


@pytest.fixture
def counted():
    """A cached function inside a server, and the arguments that it really computed for."""
    calls, server = [], Flask(__name__)
    cache.install_cache(server, None, 100_000)

    @cache.cached
    def echo(value):
        calls.append(value)
        return value

    with server.app_context():
        yield echo, calls


@pytest.mark.parametrize(
    ("page", "query"),
    [
        ("ellipse", "snr=4.5"),
        ("ellipse", "view=snr"),
        ("detection", "solve=snr"),
        ("faults", "view=map"),
        ("classify", "view=sure"),
    ],
)
def test_a_hit_equals_a_fresh_result(new_user, page, query):
    cached, uncached = new_user(), new_user(cache_bytes=1)
    cached.ask(page, query)
    assert cached.ask(page, query) == uncached.ask(page, query)


def test_near_equal_inputs_never_collide(counted):
    @dataclass(frozen=True)
    class Lookalike:
        vp: complex
        vn: complex
        sigma: float

    echo, calls = counted
    large = np.zeros(5000)
    other = large.copy()
    other[2500] = 1e-300
    values = [0.1, np.nextafter(0.1, 1).item(), "0.1", None, "None", (1, (2,)), ((1,), 2), ("a\nb",), ("a", "b")]
    values += [large, other, large.reshape(50, 100), sv.NoisyEllipse(1, 0, 1), sv.NoisyEllipse(1, 1e-17, 1)]
    assert len({cache.fingerprint(value) for value in [*values, Lookalike(1 + 0j, 0j, 1.0)]}) == len(values) + 1
    for value in (0.1, None, 0.1, None):
        echo(value)
    assert calls == [0.1, None]
    with pytest.raises(TypeError):
        echo(object())


def test_a_new_release_is_not_served_an_old_entry(counted, monkeypatch, tmp_path):
    echo, calls = counted
    monkeypatch.setattr(sv, "__file__", str(tmp_path / "__init__.py"))
    for code in ("LIMIT = 1", "LIMIT = 1", "LIMIT = 2"):
        (tmp_path / "law.py").write_text(code)
        cache.release.cache_clear()
        echo(7)
    monkeypatch.undo()
    cache.release.cache_clear()
    assert calls == [7, 7]


def test_memory_is_bounded_by_size_and_keeps_what_is_in_use(counted):
    echo, calls = counted
    for letter in "abacadab":
        echo(letter * 40_000)
    assert [text[0] for text in calls] == list("abcdb")

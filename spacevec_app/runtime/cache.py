"""The cache between the pages and the core: in memory and bounded by default, or Redis.

Keys hash the content of the arguments. The library's own `memoize` keys on `repr`, which is the same for different
large arrays.
"""

import dataclasses
import functools
import hashlib
import logging
import pickle
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np
import scipy
from flask import Flask, current_app, g, has_app_context
from flask_caching import Cache
from flask_caching.backends.base import BaseCache
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

import spacevec_app
import spacevec_core

P = ParamSpec("P")
T = TypeVar("T")

_EXTENSION = "spacevec.cache"
_REDIS_PREFIX = "spacevec:"
_LIFETIME_S = 3600
_REDIS_TIMEOUT_S = 0.25
_REDIS_REST_S = 5.0  # After a failure, so that requests do not each wait for the time-out.
_log = logging.getLogger(__name__)


@functools.cache
def release() -> str:
    """Return a hash of the code that computes results, so that no release is served another's entries."""
    digest = hashlib.sha256(f"{np.__version__} {scipy.__version__}".encode())
    for package in (spacevec_core.__file__, spacevec_app.__file__):
        for path in sorted(Path(package).parent.rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def _tokens(value: object) -> Iterator[str]:
    if value is None or isinstance(value, bool | int | float | complex | str | Path):
        yield repr(value)  # Exact for floats, and quoted for text.
    elif isinstance(value, np.ndarray):
        yield f"array {value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, tuple | list):
        yield f"sequence {len(value)}"
        for item in value:
            yield from _tokens(item)
    elif dataclasses.is_dataclass(value):
        yield f"{type(value).__module__}.{type(value).__qualname__}"
        yield from _tokens([getattr(value, field.name) for field in dataclasses.fields(value)])
    else:
        raise TypeError(f"A {type(value).__name__} cannot be part of a cache key.")


def fingerprint(*values: object) -> str:
    """Return a hash of numbers, texts, arrays, sequences and dataclasses, and of the release."""
    return hashlib.sha256("\n".join([release(), *_tokens(values)]).encode()).hexdigest()[:32]


@dataclasses.dataclass(frozen=True)
class Scope:
    """What a request's results belong to, and must not outlive."""

    name: str
    expiry: float
    exists: Callable[[], bool]


def enter_scope(scope: Scope) -> None:
    """For the rest of this request."""
    g.cache_scope = scope


def _scope() -> Scope | None:
    return cast(Scope | None, g.get("cache_scope"))


def scoped_key(*values: object) -> str:
    scope = _scope()
    return f"{scope.name}:{fingerprint(*values)}" if scope else fingerprint(*values)


def forget_scope(name: str) -> None:
    current_app.extensions[_EXTENSION].forget(name)


class BoundedStore(Generic[T]):
    """Keeps the most recently used values whose sizes add up to at most `capacity`. Safe across threads."""

    def __init__(self, capacity: int) -> None:
        self._capacity, self._used = capacity, 0
        self._entries: OrderedDict[str, tuple[T, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: str) -> T | None:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: str, value: T, size: int) -> None:
        if size > self._capacity:
            return
        with self._lock:
            self._used += size - self._entries.pop(key, (value, 0))[1]
            self._entries[key] = value, size
            while self._used > self._capacity:
                self._used -= self._entries.popitem(last=False)[1][1]

    def forget(self, prefix: str) -> None:
        with self._lock:
            for key in [key for key in self._entries if key.startswith(prefix)]:
                self._used -= self._entries.pop(key)[1]


class MemoryCache(BaseCache):
    """A flask-caching backend that is bounded in bytes; the built-in one counts entries, whatever their size."""

    def __init__(self, capacity: int, **options: Any) -> None:
        super().__init__(**options)
        self._store: BoundedStore[bytes] = BoundedStore(capacity)

    @classmethod
    def factory(cls, app: Flask, config: dict[str, Any], args: list[Any], kwargs: dict[str, Any]) -> "MemoryCache":
        return cls(*args, **kwargs)

    def get(self, key: str) -> Any:
        data = self._store.get(key)
        return None if data is None else pickle.loads(data)

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        data = pickle.dumps(value)
        self._store.put(key, data, len(data) + len(key))
        return True

    def forget(self, prefix: str) -> None:
        self._store.forget(prefix)


class _Guarded:
    """A cache whose failure costs only the time to compute."""

    def __init__(self, cache: Cache, redis: Redis | None) -> None:
        self._cache, self._redis, self._resting_until = cache, redis, 0.0

    def fetch(self, key: str, compute: Callable[[], T]) -> T:
        hit = self._try(lambda: self._read(key))
        if isinstance(hit, tuple) and len(hit) == 1:
            return cast(T, hit[0])
        value, scope = compute(), _scope()
        # An entry ends with its upload, also if that was removed meanwhile.
        seconds = round(min(_LIFETIME_S, scope.expiry - time.time())) if scope else _LIFETIME_S
        if seconds > 0:
            self._try(lambda: self._cache.set(key, (value,), seconds))
        if scope and not scope.exists():
            self.forget(scope.name)
        return value

    def _read(self, key: str) -> object:
        try:
            return self._cache.get(key)
        except RedisError:
            raise
        except Exception as error:  # A damaged pickle can raise anything.
            _log.warning("A cache entry is damaged (%r); computing it again.", error)
            return None

    def forget(self, prefix: str) -> None:
        if isinstance(self._cache.cache, MemoryCache):
            self._cache.cache.forget(prefix)
        elif redis := self._redis:
            self._resting_until = 0.0
            keys = self._try(lambda: list(redis.scan_iter(f"{_REDIS_PREFIX}{prefix}*", 1000)))
            self._try(lambda: keys and redis.delete(*keys))

    def _try(self, call: Callable[[], Any]) -> Any:
        if time.monotonic() < self._resting_until:
            return None
        try:
            return call()
        except RedisError as error:
            self._resting_until = time.monotonic() + _REDIS_REST_S
            _log.warning("Redis is unavailable (%s); computing without the cache.", error)
            return None


def install_cache(server: Flask, redis_url: str | None, capacity: int) -> None:
    config: dict[str, Any] = {"CACHE_TYPE": f"{__name__}.MemoryCache", "CACHE_OPTIONS": {"capacity": capacity}}
    client = None
    if redis_url:
        timeouts = {"socket_timeout": _REDIS_TIMEOUT_S, "socket_connect_timeout": _REDIS_TIMEOUT_S}
        try:
            client = Redis.from_url(redis_url, retry=Retry(NoBackoff(), 0), **timeouts)
            client.connection_pool.make_connection()  # Checks the URL's options, and does not connect.
        except (ValueError, TypeError, RedisError) as error:
            # The cause may quote a part of the password.
            raise spacevec_core.ParameterError(
                "SPACEVEC_REDIS_URL has a bad host, port or option; write it as redis://localhost:6379/0."
            ) from error
        config = {"CACHE_TYPE": "RedisCache", "CACHE_REDIS_HOST": client, "CACHE_KEY_PREFIX": _REDIS_PREFIX}
    cache = Cache(server, with_jinja2_ext=False, config=config | {"CACHE_DEFAULT_TIMEOUT": _LIFETIME_S})
    server.extensions[_EXTENSION] = _Guarded(cache, client)


def cached(function: Callable[P, T]) -> Callable[P, T]:
    """Cache a pure function of arguments that `fingerprint` takes. Outside a server it just computes."""

    @functools.wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
        if not has_app_context():
            return function(*args, **kwargs)
        key = scoped_key(function.__module__, function.__qualname__, args, sorted(kwargs.items()))
        cache: _Guarded = current_app.extensions[_EXTENSION]
        return cache.fetch(key, lambda: function(*args, **kwargs))

    return wrapper

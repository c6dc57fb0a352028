"""Parsing the next parts of a file on threads, while the caller takes the one before."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

THREADS = 2
_Part = TypeVar("_Part")
_Parsed = TypeVar("_Parsed")


def parsed_ahead(parse: Callable[[_Part], _Parsed], parts: Iterable[_Part]) -> Generator[_Parsed, None, None]:
    """Yield each part's result in order. Unlike an executor's `map`, it takes only a few parts at a time."""
    waiting: deque[Future[_Parsed]] = deque()
    pool = ThreadPoolExecutor(THREADS)
    try:
        for part in parts:
            waiting.append(pool.submit(parse, part))
            if len(waiting) > THREADS:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)

"""Starting work on the next few parts of a file or a batch, while the caller takes the one before."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

THREADS = 2
_Part = TypeVar("_Part")
_Parsed = TypeVar("_Parsed")


def ahead(started: Iterable[_Part], lead: Callable[[], int]) -> Iterator[_Part]:
    """Yield each item only after `lead()` later items have been drawn from `started`.

    If drawing an item starts its work, that many items are worked on ahead of the caller, and no more.
    """
    waiting: deque[_Part] = deque()
    for each in started:
        waiting.append(each)
        if len(waiting) > lead():
            yield waiting.popleft()
    while waiting:
        yield waiting.popleft()


def parsed_ahead(parse: Callable[[_Part], _Parsed], parts: Iterable[_Part]) -> Generator[_Parsed, None, None]:
    """Yield each part's result in order. Unlike an executor's `map`, it takes only a few parts at a time."""
    pool = ThreadPoolExecutor(THREADS)
    try:
        yield from map(Future.result, ahead((pool.submit(parse, part) for part in parts), lambda: THREADS))
    finally:
        pool.shutdown(cancel_futures=True)

"""What the library's functions take as a recording, and what they say of anything else."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any, TypeAlias, cast

import pandas as pd
from numpy.typing import ArrayLike

from spacevec_core.errors import ParameterError
from spacevec_core.reading.in_memory import is_array, read_array, read_frame
from spacevec_core.reading.limits import Limits
from spacevec_core.reading.options import ReadOptions
from spacevec_core.reading.sources.listing import PathLike, Source, find_sources, one_source
from spacevec_core.reading.sources.open_files import as_uploads, is_open_file
from spacevec_core.recording import MeterData, PhasorTable, Recording

File: TypeAlias = PathLike | Source | IO[Any]
Data: TypeAlias = File | pd.DataFrame | ArrayLike
"""What `read` takes."""
Loaded: TypeAlias = Recording | PhasorTable | MeterData
"""What `read` gives."""


def is_file(given: object) -> bool:
    return isinstance(given, Source | str | os.PathLike) or is_open_file(given)


def is_in_memory(given: object) -> bool:
    return isinstance(given, pd.DataFrame) or is_array(given)


def read_in_memory(given: object, options: ReadOptions, function: str) -> Loaded:
    """Read a DataFrame or an array. Anything else is an error, which shows how to call the named function."""
    if not is_in_memory(given):
        raise wrong_type(given, function)
    found = read_frame(given, options) if isinstance(given, pd.DataFrame) else read_array(cast(Any, given), options)
    return with_named_currents(found, options)


def with_named_currents(found: Loaded, options: ReadOptions) -> Loaded:
    if options.currents is not None and isinstance(found, Recording):
        return found.with_currents(options.currents)
    return found


def wrong_type(given: object, function: str) -> ParameterError:
    if isinstance(given, Loaded):
        advice = "It is already read; give it to classify(recording)."
    elif isinstance(given, pd.Series):
        advice = f"A Series is one channel; give all three phases, as in {function}(frame)."
    elif isinstance(given, bytes | bytearray):
        advice = f"For the contents of a file, use {function}(io.BytesIO(contents))."
    elif isinstance(given, Mapping):
        advice = f"For channels by name, use {function}(pandas.DataFrame(channels))."
    elif hasattr(given, "to_pandas"):
        advice = f"Use {function}(table.to_pandas())."
    elif isinstance(given, list | tuple):
        advice = "It takes one recording at a time; for several, use study(recordings)."
    else:
        advice = f'Use {function}("event.csv"), {function}(frame) or {function}(samples, fs=6400).'
    return ParameterError(
        f"{function} takes a path, an open file, a DataFrame or an array, "
        f"but this is of type {type(given).__name__}. {advice}"
    )


@contextmanager
def one_file(given: object, limits: Limits, function: str) -> Iterator[Source]:
    """Yield the source of a path or an open file. It can be read until the `with` block is left."""
    advice = (
        f", and {function} takes one. Use study(path) to sum them up, "
        f"or [{function}(source) for source in find_sources(path)] for each of them."
    )
    if isinstance(given, Source):
        yield given
    elif isinstance(given, str | os.PathLike):
        yield one_source(given, limits, advice)
    elif is_open_file(given):
        with as_uploads(cast(IO[Any], given)) as uploads:
            yield one_source(uploads, limits, advice)
    else:
        raise ParameterError(
            f'{function} takes a path or an open file, as in {function}("event.csv"), '
            f"but this is of type {type(given).__name__}."
        )


def as_several(given: object) -> Iterable[Any]:
    """Return the items of a list or a generator, or else the one thing that was given."""
    is_one = is_file(given) or is_in_memory(given) or isinstance(given, pd.Series | Mapping | bytes | bytearray)
    return given if isinstance(given, Iterable) and not is_one and not hasattr(given, "to_pandas") else [given]


def each_recording(
    given: Iterable[object], options: ReadOptions, limits: Limits, function: str
) -> Iterator[Loaded | Source]:
    """Yield each recording once, though both halves of a pair, or a file and its folder, are named.

    The source of an open file can be read only until the next recording is asked for.
    """
    paths = []
    for item in given:
        if isinstance(item, Loaded | Source):
            yield item
        elif isinstance(item, str | os.PathLike):
            paths.append(item)
        elif is_open_file(item):
            with as_uploads(cast(IO[Any], item)) as uploads:
                yield from find_sources(uploads, limits=limits)
        else:
            yield read_in_memory(item, options, function)
    yield from find_sources(paths, limits=limits)

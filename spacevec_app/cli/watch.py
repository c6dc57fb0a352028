"""`spacevec watch`."""

import argparse
import json
import sys
from collections.abc import Iterator
from io import BufferedReader
from pathlib import Path
from typing import BinaryIO, cast

import spacevec_core as sv
from spacevec_app.cli.arguments import positive
from spacevec_app.cli.output import print_result, tell
from spacevec_app.runtime.settings import Settings
from spacevec_core.reading.sources.listing import one_source
from spacevec_core.watching.sources import watch_file, watch_text
from spacevec_core.watching.watcher import Update

_CHUNK_BYTES = 1 << 20
"""The most that is read at once. A read returns as soon as anything has arrived."""
_DECIMALS = 6


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="PATH", help="a recording, or - for CSV rows on standard input")
    parser.add_argument("--detector", required=True, type=Path, metavar="FILE", help="saved by `spacevec tune --save`")
    parser.add_argument("--fs", type=positive, metavar="HZ", help="the sample rate, if the rows have no time")
    parser.add_argument("--channels", metavar="A,B,C", help="the voltage channels, by name or column number")


def run(arguments: argparse.Namespace, settings: Settings) -> int:
    for update in _updates(arguments, settings):
        if isinstance(update, sv.Notice):
            tell(update)
        else:
            fields = update.to_dict().items()
            print_result(json.dumps({key: round(v, _DECIMALS) if isinstance(v, float) else v for key, v in fields}))
    return 0


def _updates(arguments: argparse.Namespace, settings: Settings) -> Iterator[Update]:
    detector = sv.Detector.load(arguments.detector)
    options = sv.ReadOptions(channels=arguments.channels or None, fs=arguments.fs)
    if arguments.path == "-":
        yield from watch_text(_chunks(sys.stdin.buffer), detector, options)
    elif Path(arguments.path).is_fifo():
        with Path(arguments.path).open("rb") as pipe:
            yield from watch_text(_chunks(pipe), detector, options)
    else:
        limits = settings.own_limits
        yield from watch_file(one_source(arguments.path, limits), detector, options, limits)


def _chunks(stream: BinaryIO) -> Iterator[bytes]:
    return iter(lambda: cast(BufferedReader, stream).read1(_CHUNK_BYTES), b"")

"""PSCAD's output: NAME_01.out, NAME_02.out and so on hold the time and ten channels each, and NAME.inf names them."""

import re
from dataclasses import replace

import numpy as np

from spacevec_core.errors import ReadError
from spacevec_core.reading.channels.names import named_quantity
from spacevec_core.reading.channels.units import split_units
from spacevec_core.reading.columns import Column, RawFile, unique_names
from spacevec_core.reading.formats import delimited, notices
from spacevec_core.reading.formats.interface import Format, OpenFile
from spacevec_core.reading.formats.tables.notices import more_fields_than_headings
from spacevec_core.reading.text import decode_lines, narrowed

_CHANNEL = re.compile(r'\s*PGB\(\d+\).*?Desc="([^"]*)"(?:.*?Group="([^"]*)")?(?:.*?Units="([^"]*)")?')
_LONGEST_INF = 1_000_000  # bytes: a line for each of thousands of channels
_LONGEST_LINE = 500
_PER_FILE = 10


def _parse(file: OpenFile) -> RawFile:
    open_inf, *open_others = file.further
    with open_inf() as stream:
        lines = decode_lines(narrowed(stream).read(_LONGEST_INF).splitlines())
    listed = [match.groups("") for line in lines if (match := _CHANNEL.match(line[:_LONGEST_LINE]))]
    if not listed:
        return delimited.FORMAT.parse(file)  # some other program's .inf
    raw = _table(file)
    time, *channels = raw.columns
    for open_other in open_others:
        with open_other() as stream:
            other = _table(replace(file, stream=stream))
        if not np.array_equal(other.columns[0].values, time.values, equal_nan=True):
            raise ReadError("The .out files have different times, so they are not of one run; run the case again.")
        raw.log.merge(other.log)
        channels += other.columns[1:]
    if len(channels) > len(listed) or (len(channels) < len(listed) and len(channels) % _PER_FILE):
        raise ReadError(
            f"The .inf names {len(listed)} channels and the .out has {len(channels)}; check that they belong together."
        )
    if missing := [name for name, _, _ in listed[len(channels) :] if named_quantity(name) in ("voltage", "current")]:
        raw.log.warnings.append(notices.pscad_channels_missing(missing))
    named = _named(channels, listed[: len(channels)])
    return replace(raw, format="PSCAD output", columns=[Column(1, "time", "time", "s", time.values), *named])


def _table(file: OpenFile) -> RawFile:
    """Return the columns of one .out. Its first line is the case's title, whose words are no headings."""
    raw = delimited.FORMAT.parse(file)
    raw.log.warnings = [each for each in raw.log.warnings if each.code != more_fields_than_headings.__name__]
    return raw


def _named(channels: list[Column], listed: list[tuple[str, ...]]) -> list[Column]:
    """Return the channels under their names. Names that repeat are told apart by their groups."""
    descriptions, groups, units = zip(*listed, strict=True)
    repeat = len(set(descriptions)) < len(descriptions)
    names = [f"{group} {name}".strip() if repeat else name for name, group in zip(descriptions, groups, strict=True)]
    return [
        Column(number, name, label, unit or unit_in_name, column.values)
        for number, (column, name, (label, unit_in_name), unit) in enumerate(
            zip(channels, unique_names(names), split_units(names), units, strict=True), 2
        )
    ]


FORMAT = Format(recognises=lambda file: file.suffix == ".out" and bool(file.further), parse=_parse)

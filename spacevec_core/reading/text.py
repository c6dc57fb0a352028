"""Bytes to text. Labels are too short for statistical detectors, so code pages are judged by how labels are spelt."""

import codecs
import io
import re
from collections.abc import Callable, Sequence
from functools import lru_cache, wraps
from typing import IO, TypeVar

_T = TypeVar("_T")

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1251", "gb18030", "cp932", "cp950", "cp949", "cp866")
_TRADE_WORDS = re.compile(
    "电压|电流|母线|时间|電圧|電壓|電流|時間|时刻|相|전압|전류|시간|напряж|время|фаза|ток|линия", re.I
)
_HIGH_BYTES = re.compile(rb"([A-Za-z]?)([\x80-\xff]+)(?=([A-Za-z]?))")
_RUSSIAN_WORD = re.compile("[А-ЯЁ]*[а-яё]*|[км][ВА][а-я]*")
_COMMON_HANZI = re.compile(rb"([\xa1-\xa3\xb0-\xd7][\xa1-\xfe])+")  # GB 2312's symbols and first level
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_LINE_ENDS = "\r\n\x1a\0"
_HEAD_BYTES = 2048
"""This many bytes from the start show whether a file is binary, or is text in UTF-16 or UTF-32."""
_MOST_CONTROLS = 1 / 50
"""A file is binary if more than this share of its bytes are control characters."""
_JUDGED_LINES = 200
_JUDGED_LINE_BYTES = 300
_CLEAR_LEAD = 4
"""A line gets a code page of its own if that scores this much more than the file's. It is about two words' worth."""
_REMEMBERED_TEXTS = 2048  # enough for the headings of an archive
_REMEMBERED_LENGTH = 200  # characters, which keeps the cache under a megabyte


def remembered(judge: Callable[[str], _T]) -> Callable[[str], _T]:
    """Cache a pure function's results for short texts, since every file of an archive has the same headings."""
    cached = lru_cache(_REMEMBERED_TEXTS)(judge)

    @wraps(judge)
    def lookup(text: str) -> _T:
        return cached(text) if len(text) <= _REMEMBERED_LENGTH else judge(text)

    return lookup


def narrowed(stream: IO[bytes]) -> IO[bytes]:
    """Return a stream of UTF-16 or UTF-32 text as UTF-8. Any other stream is returned as it is, at its start."""
    stream.seek(0)
    codec = _wide_codec(stream.read(_HEAD_BYTES))
    stream.seek(0)
    return io.BytesIO(stream.read().decode(codec, "replace").encode()) if codec else stream


def is_wide(head: bytes) -> bool:
    """Return whether these bytes start a text in UTF-16 or UTF-32."""
    return bool(_wide_codec(head[:_HEAD_BYTES]))


def is_binary(head: bytes) -> bool:
    sample = head[:_HEAD_BYTES].rstrip(b"\0") or head[:1]
    return len(_CONTROLS.findall(sample)) > _MOST_CONTROLS * len(sample)


def decode_lines(lines: Sequence[bytes]) -> list[str]:
    """Decode each line as UTF-8 or else in the likeliest code page; one file may mix them."""
    if all(map(bytes.isascii, lines)):
        return [line.decode().strip(_LINE_ENDS) for line in lines]
    legacy = [line for line in lines if not _is_utf8(line)][:_JUDGED_LINES]
    scores = {line: {page: _score(line[:_JUDGED_LINE_BYTES], page) for page in _CODE_PAGES} for line in legacy}
    usual = max(_CODE_PAGES, key=lambda page: sum(score[page] for score in scores.values()))

    def decode(line: bytes) -> str:
        if _is_utf8(line):
            return line.decode().replace("\ufeff", "")
        page = usual
        if score := scores.get(line):
            favouring_usual = score | {usual: score[usual] + _CLEAR_LEAD}
            page = max(_CODE_PAGES, key=lambda other: favouring_usual[other])
        return line.removeprefix(codecs.BOM_UTF8).decode(page, "replace")

    return [decode(line).strip(_LINE_ENDS) for line in lines]


def _wide_codec(head: bytes) -> str:
    """Return the codec of UTF-16 or UTF-32 text, or "" for anything else."""
    for bom, codec in _BOMS:
        if head.startswith(bom):
            return codec
    # Without a byte-order mark, UTF-16 shows in that most high bytes are zero and hardly any low bytes are.
    for codec, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > 0.7 * len(high) and low.count(0) < 0.02 * len(low):
            return codec
    return ""


def _is_utf8(line: bytes) -> bool:
    try:
        line.decode()
    except UnicodeDecodeError:
        return False
    return True


def _score(line: bytes, page: str) -> float:
    """Return roughly how many of the line's non-ASCII bytes make sense in this code page.

    Words of the trade count extra. The weights near 1 only settle ties between the code pages.
    """
    score = 2.0 * sum(map(len, _TRADE_WORDS.findall(line.decode(page, "replace"))))
    for before, run, after in _HIGH_BYTES.findall(line):
        if page == "cp1252" and len(run) <= 2:  # accented letters come singly, and mostly within a word
            score += len(run) * (1.1 if before or after else 0.5)
        elif page == "cp1251" and _RUSSIAN_WORD.fullmatch(word := run.decode(page, "replace")):
            score += 1.2 if word in "авсАВС" and not after else len(run)  # a lone phase letter or unit
        elif page == "gb18030" and _COMMON_HANZI.fullmatch(run):
            score += 0.9 * len(run)
    return score

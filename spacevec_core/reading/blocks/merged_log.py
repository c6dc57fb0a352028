"""The notes and warnings of many blocks, as those of one file."""

import re
from collections.abc import Iterable

from spacevec_core.wording import counted

_COUNT = re.compile(r"(\d[\d,]*) (row|cell|field|sample|over-range mark)s?\b(?![^“]*”)")
_PARTICULARS = re.compile(r"like “.*”|(?<= span )\S+")


class Sentences:
    """Each is kept once. Where two differ only in how many rows, cells or samples they tell of, those are summed."""

    def __init__(self) -> None:
        self._kept: dict[str, str] = {}

    def add(self, sentences: Iterable[str]) -> None:
        for sentence in sentences:
            key = _PARTICULARS.sub("", _COUNT.sub(r"\2", sentence, count=1))
            first = self._kept.get(key)
            if first is None:
                self._kept[key] = sentence
            elif (old := _COUNT.search(first)) and (new := _COUNT.search(sentence)):
                total = sum(int(each[1].replace(",", "")) for each in (old, new))
                self._kept[key] = first[: old.start()] + counted(total, old[2]) + first[old.end() :]

    def listed(self) -> list[str]:
        return list(self._kept.values())

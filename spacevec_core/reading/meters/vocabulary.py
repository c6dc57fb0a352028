"""The words of meters' headings and cells, in the languages that their software is sold in.

Each pattern is matched against `plain` text: lower case, without accents, and with spaces for punctuation.
"""

import re
import unicodedata
from typing import Literal, TypeAlias

from spacevec_core.reading.channels.names import words
from spacevec_core.reading.text import remembered
from spacevec_core.recording.meter_data import ListedKind

Statistic: TypeAlias = Literal["min", "mean", "max"]


@remembered
def plain(text: str) -> str:
    letters = (each for each in unicodedata.normalize("NFD", words(text)) if not unicodedata.combining(each))
    return unicodedata.normalize("NFC", "".join(letters)).replace("ł", "l")


def _statistic(spellings: str, chinese: str) -> re.Pattern[str]:
    """Match a word that stands alone or is joined to a symbol, as in "Umin", "UL1min", "VrmsMin" and "MinL1"."""
    start = r"(?:\b|(?<=\d)|(?<=\b[uv])|(?<=rms|eff)|(?<=\b[uv][abc])|(?<=\b[uv][abc][abcn]))"
    return re.compile(rf"{start}(?:{spellings})(?=\b|l?\d)|(?:{chinese})[值値]?")


STATISTICS: dict[Statistic, re.Pattern[str]] = {
    "mean": _statistic(
        r"avg|ave?|average|mean|moy|moyenne|med|medi[ao]|prom|promedio|mittel|mittelwert|mw|gem|gemiddelde?|sr|sred"
        r"|sredni[ae]|prum|ort|ср|сред|средн\w+",
        "平均",
    ),
    "max": _statistic(r"max|maxim\w+|maks|maksym\w+|highest|high|hi|макс\w*", "最大"),
    "min": _statistic(r"min|minim\w+|lowest|low(?! volt)|lo|мин|миним\w+", "最小"),
}
"""In "avg 1 min" the last word is a unit, so "min" is tried last."""
INTERVAL = re.compile(r"\b(5|10|15|30|60) ?min\b|\b\d+ ?(s|sec)\b|\b200 ?ms\b")
HALF_CYCLE = re.compile(
    r"\b(half|demi|medio|meio|halb) ?(cycle|period|ciclo|welle)\w*|(?:\b|(?<=rms))1 2\b( (period\w*|cycle|t)\b)?"
    r"|\b10 ?ms\b"
)
RMS = re.compile(r"t?rms|(?<=[uv])eff\b|\beff\w*|\bskut\w*|деиств\w*|有效值|実効値")
TO_NEUTRAL = re.compile(r"\bph n\b")
ONLY_A_VOLTAGE = re.compile(
    r"(volt\w*|spann\w*|tens\w*|napiec\w*|phase|fase|line|ph|ln|ll|[uv]|l|n|e|g|#|\s|напр\w*|电压|電圧|相)*"
)
"""The name that three channels share, with # for the phase, if it says no more than that they are voltages."""
ONE_PHASE = re.compile(r"((phase|fase|l) ?)?[abc123]( ?n)?")
ONLY_A_PHASE = re.compile(r"(phase|fase|l|n|#|\s)*")
NOT_THE_RMS = re.compile(
    r"thd|tid\b|harm|armon|oberschw|(\b|\d|\b[uv])i?h ?\d|fund|unb|unsym|asym|deseq|imbal|\bseq|\b(pos|neg|zero)\b"
    r"|p[sl]t|pinst|flick|crest|(\b|\b[uv])(cf|fc|pk|dc|pf|dpf|fp)(\b|\d)|peak|crete|pico|phi\b|[φϕ]|angle|winkel"
    r"|(\b|under|over)dev\b|(under|over) ?deviation"
    r"|ripple|signal|status|flag|count|freq|thresh|schwell|seuil|umbral|limit|hyst"
)
"""Quantities that are derived from a voltage, and so are named like one."""
POWER_FACTOR = re.compile(r"cos|\btan|\btg\b|\bd?pf")

DURATION = re.compile(
    r"\bdur(\b|a[tc]|ee)|dauer|duur|trwania|trvani|varighet|varaktighet|kesto|\bsure\b|\blength\b"
    r"|длительн|продолжит|持续|継続"
)
DATE = re.compile(r"\bdat(e|um|a)\b|fecha|дата|日期|日付")
CYCLES = re.compile(r"\b(cyc|cicl|period|zykl|cykl|okres|周)")
START = re.compile(r"start|begin|debut|inici|inizio|poczat|начало|开始|開始")
END = re.compile(r"\b(end|ended|stop|ende|fin|final|fim|fine|einde?|koniec|konca|конец|окончани\w+)\b|结束|終了")
NOMINAL = re.compile(r"nominal|nenn|declared|reference|znamion|\b[uv] ?(nom|din|ref)\b|номинал|额定|公称")
RESIDUAL = re.compile(r"resid|remain|retain|\brest|\b[uv] ?res\b|resztk|szczatk|extrem|ekstrem|worst|остат|残")
DEPTH = re.compile(r"depth|\bdrop|tiefe|profond|profund|diepte|glebok|deviation|\bdelta|δ|глубин|深")
MAGNITUDE = re.compile(r"magn|\bmag\b|ampli|level|value|wert|valeur|valor|wartosc|niveau|nivel|значени|幅值")
"""Words that leave open whether a value is what remained or what was lost."""
PHASE = re.compile(r"phase|\bph\b|fase|faza|channel|\bch\b|kanal|canal|voie|\bline\b|ligne|leiter|source|фаза|相")
EVENT_TYPE = re.compile(r"type?\b|tipo|event|ereignis|evenement|zdarzen|rodzaj|\bart\b|categ|class|kind|descr|тип|类型")

KINDS: dict[ListedKind, re.Pattern[str]] = {
    "interruption": re.compile(
        r"interr|\bint\b|\bintr|outage|unterbrech|ausfall|coupure|\bcorte|przerw|zanik|onderbrek|прерыв|中断|瞬停|停電"
    ),
    "swell": re.compile(
        r"swell|\bswl\b|over ?volt|uberspann|uberhoh|erhoh|surtens|bosse|sobretens|elevac|sovratens|wzrost|overspann"
        r"|перенапр|暂升|スウェル"
    ),
    "sag": re.compile(
        r"\b(sag|dip)s?\b|under ?volt|einbr[u]ch|unterspann|creux|hueco|caida|afund|\bcava|\bbuc[oh]|zapad|spanningsdip"
        r"|провал|暂降|ディップ"
    ),
}
_OF_CURRENT = re.compile(r"inrush|current|strom|courant|corrente|corriente|\bprad")
_OTHER_EVENT = re.compile(
    r"transi|impuls|rvc|rapid|schnell|flick|p[sl]t\b|harm|thd|unbal|unsym|freq|wave|signal|\b(start|stop)\b"
)


def statistic_of(text: str) -> Statistic | None:
    """Return which value of an interval a plain heading names."""
    text = INTERVAL.sub(" ", text)
    return next((name for name, pattern in STATISTICS.items() if pattern.search(text)), None)


@remembered
def without_statistic(text: str) -> str:
    """Return a plain heading without the words that tell a voltage's minimum, mean and maximum apart."""
    statistic = statistic_of(text)
    for pattern in (INTERVAL, HALF_CYCLE, *([STATISTICS[statistic]] if statistic else []), RMS, TO_NEUTRAL):
        text = pattern.sub(" ", text)
    return " ".join(text.split())


@remembered
def kinds_named(cell: str) -> tuple[ListedKind, ...]:
    """Return the kinds of voltage event that a cell names. "Dip/Interruption" names two."""
    text = plain(cell)
    return () if _OF_CURRENT.search(text) else tuple(kind for kind, pattern in KINDS.items() if pattern.search(text))


def kind_of(cell: str) -> ListedKind | None:
    """Return the kind of voltage event that a cell names, if it names just one."""
    named = kinds_named(cell)
    return named[0] if len(named) == 1 else None


def names_other_event(cell: str) -> bool:
    """Return whether a cell names an event that is known to be no sag, swell or interruption of the voltage."""
    text = plain(cell)
    return not kinds_named(cell) and bool(_OF_CURRENT.search(text) or _OTHER_EVENT.search(text))

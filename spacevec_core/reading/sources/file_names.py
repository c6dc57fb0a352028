"""What a file's name says that it is.

Besides recordings there are companions (such as a COMTRADE .hdr), paperwork (such as a README or a picture), and
litter (what an operating system or an office program leaves behind).
"""

import re
from collections.abc import Sequence

from spacevec_core.reading import formats

_LITTER = re.compile(r"(^|/)(__macosx/|\._|~\$|\.~lock|(\.ds_store|thumbs\.db|desktop\.ini)$)", re.I)
_PAPERWORK_NAME = re.compile(r"(^|/)(\.[^./]|(readme|licen[cs]e|copying)[^/]*$)", re.I)
_OF_A_RUN = re.compile(r"(.+)(?:_\d\d\.out|\.inf)")
_PAPERWORK_SUFFIX = re.compile(
    r"\.(md|pdf|docx?|pptx?|rtf|html?|png|jpe?g|gif|bmp|svg|py|m|ipynb|json|xml|ini|ya?ml|toml)$", re.I
)


def split_name(name: str) -> tuple[str, str]:
    """Return the stem and the suffix, in lower case."""
    stem, dot, suffix = name.casefold().rpartition(".")
    return (stem, dot + suffix) if dot else (suffix, "")


def pairs() -> dict[str, str]:
    """Return the suffixes of the recordings that come as two files, such as {".cfg": ".dat"}."""
    return dict(form.pair for form in formats.FORMATS if form.pair)


def is_of_a_format(name: str) -> bool:
    return any(split_name(name)[1] in form.suffixes for form in formats.FORMATS)


def may_hold_several(suffix: str) -> bool:
    """Return whether the suffix is that of a format whose files can hold several recordings."""
    return any(form.parts and suffix in form.suffixes for form in formats.FORMATS)


def is_companion(name: str) -> bool:
    _, suffix = split_name(name)
    return any(suffix in form.companions for form in formats.FORMATS)


def is_litter(name: str) -> bool:
    return bool(_LITTER.search(name))


def is_paperwork(name: str) -> bool:
    return bool(_PAPERWORK_NAME.search(name) or (_PAPERWORK_SUFFIX.search(name) and not is_of_a_format(name)))


def run_of(name: str) -> str | None:
    """Return the name of the PSCAD run that a file could belong to, as NAME.inf and NAME_01.out do."""
    match = _OF_A_RUN.fullmatch(name.casefold())
    return match[1] if match else None


def worth_listing(names: Sequence[str]) -> set[str]:
    """Return the names in a folder or a zip that may be recordings, with each .inf that names a run's channels."""
    recordings = {name for name in names if not (is_paperwork(name) or is_litter(name) or is_companion(name))}
    runs = set(map(run_of, recordings)) - {None}
    return recordings | {name for name in names if run_of(name) in runs}

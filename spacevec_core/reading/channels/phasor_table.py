"""From columns of phasors with no time axis to a `PhasorTable`, with one event in each row."""

import re

import numpy as np

from spacevec_core.arrays import ComplexArray
from spacevec_core.errors import ReadError
from spacevec_core.reading.channels import notices
from spacevec_core.reading.channels.names import converted, words
from spacevec_core.reading.channels.phase_sets import PhaseSet
from spacevec_core.reading.channels.phasor_columns import PhasorColumns, check_not_in_step, to_phasors
from spacevec_core.reading.columns import RawFile, names_of
from spacevec_core.reading.text import decode_lines
from spacevec_core.recording import PhasorTable

_SUMMARY = re.compile(r"(grand )?totals?|sum|summe|average|mean|итого|合计")
_IDENTIFIER = re.compile(r"\b(id|event|case|label|name|no|nr)\b")


def phasor_table(raw: RawFile, columns: PhasorColumns, name: str) -> PhasorTable:
    first, second = columns
    log = raw.log
    phasors = to_phasors(first, second, log)
    if first.is_line:
        log.warnings.append(notices.line_phasors_converted())
        phasors = _phase_phasors(phasors, first)
    kept = np.asarray(np.isfinite(phasors).all(axis=0))
    if not kept.any():
        raise ReadError("No row has a magnitude and an angle for every phase; fill in the missing cells.")
    check_not_in_step(phasors[:, kept], second)
    if incomplete := int((~kept & np.isfinite(first.values).any(axis=0)).sum()):
        log.warnings.append(notices.incomplete_phasor_rows(incomplete))
    labels = _labels(raw, len(kept))
    if kept[:-1].any() and _SUMMARY.fullmatch(words(labels[-1])):
        log.notes.append(notices.summary_row_left_out(labels[-1]))
        kept[-1] = False
    log.notes.append(notices.rows_read_as_phasors(first.names, names_of(second)))
    unit = converted(first.present[0]).symbol
    return PhasorTable(
        phasors[:, kept],
        labels=tuple(label for label, is_kept in zip(labels, kept, strict=True) if is_kept),
        unit=unit if unit in ("V", "pu") else "",
        name=name,
        format=raw.format,
        voltage_names=tuple(first.names),
        notes=tuple(log.notes),
        warnings=tuple(log.warnings),
    )


def _phase_phasors(given: ComplexArray, each: PhaseSet) -> ComplexArray:
    """Return the phase voltages, without a zero sequence, for two or three line-to-line ones."""
    channel_set = each.as_channel_set("voltage")
    real = channel_set.phases(dict(zip(each.names, given.real, strict=True)))
    imaginary = channel_set.phases(dict(zip(each.names, given.imag, strict=True)))
    ab, bc, ca = real + 1j * imaginary
    return np.array([(ab - ca) / 3, (bc - ab) / 3, (ca - bc) / 3])


def _labels(raw: RawFile, rows: int) -> list[str]:
    """Return a label for each row: from a column of text, or else from a column of identifiers, or else its number."""
    encoded = [label.encode("utf-8", "surrogateescape") for label in raw.row_labels]
    given = [" ".join(label.split()) for label in decode_lines(encoded)]
    if not given:
        ids = [column for column in raw.columns if _IDENTIFIER.search(words(column.label))]
        given = [f"{ids[0].name} {value:.15g}" for value in ids[0].values] if ids else [""] * rows
    return [given[row] or f"row {row + 1}" for row in range(rows)]

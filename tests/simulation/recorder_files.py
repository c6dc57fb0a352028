"""Files of other programs, laid out from their descriptions and with no code of the readers."""

import io
import struct
import uuid
import zlib

import numpy as np
import xlwt


def cev_row(*cells, case="X"):
    body = (",".join(map(str, cells)) + ",").encode("latin-1")
    return body + f'"{sum(body) % 65536:04{case}}"'.encode()


def cev(channels, *, per_cycle=32, freq=50.0, summary=None, trigger=64, end=b"\r\n", case="X", words_every=1):
    """`channels` are true waveforms by name, or the text of every cell. TRIP comes on ten rows after the trigger."""
    count = max(len(values) for values in channels.values() if not isinstance(values, str))
    fields = {"EVENT": '"TRIG"', "LOCATION": "$$$$", "FREQ": freq, "NFREQ": round(freq, -1), "SAM/CYC_A": per_cycle}
    fields |= {"NUM_OF_CYC": count / per_cycle, "PRIM_VAL": '"YES"', "PTR": 120, "VA(V)": 1, "VB(V)": 2, "VC(V)": 3}
    fields |= summary or {}
    rows = [['"FID"'], ['"FID=SEL-TEST SUBESTACI\xd3N"']]
    rows += [
        [f'"{name}"' for name in ("MONTH", "DAY", "YEAR", "HOUR", "MIN", "SEC", "MSEC")],
        [3, 4, 2021, 5, 6, 7, 250],
    ]
    rows += [[f'"{name}"' for name in fields], fields.values()]
    rows += [[*(f'"{name.strip()}"' for name in channels), '"TRIG"', '"52A * * * * * * * * TRIP * *"']]
    for n in range(count):
        cells = [each if isinstance(each, str) else f"{each[n] / np.sqrt(2):.6f}" for each in channels.values()]
        word = "804" if n >= trigger + 10 else "800"
        if n % words_every:
            word = ""
        rows.append([*cells, ">" if n == trigger else " ", f'"{word}"'])
    rows += [['"SETTINGS"'], ['"\r\nZ1ANG := 80\xb0, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17\r\n"']]
    return b"".join(cev_row(*row, case=case) + end for row in rows)


def pl4(channels, times, step):
    """`channels` are (type, node, node, values)."""
    first = 80 + 16 * len(channels)
    data = np.column_stack([times, *(channel[3] for channel in channels)]).astype("<f4").tobytes()
    head = b"\x8409-Apr-23  21:23:00".ljust(40, b"\0")
    head += struct.pack("<fiiii", step, 6, 2 * len(channels), first + 1, first + len(data) + 1)
    return head.ljust(80, b"\0") + "".join(f"{k:4}{a:6}{b:6}" for k, a, b, _ in channels).encode() + data


def xls(sheets, styles=None, hidden=()):
    """`sheets` are rows by title, and `styles` number formats by column."""
    book, file = xlwt.Workbook(), io.BytesIO()
    formats = {column: xlwt.easyxf(num_format_str=text) for column, text in (styles or {}).items()}
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        sheet.visibility = int(title in hidden)
        for n, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(n, column, cell, formats.get(column, xlwt.Style.default_style))
    book.save(file)
    return file.getvalue()


class Guid(int):
    pass


_STAMP = np.dtype([("days", "<u4"), ("seconds", "<f8")])
_CODES = {np.dtype("<i2"): 21, np.dtype("<u4"): 32, np.dtype("<f4"): 40, np.dtype("<f8"): 41, _STAMP: 50}
WAVEFORM, TREND = Guid(0x67F6AF80), Guid(0x67F6AF82)


def _guid(first):
    return uuid.UUID(f"{first:08x}-f1c3-11cf-9d89-0080c72e70a3").bytes_le


def _collection(elements, body):
    """Append a collection to `body`. It is a dict of elements by their tags, or a list of further collections."""
    pairs = list(elements.items()) if isinstance(elements, dict) else [(0x3D786F92, each) for each in elements]
    start = len(body)
    body += struct.pack("<i", len(pairs)) + bytes(28 * len(pairs))
    for n, (tag, value) in enumerate(pairs):
        place, embedded = len(body), b""
        if isinstance(value, dict | list):
            kind, code = 1, 0
            _collection(value, body)
        elif isinstance(value, Guid):
            kind, code = 2, 60
            body += _guid(value)
        elif isinstance(value, int | float):
            kind, code = 2, 32 if isinstance(value, int) else 41
            embedded = struct.pack("<I4x" if isinstance(value, int) else "<d", value)
        elif isinstance(value, tuple):
            kind, code = 2, 50
            body += struct.pack("<Id", *value)
        elif isinstance(value, str):
            kind, code = 3, 10
            body += struct.pack("<i", len(value) + 1) + value.encode("latin-1") + b"\0"
        else:
            kind, code = 3, _CODES[value.dtype]
            body += struct.pack("<i", len(value)) + value.tobytes()
        body += bytes(-len(body) % 4)
        link = embedded or struct.pack("<ii", place, len(body) - place)
        body[start + 4 + 28 * n : start + 32 + 28 * n] = _guid(tag) + bytes([kind, code, bool(embedded), 0]) + link
    return body


def pqdif(*records, packed=True):
    data = b""
    compression = {0x8973861B: 2, 0x8973861C: 1} if packed else {0x8973861B: 0, 0x8973861C: 0}  # style and algorithm
    records = [(0x89738606, compression), *records]
    for n, (kind, elements) in enumerate(records):
        body = bytes(_collection(elements, bytearray()))
        body = zlib.compress(body) if n and packed else body
        following = 0 if n == len(records) - 1 else len(data) + 64 + len(body)
        data += uuid.UUID("4a111440-e49f-11cf-9900-505144494600").bytes_le + _guid(kind)
        data += struct.pack("<iiiI16x", 64, len(body), following, zlib.adler32(body)) + body
    return data


def data_source(channels, time_storage=4, time_units=2):
    """`channels` are (name, phase, quantity, kind)."""
    time = {0xB48D859B: time_units, 0xB48D859C: Guid(0xC690E862), 0xB48D85A1: time_storage}
    series = [time, {0xB48D859C: Guid(0x67F6AF97), 0xB48D85A1: 3}]
    tags = (0xB48D8590, 0xB48D8591, 0xC690E872, 0xB48D8592)
    return 0x89738619, {0xB48D858D: [dict(zip(tags, each, strict=True)) | {0xB48D8598: series} for each in channels]}


def observation(waveforms, second=0.0, base=63500.0):
    """`waveforms` are (definition, times, values). Times are a rate, an array, or None to borrow the first."""
    channels = []
    for definition, times, values in waveforms:
        time = {0x3D786F99: times if isinstance(times, np.ndarray) else np.array([1, len(values), 1 / (times or 1)])}
        scale = float(np.abs(values).max() / 30000)
        value = {0x3D786F99: np.round(values / scale).astype("<i2"), 0x3D786F96: scale, 0x3D786F95: base}
        time = {0x8973861F: 0, 0x89738620: 0} if times is None else time
        channels.append({0xB48D858F: definition, 0x3D786F93: [time, value]})
    day = 44197  # 1 January 2021
    return 0x8973861A, {0x3D786F8C: (day, second), 0x3D786F8E: (day, second + 0.08), 0x3D786F91: channels}


def stamps(seconds):
    return np.array([(44197, second) for second in seconds], _STAMP)

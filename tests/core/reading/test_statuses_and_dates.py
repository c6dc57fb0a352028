from datetime import UTC, datetime

import numpy as np
import pytest

import spacevec_core as sv
from spacevec_core.reading.timing.dates import parse_date


@pytest.mark.parametrize("kind", ["ASCII", "BINARY"])
def test_status_channels_become_the_times_of_their_changes(wave, save_pair, kind):
    cfg, dat = wave.comtrade(kind, status=18)
    if kind == "ASCII":
        rows = [line.split(b",") for line in dat.splitlines()]
        for row in rows[320:480]:
            row[5 + 17] = b"1"
        dat = b"\n".join(map(b",".join, rows))
    else:
        words = np.frombuffer(dat, "<u2").reshape(640, -1).copy()
        words[320:480, -1] = 0b10
        dat = words.tobytes()
    recording = sv.read(save_pair(cfg.replace("10:00:00.000000\r\n" + kind, "10:00:00.080000\r\n" + kind), dat))
    assert len(recording.statuses) == 18
    assert sv.classify(recording).statuses == (sv.Status("Trip 17", False, pytest.approx((0.1, 0.15))),)
    assert (recording.recorded_at, recording.trigger_s) == (datetime(2024, 2, 1, 10), 0.08)


def test_a_table_gives_its_flags_and_its_unix_time(wave, save):
    recording = sv.read(save(wave.text("time,Va,Vb,Vc,Trip", [wave.t + 1.7e9, *wave.v, np.where(wave.t >= 0.1, 1, 0)])))
    assert recording.statuses == (sv.Status("Trip", False, pytest.approx((0.1,), abs=1e-4)),)
    assert recording.recorded_at == datetime(2023, 11, 14, 22, 13, 20, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "day_first", "expected"),
    [
        ("2024-03-04T05:06:07.5", None, datetime(2024, 3, 4, 5, 6, 7, 500_000)),
        ("03/04/2024 05:06:07", None, None),
        ("03/24/2024 05:06:07 PM", None, datetime(2024, 3, 24, 17, 6, 7)),
        ("03/04/99,05:06:07", False, datetime(1999, 3, 4, 5, 6, 7)),
        ("03/24/2024,05:06:07", True, datetime(2024, 3, 24, 5, 6, 7)),
        ("00/00/0000,00:00:00", True, None),
        ("01/01/1970,00:00:01", True, None),
    ],
)
def test_a_date_is_never_guessed(text, day_first, expected):
    assert parse_date(text, day_first) == expected

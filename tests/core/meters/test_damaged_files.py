"""However a meter's file is damaged, it gives a report that can be stored, or an error of our own."""

import json
import random

import pytest

import spacevec_core as sv
from spacevec_app.scenes import meter_examples

CELLS = [
    "",
    "0",
    "-1",
    "1e400",
    "9e37",
    "nan",
    "x",
    '"',
    "00:00",
    "31/12/9999",
    "Dip",
    "1 h",
    "5%",
    "L4",
    "1" * 400,
    "\0",
]


def damaged(text, rng):
    rows = [line.split(",") for line in text.splitlines()[: rng.choice([2, 3, 9, 70])]]
    for _ in range(rng.randint(1, 3)):
        row, place, cell = rng.choice(rows), rng.randrange(len(rows[0])), rng.choice(CELLS)
        match rng.randrange(5):
            case 0:
                row[place : place + 1] = [cell]
            case 1:
                for each in rows[1:]:
                    each[place : place + 1] = [cell]
            case 2:
                for each in rows:
                    del each[place : place + 1]
            case 3:
                rows.insert(rng.randrange(len(rows)), row.copy())
            case 4:
                rows[1:] = rng.sample(rows[1:], len(rows) - 1)
    return "\n".join(map(",".join, rows))


@pytest.mark.slow
@pytest.mark.parametrize("name", meter_examples.EXAMPLES)
def test_damage_never_crashes(name, tmp_path):
    rng, path, read = random.Random(0), tmp_path / "damaged.csv", 0
    text = meter_examples.as_csv(name).decode()
    for _ in range(100):
        path.write_text(damaged(text, rng), encoding="utf-8")
        try:
            report = sv.classify(path, nominal=rng.choice([None, 230]))
        except sv.SpacevecError:
            continue
        read += 1
        assert sv.Report.from_dict(json.loads(json.dumps(report.to_dict(), allow_nan=False))) == report
    assert read > 20


def test_a_summary_of_a_recordings_parts_is_no_trend(tmp_path):
    def table(durations):
        headings = "Time,Duration (s)," + ",".join(f"U{n} min (V),U{n} mean (V),U{n} max (V)" for n in "123")
        rows = [f"10:00:{n:02},{lasts}" + f",{200 if n == 2 else 229},230,231" * 3 for n, lasts in enumerate(durations)]
        (tmp_path / "rows.csv").write_text("\n".join([headings, *rows]))
        return tmp_path / "rows.csv"

    assert len(sv.classify(table([1, 1, 1, 1, 0.3])).events) == 1
    with pytest.raises(sv.ReadError, match="no trend"):
        sv.classify(table([0.5, 0.06, 0.025, 0.26, 0.5]))

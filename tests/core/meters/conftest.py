from datetime import datetime, timedelta

import numpy as np
import pytest
from openpyxl import Workbook


class Trend:
    """Two days of ten-minute rows from 24 March. Phase b falls to 50% in row 20, and phase a to 80% in row 100."""

    def __init__(self, start=datetime(2021, 3, 24, 10)):
        self.times = [start + timedelta(minutes=10 * row) for row in range(288)]
        self.mean = np.random.default_rng(0).normal(230, 0.5, (3, 288))
        self.min, self.max = self.mean - 3, self.mean + 2
        self.min[1, 20], self.min[0, 100] = 115, 184

    def stamps(self, form):
        return [time.strftime(form) for time in self.times]

    def named(self, heading, phases="123", statistics=("min", "avg", "max"), scale=1.0):
        """Columns by heading. `heading` has a {p} for the phase and an {s} for the statistic."""
        return {
            heading.format(p=phase, s=statistic).strip(): (scale * values[n]).round(3).tolist()
            for n, phase in enumerate(phases)
            for statistic, values in zip(statistics, (self.min, self.mean, self.max), strict=True)
            if statistic is not None
        }

    def usual(self):
        return {"Time": self.stamps("%Y-%m-%d %H:%M:%S")} | self.named("U{p} {s} (V)")


@pytest.fixture
def trend():
    return Trend()


@pytest.fixture
def new_trend():
    return Trend


@pytest.fixture
def text_file(tmp_path):
    """Saves lines, or columns by heading, as a text file."""

    def save(content, separator=",", *, above=(), below=(), decimal=".", encoding="utf-8", headed=True):
        if isinstance(content, dict):
            rows = [
                separator.join(cell if isinstance(cell, str) else str(cell).replace(".", decimal) for cell in row)
                for row in zip(*content.values(), strict=True)
            ]
            content = [separator.join(content), *rows] if headed else rows
        path = tmp_path / "export.csv"
        path.write_bytes("\r\n".join([*above, *content, *below]).encode(encoding))
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    """Saves rows by the title of their sheet."""

    def save(sheets):
        book = Workbook(write_only=True)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(list(row))
        book.save(tmp_path / "export.xlsx")
        return tmp_path / "export.xlsx"

    return save

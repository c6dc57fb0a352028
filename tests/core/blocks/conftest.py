import pytest


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    """Every file is long, and has many blocks."""
    for name, value in {
        "reading.blocks.opening.LONG_BYTES": 0,
        "reading.blocks.spooler._SKEW_ROWS": 5000,
        "reading.formats.delimited._BLOCK_BYTES": 100_000,
        "reading.formats.tables.plain._SPAN_BYTES": 200_000,
        "reading.formats.delimited.BLOCK_CELLS": 10_000,
        "reading.formats.comtrade.blocks.BLOCK_BYTES": 70_001,
        "measurement.blocks.lost_samples._AT_ONCE": 10_000,
        "events.blocks.walk.CORE_SAMPLES": 4000,
        "events.blocks.walk.MARGIN_S": 3,
    }.items():
        monkeypatch.setattr(f"spacevec_core.{name}", value)

import io
from dataclasses import replace
from datetime import datetime
from types import SimpleNamespace

import numpy as np
import pytest

import spacevec_core as sv
from spacevec_app.scenes import meter_examples


@pytest.fixture(scope="package")
def made(supply):
    """One result of each kind."""
    recording = replace(sv.example("earth-fault"), recorded_at=datetime(2024, 3, 1, 12))
    meters = {name: sv.read(io.BytesIO(meter_examples.as_csv(name))) for name in ("rms", "trend", "event-list")}
    phasors = np.array([sv.sag_phasors(kind, 0.3, 230) for kind in ("Sa", "Dbc")]).T
    site = supply(20, (8, 8.2, (0.5, 1, 1)))
    return SimpleNamespace(
        recording=recording,
        report=sv.classify(recording),
        quiet=sv.classify(recording.samples[:, :600], fs=6400),
        meters=meters,
        table=sv.PhasorTable(phasors, labels=("one", "two")),
        site=site,
        tuning=sv.tune(site, per_day=1000),
        study=sv.study([meters["event-list"], sv.example("two-phase")], start="2024-01-01", end="2025-01-01"),
    )

from datetime import datetime, timedelta

import pytest

import spacevec_core as sv

START = datetime(2021, 1, 1)


@pytest.fixture
def event_list(tmp_path):
    """Writes a meter's list, and returns its result. A row is seconds from `START`, a duration and a percentage."""

    def write(name, rows):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        lines = [
            f"{START + timedelta(seconds=at):%Y-%m-%d %H:%M:%S.%f},{'' if lasts is None else lasts},{percent}"
            for at, lasts, percent in rows
        ]
        path.write_text("\n".join(["Start,Duration (s),Residual (%)", *lines]))
        (source,) = sv.find_sources(path)
        return sv.RecordingResult.of(sv.classify(source), source)

    return write


@pytest.fixture
def study_of(event_list):
    """Makes a study with a monitor for each keyword."""

    def make(settings=None, **monitors):
        results = [event_list(f"{name}/events.csv", rows) for name, rows in monitors.items()]
        return sv.SiteStudy(sv.StudySettings(**settings or {})).add(results)

    return make

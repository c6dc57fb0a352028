import json
from pathlib import Path

import numpy as np
import pytest

import spacevec_core as sv

FORMAT_1 = Path(__file__).parents[2] / "data" / "detector_format_1.json"


@pytest.mark.parametrize("options", [{}, {"statistic": "rms", "confirm": 2}, {"statistic": "change", "sliding": 9}])
def test_a_detector_comes_back_whole_from_its_file(supply, tmp_path, options):
    detector = sv.tune(supply(10), per_day=100, **options).detector
    detector.save(tmp_path / "detector.json")
    loaded = sv.Detector.load(tmp_path / "detector.json")
    assert (loaded, loaded.supply) == (detector, detector.supply)
    assert (tmp_path / "detector.json").stat().st_size < 2000


def test_the_first_format_still_finds_the_two_sags_of_the_built_in_site():
    site = sv.example("site")
    assert [round(each.start_s, 1) for each in sv.Watcher(FORMAT_1, site.fs).feed(site.samples)] == [187.3, 431.8]
    report = sv.classify(site, detector=sv.Detector.load(FORMAT_1))
    assert [(event.kind, event.type) for event in report.events] == [("sag", "Sb"), ("alarm", "Dca")]
    assert sv.Report.from_dict(json.loads(json.dumps(report.to_dict(), allow_nan=False))).detector == report.detector


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 2}, "format version 2, and this Spacevec reads version 1"),
        ({"format": "other"}, "not a saved detector"),
        ({"threshold": None}, "threshold is missing"),
        ({"threshold": -1}, "above zero"),
        ({"statistic": "peak"}, "statistic must be one of"),
        ({"supply": {"f0": 50}}, "supply.fs is missing"),
        ({"covariance": np.ones((5, 5)).tolist()}, "positive definite"),
        ({"covariance": [[1, 0], [0]]}, "positive definite"),
        ({"covariance": None}, "covariance"),
    ],
)
def test_a_wrong_file_gets_its_cause(change, cause):
    with pytest.raises(sv.ReadError, match=cause):
        sv.Detector.from_json(json.dumps(json.loads(FORMAT_1.read_bytes()) | change))


def test_a_file_that_is_cut_short_or_absent_gets_its_cause(tmp_path):
    with pytest.raises(sv.ReadError, match="cut short"):
        sv.Detector.from_json(FORMAT_1.read_bytes()[:300])
    with pytest.raises(sv.ReadError, match="No such file"):
        sv.Detector.load(tmp_path / "none.json")


def test_classify_refuses_a_saved_detector_of_another_supply(supply):
    tuned = sv.tune(supply(10), per_day=1).detector
    with pytest.raises(sv.AnalysisError, match="mains frequency of 50 Hz"):
        sv.classify(supply(1, f=60), detector=sv.Detector.from_json(tuned.to_json()))
    assert "tuned_for_other_frequency" in [each.code for each in sv.classify(supply(1, f=60), detector=tuned).warnings]

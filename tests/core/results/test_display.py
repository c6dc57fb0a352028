from dataclasses import replace
from html.parser import HTMLParser

import spacevec_core as sv

HOSTILE = "<img src=x onerror=alert(1)></td>&amp;"


class Page(HTMLParser):
    def __init__(self, result):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(result._repr_html_())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


def test_every_result_prints_as_one_short_line(made):
    noisy, selection = sv.NoisyEllipse(400, 30j, 5), made.study.select()
    event, unbalance = made.report.events[0], sv.RandomUnbalance(sigmas=(0.1, 0.2, 0.1), z_total=5)
    results = [
        *vars(made).values(), *made.meters.values(), made.recording.channels[0], event, event.typing, made.report.track,
        made.tuning.white_noise, selection, selection.monitors[0], selection.incidents[0], selection.events[0],
        made.study.recordings[0], noisy.inclination, sv.simulate(noisy, 100), unbalance.simulate(100), sv.rectifier(6),
        sv.RadialSystem().fault("ag"), sv.measure_window(made.recording, made.report, 0.15),
        sv.analyse_harmonics(sv.example("rectifier"), "current"), sv.bilateral_dft([1, 1j, -1, -1j], cycles=1),
    ]  # fmt: skip
    for result in (each for each in results if not isinstance(each, dict)):
        assert len(repr(result)) < 250
        assert repr(result).startswith(f"<{type(result).__name__} ")
        assert "\n" not in repr(result)


def test_the_line_has_the_answer_and_a_threshold_that_can_be_typed_back(made):
    assert made.report.verdict in repr(made.report)
    assert "threshold=0.9987654 " in repr(replace(made.tuning, threshold=0.9987654))
    assert f"warnings={len(made.tuning.warnings)}>" in repr(made.tuning)


def test_the_html_has_the_answer_and_every_warning_and_keeps_users_text_as_text(made):
    table = replace(made.table, name=HOSTILE, labels=(HOSTILE, "two"), warnings=(HOSTILE,))
    report = sv.classify(table)
    study = sv.study(replace(made.recording, recorder=HOSTILE, name=HOSTILE, warnings=(HOSTILE,)))
    tuning = replace(made.tuning, warnings=(HOSTILE,))
    for result, answer in ((report, report.verdict), (study, study.answer), (tuning, tuning.verdict)):
        page = Page(result)
        assert "table" in page.tags
        assert "img" not in page.tags
        assert all(words in page.text for words in (HOSTILE, answer, *result.warnings))


def test_the_html_of_many_events_is_short_and_says_so(made):
    page = Page(replace(made.report, events=made.report.events * 500))
    assert page.tags.count("tr") < 25
    assert "20 of 500 rows" in page.text


def test_the_html_shows_that_a_duration_is_cut(made):
    assert "cut at end" not in Page(made.report).text
    assert "cut at end" in Page(sv.classify(made.recording.samples[:, :1200], fs=6400)).text

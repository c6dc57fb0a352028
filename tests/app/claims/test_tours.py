"""What holds for the tour of every page."""

import string

from spacevec_app.kit.content import paper_figures
from tests.app.claims.checking import explanation


def test_each_step_has_words_for_every_state_and_quotes_only_what_its_scene_gives(app, pages):
    for page in pages.values():
        for number, step in enumerate(page.content.tour, 1):
            with app.server.test_request_context():
                scene = page.open(step.settings(number, True))
                known, facts = scene.conditions(), scene.facts()
            *conditions, last = step.explain
            quoted = {
                name for words in step.explain.values() for _, name, *_ in string.Formatter().parse(words) if name
            }
            assert last == "otherwise"
            assert set(conditions) <= known.keys(), (page.name, number)
            assert quoted <= facts.keys(), (page.name, number)


def test_a_step_gives_up_its_words_when_a_control_that_they_rely_on_is_changed(user, pages):
    written = pages["ellipse"].content.tour[1].settings(2, True)
    assert explanation(user.ask("ellipse", written | {"curve": "cdf", "seed": "3"})).startswith("No.")
    for shown in "01":
        words = explanation(user.ask("ellipse", written | {"si": "0.99", "shown": shown}))
        assert words.startswith("You have changed “Shape index”")
        assert "Restore" in words


def test_a_figure_of_the_gallery_gives_up_its_caption_when_its_settings_are_changed(user):
    query = f"figure=locus-3&{paper_figures()['locus-3'].query}"
    assert "Both make three lobes" in user.ask("harmonics", query).text("lesson")
    assert "no longer the paper's figure" in user.ask("harmonics", f"{query}&h1=13").text("lesson")

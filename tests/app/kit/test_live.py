import numpy as np
import pytest


@pytest.mark.parametrize(("page", "query"), [("ellipse", ""), ("unbalance", ""), ("harmonics", "view=noise")])
def test_a_run_piles_up_to_a_million_and_agrees(user, page, query):
    counts, pile = [], None
    while not counts or counts[-1] < 1_000_000:
        run = user.ask(page, query, action="run", pile=pile)["run"]
        pile = run["pile"]
        counts.append(run["trials"])
    assert counts[0] < 100
    assert counts[-1] == 1_000_000
    assert 0 < np.diff(counts).min() <= np.diff(counts).max() <= 100_000
    assert run["agreement"]["good"]
    assert user.ask(page, f"{query}&curve=cdf", pile=pile)["run"]["trials"] == 1_000_000
    assert user.ask(page, f"{query}&seed=1", pile=pile)["run"]["trials"] == 20_000
    assert user.ask(page, query, action="reset", pile=pile)["run"]["trials"] == 0


def test_a_damaged_pile_starts_afresh(user):
    pile = user.ask("ellipse", action="run")["run"]["pile"]
    for sums in (None, {}, {name: [[10**9] * len(c), 0, 0] for name, (c, _, _) in pile["sums"].items()}):
        assert user.ask("ellipse", action="run", pile=pile | {"sums": sums})["run"]["trials"] == 30

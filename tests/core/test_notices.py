import copy
import operator
import pickle

import pytest

from spacevec_core.notices import Log, Notice, earlier, notice


@notice(count=operator.add, example=earlier)
def odd_test_cells(column, count, example):
    return f"{column} has {count} cells like {example}."


def test_a_notice_is_its_sentence_and_keeps_its_code_and_values():
    made = odd_test_cells("Va", 2, example="x")
    for each in (made, pickle.loads(pickle.dumps(made)), copy.deepcopy(made)):
        assert each == "Va has 2 cells like x."
        assert (each.code, each.values) == ("odd_test_cells", {"column": "Va", "count": 2, "example": "x"})


def test_the_logs_of_blocks_merge_by_values_and_not_by_words():
    log = Log([Notice("Plain.")], [odd_test_cells("1 row", 2, "x")])
    log.merge(Log(["Plain.", "Other."], [odd_test_cells("1 row", 5, "y"), odd_test_cells("2 rows", 1, "z")]))
    assert log.notes == ["Plain.", "Other."]
    assert log.warnings == ["1 row has 7 cells like x.", "2 rows has 1 cells like z."]
    assert log.warnings[0].values["count"] == 7


def test_two_modules_cannot_share_a_code():
    def simulated():
        return "The simulator's recorder has this code already."

    with pytest.raises(ValueError, match="simulated"):
        notice()(simulated)

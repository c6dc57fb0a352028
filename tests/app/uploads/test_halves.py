import re

import pytest

import spacevec_core as sv


@pytest.fixture(scope="module")
def halves():
    return dict(zip(("cfg", "dat"), sv.to_comtrade(sv.example("two-phase")), strict=True))


@pytest.mark.parametrize(("first", "second"), [("cfg", "dat"), ("dat", "cfg")])
def test_the_other_half_joins_the_batch_that_lacked_it(user, halves, fault_csv, first, second):
    user.upload({f"bay/r.{first}": halves[first], "bay/other.csv": fault_csv("ag")})
    query = {"upload": user.upload({f"r.{second}": halves[second]}), "view": "batch"}
    while (reply := user.ask("classify", query))["unfinished"]:
        pass
    assert "2 events in 2 recordings" in reply.text("exports")
    assert re.findall("Sa|Dbc", reply.body("events")) == ["Sa", "Dbc"]


def test_a_half_joins_no_whole_pair_no_other_name_and_no_other_browser(user, new_user, halves):
    def answer(who, files):
        return who.ask("classify", {"upload": who.upload(files)}).text("answer")

    user.upload({"r.cfg": halves["cfg"], "r.dat": halves["dat"]})
    assert "add the .cfg" in answer(user, {"r.dat": halves["dat"]})
    assert "add the .dat" in answer(stranger := new_user(), {"r.cfg": halves["cfg"]})
    assert "add the .dat" in answer(user, {"s.cfg": halves["cfg"]})
    assert [each["name"] for each in user.http.get("/uploads").json] == ["s.cfg", "r.dat", "r.cfg"]
    assert len(stranger.http.get("/uploads").json) == 1

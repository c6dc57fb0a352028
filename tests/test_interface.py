"""What has been released keeps working, and says how to use it.

`released_interface.txt` has a line for each name that a release offered, from each place that offered it. Its first
line for a function or class gives the parameters (`*` by keyword only, `=` optional), then a class's other members.
"""

import doctest
import importlib
import inspect
import re
from pathlib import Path

import pytest

import spacevec_core as sv

ROOT = Path(__file__).parents[1]
RELEASED = (ROOT / "tests" / "data" / "released_interface.txt").read_text(encoding="utf-8").splitlines()
FUNCTIONS = [name for name in sv.__all__ if inspect.isfunction(getattr(sv, name))]


def test_every_released_name_imports_and_takes_its_arguments():
    assert len(RELEASED) > 150
    for line in RELEASED:
        module, name, listed, members = re.fullmatch(r"([\w.]+):(\w+)(?:\((.*)\))?(.*)", line).groups()
        found = getattr(importlib.import_module(module), name)
        assert all(hasattr(found, member[1:]) for member in members.split()), line
        if listed:
            signature, words = inspect.signature(found), listed.split()
            positional = [word.strip("=") for word in words if not word.startswith("*")]
            assert list(signature.parameters)[: len(positional)] == positional, line
            signature.bind(*positional, **{word.strip("*="): None for word in words if word.startswith("*")})
            signature.bind(**{word.strip("*"): None for word in words if not word.endswith("=")})


def test_every_public_name_is_in_the_manual():
    manual = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    assert [name for name in sv.__all__ if not hasattr(sv, name) or not re.search(rf"(`|sv\.){name}\b", manual)] == []


def documented(thing):
    section = re.search(r"^Parameters\n-+\n(.*?)(?=^\w+\n---|\Z)", inspect.getdoc(thing) or "", re.M | re.S)
    return [
        name
        for names in re.findall(r"^(\w[\w, ]*) : ", section[1] if section else "", re.M)
        for name in names.split(", ")
    ]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_documents_its_parameters_and_its_result(name):
    function = getattr(sv, name)
    assert documented(function) == list(inspect.signature(function).parameters)
    assert "Returns\n---" in inspect.getdoc(function)


@pytest.mark.parametrize("name", [name for name in sv.__all__ if inspect.isclass(getattr(sv, name))])
def test_a_public_class_is_described_and_its_list_of_parameters_is_whole(name):
    kind = getattr(sv, name)
    assert not inspect.getdoc(kind).startswith(f"{name}(")
    if documented(kind):
        assert documented(kind) == list(inspect.signature(kind).parameters)


def test_the_examples_in_help_run():
    runner = doctest.DocTestRunner()
    for name in [*FUNCTIONS, "Watcher"]:
        for example in doctest.DocTestFinder().find(getattr(sv, name)):
            runner.run(example)
    assert runner.tries
    assert not runner.failures

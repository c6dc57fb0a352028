"""Small files whose right result is known by construction, through the command line."""

import importlib
import json
from pathlib import Path

import pytest

from spacevec_app.cli import main


@pytest.mark.parametrize("generator", ["make", "make_2"])
def test_every_generated_input_gives_its_right_result(generator, tmp_path, capsys, monkeypatch):
    folder = Path(__file__).parents[4] / "shared" / "inputs"
    if not (folder / f"{generator}.py").exists():
        pytest.skip("the generator is not in ../shared/inputs")
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    inputs = importlib.import_module("make")
    cases, wrong = inputs.write(tmp_path, 7, importlib.import_module(generator).CASES), []
    for case in cases:
        main(["classify", str(tmp_path / case["file"]), "--json", *case["options"]])
        (result,) = json.loads(capsys.readouterr().out)
        if not inputs.fits(result, case["expect"]):
            wrong.append(case["case"])
    assert cases
    assert wrong == []

"""Small files whose right result is known by construction, through the command line."""

import importlib.util
import json
from pathlib import Path

import pytest

from spacevec_app.cli import main


def test_every_generated_input_gives_its_right_result(tmp_path, capsys):
    path = Path(__file__).parents[4] / "shared" / "inputs" / "make.py"
    if not path.exists():
        pytest.skip("the generator is not in ../shared/inputs")
    spec = importlib.util.spec_from_file_location("inputs", path)
    inputs = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(inputs)
    cases, wrong = inputs.write(tmp_path, seed=7), []
    for case in cases:
        main(["classify", str(tmp_path / case["file"]), "--json", *case["options"]])
        (result,) = json.loads(capsys.readouterr().out)
        if not inputs.fits(result, case["expect"]):
            wrong.append(case["case"])
    assert cases
    assert wrong == []

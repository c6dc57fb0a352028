import csv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def reference():
    """Rows of a table of expected values that were computed by an independent route."""

    def rows(name):
        with (ROOT / "tests" / "data" / f"{name}.csv").open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    return rows


@pytest.fixture(scope="session")
def recordings():
    """The folder of public field recordings, which their licences keep out of this repository."""
    folder = ROOT.parent / "shared" / "recordings"
    if not (folder / "expected.csv").exists():
        pytest.skip("the third-party recordings are not in ../shared/recordings")
    return folder

import ast
import re
from pathlib import Path

import pytest

import spacevec_core as sv

ROOT = Path(__file__).parents[1]


def imported(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module or ""] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]
                yield from (name.partition(".")[0] for name in names)


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("spacevec_core", {"spacevec_app", "pages", "dash", "flask", "flask_caching", "plotly"}),
        ("spacevec_app", {"pages"}),
        ("pages", {"pages", "scipy"}),
    ],
)
def test_imports_run_one_way(folder, forbidden):
    found = set(imported(folder))
    assert found
    assert not found & forbidden


def test_every_public_name_is_in_the_manual():
    manual = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    assert [name for name in sv.__all__ if not hasattr(sv, name) or not re.search(rf"(`|sv\.){name}\b", manual)] == []

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

# Within each package, a layer imports only from those after it. Whatever a package does not list comes first.
LAYERS = {
    "": ["pages", "spacevec_app", "spacevec_core"],
    "spacevec_app": [
        "cli", "web", "scenes", "reports", "batch", "uploads", "experiments", "kit", "figures", "runtime", "text",
    ],
    "spacevec_core": [
        "site_study", "watching", "tuning", "faults", "unbalance", "harmonics", "events", "options", "detection",
        "reading", "measurement", "montecarlo", "noise", "transforms", "recording", "figures", "tables", "display",
        "installation", "json_values", "notices", "numerals", "wording", "checks", "errors", "arrays",
    ],
    "spacevec_core.events": ["diagnosis", "rating", "segmentation", "sag_type"],
    "spacevec_core.reading": [
        "sources", "formats", "timing", "channels", "columns", "text", "zips", "read_ahead", "last_file", "limits",
        "errors",
    ],
    "spacevec_core.reading.formats": ["tables", "interface"],
}  # fmt: skip


def modules(package):
    folder = ROOT.joinpath(*package.split("."))
    return sorted(folder.rglob("*.py")) if folder.is_dir() else [folder.with_suffix(".py")]


def imported(package):
    """The full name of everything that a package imports."""
    for path in modules(package):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(("parent", "layer"), [(parent, layer) for parent in LAYERS for layer in LAYERS[parent]])
def test_imports_run_one_way(parent, layer):
    prefix = f"{parent}." if parent else ""
    inside = {
        name.removeprefix(prefix).partition(".")[0] for name in imported(prefix + layer) if name.startswith(prefix)
    }
    order = LAYERS[parent]
    if parent:
        assert inside - {"__version__"} <= set(order[order.index(layer) :])
    else:
        assert not inside & set(order[: order.index(layer)])


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [
        ("spacevec_core", {"dash", "flask", "flask_caching"}),
        ("spacevec_app.figures", {"dash", "flask", "plotly"}),
        ("pages", {"pages", "scipy"}),
    ],
)
def test_libraries_stay_in_their_layer(package, forbidden):
    found = {name.partition(".")[0] for name in imported(package)}
    assert found
    assert not found & forbidden


def test_one_package_of_the_core_imports_plotly():
    layers = LAYERS["spacevec_core"]
    assert [each for each in layers if any(n.startswith("plotly") for n in imported(f"spacevec_core.{each}"))] == [
        "figures"
    ]


@pytest.mark.parametrize("package", ["spacevec_core", "spacevec_app"])
def test_every_part_has_a_layer(package):
    parts = {path.relative_to(ROOT / package).parts[0].removesuffix(".py") for path in modules(package)}
    assert parts - {"__init__", "__main__"} == set(LAYERS[package])

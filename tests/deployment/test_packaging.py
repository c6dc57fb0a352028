import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import nbclient
import nbformat
import pytest
import requests
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
DOCKERFILE = (ROOT / "Dockerfile").read_text()
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The package, built from just what the Dockerfile copies and installed away from the checkout."""
    context, target = tmp_path_factory.mktemp("context"), tmp_path_factory.mktemp("site")
    for line in re.findall(r"^COPY (.*)", DOCKERFILE, re.M):
        for name in shlex.split(line)[:-1]:
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, context / name)
    options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--target", target]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, context], check=True)
    shutil.rmtree(context)
    return target


def test_an_installed_copy_serves_every_page_and_asset(installed, start_server):
    assert not {"pages", "assets", "app.py", "tests"} & {path.name for path in installed.iterdir()}
    where = [sys.executable, "-c", "from spacevec_app.runtime.site import SITE; print(SITE)"]
    assert subprocess.check_output(where, cwd=installed, text=True).startswith(str(installed))
    url = start_server(cwd=installed).url
    references = re.findall(r'(?:src|href|data-plotly)="(?!data:)([^"#]+)"', requests.get(url).text)
    assert sum("/assets/" in reference for reference in references) >= len(list((ROOT / "assets").rglob("*.*")))
    for reference in references:
        assert reference.startswith("/")
        assert requests.get(url + reference).ok
    for page in ("home", "ellipse", "detection", "harmonics", "faults", "unbalance", "classify"):
        assert requests.post(f"{url}/scene/{page}", json={"values": {}}).json()["panels"]
    assert "Spacevec report" in requests.get(f"{url}/download/classify/report").text
    check = json.loads(re.search(r"HEALTHCHECK.*\n\s*CMD (.*)", DOCKERFILE)[1])
    subprocess.run([sys.executable, "-c", check[2].replace("http://127.0.0.1:8050", url)], check=True)


@pytest.mark.parametrize("name", ["papers", "tuning-and-watching", "folder-of-events"])
def test_a_notebook_runs_on_an_installed_copy(installed, name, tmp_path, monkeypatch):
    notebook = nbformat.read(ROOT / "examples" / f"{name}.ipynb", as_version=4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    notebook.cells.append(nbformat.v4.new_code_cell("print(sv.__file__)"))
    monkeypatch.setenv("PYTHONPATH", str(installed))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.delenv("PLOTLY_RENDERER", raising=False)

    nbclient.execute(notebook, cwd=tmp_path)

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert outputs[-1].text.startswith(str(installed))
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    plots = sum("application/vnd.plotly.v1+json" in output.get("data", {}) for output in outputs)
    assert plots == sum(cell.source.count(".plot(") for cell in notebook.cells) > 2


@pytest.mark.skipif(sys.platform != "linux", reason="hadolint is installed only on Linux")
def test_the_dockerfile_passes_hadolint(tool):
    result = subprocess.run([tool("hadolint"), ROOT / "Dockerfile"], capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (0, "")


def test_compose_shares_the_upload_folder_that_the_image_uses():
    service = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]["spacevec"]
    assert service["volumes"] == ["uploads:" + re.search(r"SPACEVEC_UPLOAD_DIR=(\S+)", DOCKERFILE)[1]]


@pytest.mark.parametrize(("extra", "pins"), [("parquet", "requirements.txt"), ("dask", "requirements-dev.txt")])
def test_an_extra_has_a_lower_bound_and_is_pinned_where_it_is_installed(extra, pins):
    (wanted,) = map(Requirement, PROJECT["optional-dependencies"][extra])
    assert "1.0" not in wanted.specifier
    assert re.search(rf"^{wanted.name}==(\S+)", (ROOT / pins).read_text(), re.M)[1] in wanted.specifier


def test_the_installed_command_starts(installed):
    command = [sys.executable, installed / "bin" / "spacevec", "--version"]
    assert subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(installed)}).startswith(b"spacevec ")


def test_the_pins_satisfy_the_declared_dependencies():
    pins = re.findall(r"^([\w-]+)==(\S+)", (ROOT / "requirements.txt").read_text(), re.M)
    for wanted in map(Requirement, PROJECT["dependencies"]):
        versions = [version for name, version in pins if name == canonicalize_name(wanted.name)]
        assert versions, wanted
        assert all(version in wanted.specifier for version in versions), wanted
        assert f"{max(int(version.split('.')[0]) for version in versions) + 1}.0" not in wanted.specifier, wanted
        assert wanted.name != "waitress" or "3.0.0" not in wanted.specifier

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import spacevec_core as sv
from spacevec_app.cli import main
from spacevec_core.reading import formats

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)
    for command in re.findall(r"^spacevec ((?:classify|study|tune|watch) .*)", "".join(blocks(page, "sh")), re.M):
        assert main(shlex.split(command, comments=True)) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_format_of_the_architecture_guide_needs_only_its_line_in_the_table(tmp_path, monkeypatch):
    source, _ = blocks(ROOT / "docs" / "architecture.md", "py")
    exec(source, module := {})
    monkeypatch.setattr(formats, "FORMATS", (module["FORMAT"], *formats.FORMATS))
    samples = sv.example("two-phase").samples
    np.savez(tmp_path / "event", Vb=samples[1], time=np.arange(samples.shape[1]) / 6400, Va=samples[0], Vc=samples[2])
    (found,) = sv.find_sources(tmp_path)
    assert sv.preview(found).columns == ("Vb", "time", "Va", "Vc")
    recording = sv.read(found)
    assert recording.fs == 6400
    assert np.array_equal(recording.samples, samples)


@pytest.mark.slow
def test_the_page_of_the_architecture_guide_works(tmp_path):
    _, source = blocks(ROOT / "docs" / "architecture.md", "py")
    (tmp_path / "rice.toml").write_text('title = "Rice"\nintro = "A phasor in noise."')
    # In a process of its own, since Dash's registry of pages is global.
    script = [
        "from pathlib import Path\nfrom spacevec_app.web.factory import create_app",
        "from spacevec_app.kit import content",
        "app = create_app()\ncontent.load_toml('terms'), content.paper_figures()\ncontent._FOLDER = Path.cwd()",
        "__name__ = 'rice'",
        source,
        "app.server.extensions['spacevec.pages']['rice'] = PAGE",
        "print(app.server.test_client().post('/scene/rice', json={'values': {'size': '0'}}).text)",
    ]
    environment = os.environ | {"SPACEVEC_UPLOAD_DIR": str(tmp_path / "uploads"), "PYTHONUTF8": "1"}
    reply = subprocess.check_output([sys.executable, "-c", "\n".join(script)], cwd=tmp_path, env=environment).decode()
    assert "reads 1.25 V" in reply
    assert "Agrees with the exact law" in reply

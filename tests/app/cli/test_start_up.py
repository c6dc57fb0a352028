import subprocess
import sys
from pathlib import Path

import pytest

SLOW_TO_IMPORT = {
    *("scipy.interpolate", "scipy.io", "scipy.optimize", "scipy.signal", "scipy.stats"),
    *("dash", "distributed", "flask", "nptdms", "openpyxl", "plotly"),
}


@pytest.mark.slow
def test_a_plain_file_is_classified_without_the_slow_imports(tmp_path, fault_csv):
    (tmp_path / "a.csv").write_bytes(fault_csv())
    script = "import sys; from spacevec_app.__main__ import start; start(); print(*sys.modules)"
    command = [sys.executable, "-c", script, "classify", tmp_path / "a.csv"]
    *verdict, modules = subprocess.check_output(command, text=True, cwd=Path(__file__).parents[3]).splitlines()
    assert "(Sb)" in " ".join(verdict)
    assert not SLOW_TO_IMPORT & set(modules.split())

import os
import shutil
import subprocess
import sys

import pytest

from ..conftest import ROOT


@pytest.mark.slow
@pytest.mark.parametrize("home_is_writable", [True, False])
def test_the_kernel_runs_where_it_cannot_be_cached_beside_the_source(home_is_writable, tmp_path):
    shutil.copytree(ROOT / "mb_lazy", tmp_path / "mb_lazy", ignore=shutil.ignore_patterns("__pycache__"))
    # A file in the folder's place stops root too, which permissions would not.
    for folder in ("separation", "separation/compiled"):
        (tmp_path / "mb_lazy" / folder / "__pycache__").touch()
    (tmp_path / "home").mkdir() if home_is_writable else (tmp_path / "home").touch()
    home = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "home"))
    environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | home
    code = "import mb_lazy as mb; print(mb.UncertainMatrix([[2]], 5, mb.Bands([0.5])).slack([1])[0])"
    run = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, cwd=tmp_path, env=environment
    )
    assert (run.stdout.strip(), run.stderr) == ("2.0", "")
    assert any(tmp_path.rglob("*.nbi")) == home_is_writable

import os
import shutil
import subprocess
import sys

import pytest

from ..conftest import ROOT

SLACK = "import sys, mb_lazy as mb; print(mb.UncertainMatrix([[2] * {0}], 5, mb.Bands([0.5])).slack([1] * {0})[0])"
SLACK += "; print('numba' in sys.modules)"


@pytest.fixture
def run(tmp_path):
    """Runs code on a copy of the package that has no cache."""
    shutil.copytree(ROOT / "mb_lazy", tmp_path / "mb_lazy", ignore=shutil.ignore_patterns("__pycache__"))
    home = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "home"))
    usual = {k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "MB_LAZY_COMPILE")} | home

    def run(code, **settings):
        done = subprocess.run(
            [sys.executable, "-c", code], capture_output=True, text=True, cwd=tmp_path, env=usual | settings
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.split(), done.stderr

    return run


def test_small_work_never_imports_numba(run):
    assert run(SLACK.format(1)) == (["2.0", "False"], "")


@pytest.mark.slow
def test_an_edit_in_any_kernel_file_renews_the_cache(run, tmp_path):
    code = "from mb_lazy.separation.compiled import cache; print(cache.folder().name)"
    folders = [run(code)[0][0]]
    for name in ("separator.py", "compiled/heap.py", "robustness_cut.py"):
        with (tmp_path / "mb_lazy" / "separation" / name).open("a") as file:
            file.write("# edited\n")
        folders += run(code)[0]
    assert folders[0] == folders[1]
    assert len(set(folders)) == 3


@pytest.mark.slow
@pytest.mark.parametrize("home_is_writable", [True, False])
def test_the_kernel_runs_where_it_cannot_be_cached_beside_the_source(home_is_writable, run, tmp_path):
    # A file in the folder's place stops root too, which permissions would not.
    for folder in ("separation", "separation/compiled"):
        (tmp_path / "mb_lazy" / folder / "__pycache__").touch()
    (tmp_path / "home").mkdir() if home_is_writable else (tmp_path / "home").touch()
    printed, said = run(SLACK.format(1), MB_LAZY_COMPILE="always")
    assert printed == ["2.0", "True"]
    assert said.count("is compiling") == len(said.splitlines()) == 1
    assert ("NUMBA_CACHE_DIR" in said) != home_is_writable
    assert any(tmp_path.rglob("*.nbi")) == home_is_writable
    if home_is_writable:  # work of medium size now finds the cache
        assert run(SLACK.format(5000)) == (["-14995.0", "True"], "")

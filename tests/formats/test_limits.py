"""Files that are far too large are refused with a reason, in a process that has little memory."""

import bz2
import gzip
import subprocess
import sys
import zipfile

import pytest

import mb_lazy as mb
from mb_lazy.formats import text
from mb_lazy.formats.model import read_model_file, words

CAPPED = """
import resource, sys
import mb_lazy as mb
from mb_lazy.formats.model import read_model_file
from mb_lazy.formats.solution import read_solution
from mb_lazy.formats.uncertainty_file import read_spec

readers = dict(lp=read_model_file, mps=read_model_file, csv=mb.read_history, sol=read_solution, toml=read_spec)
with open("/proc/self/statm") as sizes:
    cap = int(sizes.read().split()[0]) * resource.getpagesize() + int(sys.argv[1])
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for name in sys.argv[2:]:
    try:
        readers[name.split(".")[1]](name)
    except mb.InputError as error:
        print(error)
"""


def refusals(folder, spare_bytes, names):
    if sys.platform != "linux":
        pytest.skip("only Linux enforces a cap on memory")
    command = [sys.executable, "-c", CAPPED, str(spare_bytes), *names]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout.splitlines()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pack", "content"), [(gzip.compress, b"x"), (gzip.compress, b"\n"), (bz2.compress, b"x")]
)
def test_a_small_file_that_unpacks_to_gigabytes(pack, content, tmp_path):
    names = [f"big.{kind}.gz" for kind in ("lp", "mps", "csv", "sol", "toml")]
    packed = pack(content * 10**7) * 500
    for name in names:
        (tmp_path / name).write_bytes(packed)
    said = refusals(tmp_path, 600 * 10**6, names)
    assert len(said) == len(names)
    assert all("which is the limit" in line for line in said)


@pytest.mark.slow
def test_a_file_within_the_limits_that_memory_cannot_hold(tmp_path):
    names = [f"big.{kind}.gz" for kind in ("lp", "mps", "sol", "toml")]
    for name in names:
        (tmp_path / name).write_bytes(gzip.compress(b"x 1\n" * 10**6) * 50)
    said = refusals(tmp_path, 60 * 10**6, names)
    assert [line.split(" does not fit in this computer's memory")[0] for line in said] == names


def test_only_what_is_both_large_and_tightly_packed_is_refused(tmp_path, monkeypatch):
    content = "a,b\n" + "1.5,2\n" * 30_000
    (tmp_path / "h.csv.gz").write_bytes(gzip.compress(content.encode()))
    with zipfile.ZipFile(tmp_path / "h.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("h.csv", content)
    (tmp_path / "h.zip").write_bytes((tmp_path / "h.xlsx").read_bytes())
    (tmp_path / "loose.csv.gz").write_bytes(gzip.compress(content.encode(), 0))
    assert len(mb.read_history(tmp_path / "h.csv.gz").values) == 30_000
    monkeypatch.setattr(text, "ALWAYS_UNPACKED", 1000)
    assert len(mb.read_history(tmp_path / "loose.csv.gz").values) == 30_000
    for name in ("h.csv.gz", "h.zip", "h.xlsx"):
        with pytest.raises(mb.InputError, match="300 times its size"):
            mb.read_history(tmp_path / name)


def test_long_words(tmp_path, monkeypatch):
    first, second = "x" * 100_000 + "a", "x" * 100_000 + "b"
    (tmp_path / "m.lp").write_text(f"Minimize\n {first} + 2 {second}\n + 4 {first}\nEnd\n")
    linear = read_model_file(tmp_path / "m.lp").linear
    assert (linear.names, linear.cost.tolist()) == ([first, second], [5, 2])
    monkeypatch.setattr(words, "LONGEST_WORD", 100_000)
    with pytest.raises(mb.InputError, match=r"Line 2 .*more than 100,000 characters"):
        read_model_file(tmp_path / "m.lp")

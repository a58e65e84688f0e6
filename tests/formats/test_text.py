import bz2
import gzip
import lzma
import zipfile

import pytest

import mb_lazy as mb

from .conftest import MODEL, SPEC


@pytest.mark.quick_for_each("encoding", "newline")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings(encoding, newline, solve):
    texts = (MODEL.replace("cap", "größe"), SPEC.replace('"*"', '"größe"'))
    assert (
        solve(*(text.replace("\n", newline).encode(encoding) for text in texts), "Modèle 1.LP").objective
        == 44
    )


def test_a_legacy_code_page_is_accepted_only_in_comments(solve):
    assert solve(("\\ Größe\n" + MODEL).encode("cp1252"), ("# für\n" + SPEC).encode("cp1252")).objective == 44
    with pytest.raises(mb.InputError, match=r"Line 4 .*legacy code page.*UTF-8"):
        solve(MODEL.replace("cap", "größe").encode("cp1252"))


@pytest.mark.parametrize(
    ("pack", "ending"), [(gzip.compress, "gz"), (bz2.compress, "BZ2"), (lzma.compress, "xz")]
)
def test_compression(pack, ending, solve):
    assert solve(pack(MODEL.encode()), name=f"m.lp.{ending}").objective == 44
    with pytest.raises(mb.InputError, match="cut short"):
        solve(pack(MODEL.encode())[:-12], name=f"m.lp.{ending}")


def test_a_code_fence_that_was_copied_along(solve):
    assert solve(f"```\n{MODEL}```\n", f"```toml\n{SPEC}\n```").objective == 44


def test_zip(solve, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("m.lp", MODEL)
    assert solve((tmp_path / "a.zip").read_bytes(), name="m.lp.zip").objective == 44

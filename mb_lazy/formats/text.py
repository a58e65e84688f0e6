"""Reading text files as people save them, and writing files whole or not at all."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import shutil
import uuid
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..core.errors import InputError

PathLike = str | os.PathLike[str]

COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")


def read_text(path: PathLike, what: str, comment: str | None = None) -> str:
    """The file's text, unpacked and decoded, with plain newlines.

    A legacy code page cannot be identified, so its characters are accepted only where the regular
    expression `comment` shows that they mean nothing.
    """
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the {what} {path}: {error.strerror}. Check the path.") from None
    try:
        text = _decode(_unpack(data))
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as e:
        raise InputError(f"The {what} {path} is cut short or damaged ({e}). Save or copy it again.") from None
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if not text or text.isspace():
        raise InputError(f"The {what} {path} is empty. Check that it was saved in full.")
    if "\0" in text:
        raise InputError(f"The {what} {path} is not a text file. Export it as plain text in UTF-8.")
    if text.isascii() or not _UNDECODED.search(text):
        return text
    return _without_undecoded(text, f"the {what} {path}", comment)


def _unpack(data: bytes) -> bytes:
    if data.startswith(b"\x1f\x8b"):
        return gzip.decompress(data)
    if re.match(rb"BZh[1-9]1AY", data):
        return bz2.decompress(data)
    if data.startswith(b"\xfd7zXZ"):
        return lzma.decompress(data)
    if data.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [n for n in archive.namelist() if not n.endswith("/") and not n.startswith("__MACOSX")]
            if len(members) != 1:
                raise ValueError(f"a workbook or an archive of {len(members)} files, not one text file")
            return archive.read(members[0])
    return data


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    head = data[:400]
    for zeros, others, encoding in (
        (head[1::2], head[::2], "utf-16-le"),
        (head[::2], head[1::2], "utf-16-be"),
    ):
        if zeros.count(0) > len(zeros) / 2 and not others.count(0):
            return data.decode(encoding)
    return data.decode("utf-8", "surrogateescape")


def _without_undecoded(text: str, where: str, comment: str | None) -> str:
    for number, line in enumerate(text.split("\n"), 1):
        if _UNDECODED.search(re.sub(comment, "", line) if comment else line):
            shown = _UNDECODED.sub("?", line.strip())[:60]
            raise InputError(
                f"Line {number} of {where} ({shown!r}) is in a legacy code page, so its names "
                "cannot be read with certainty. Save the file as UTF-8."
            )
    return _UNDECODED.sub("?", text)


def require_writable(path: PathLike) -> None:
    """Fail before the work rather than after it."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {path}: the folder {target.parent} does not exist. Create it first.")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A scratch path with the same ending, which takes the place of `path` if the block succeeds."""
    require_writable(path)
    if Path(path).exists() and not Path(path).is_file():
        yield Path(path)  # a pipe or a device must be written to, not replaced
        return
    target = Path(path).resolve()
    scratch = target.with_name(f".{uuid.uuid4().hex}{''.join(target.suffixes[-2:])}")
    try:
        scratch.touch()
        if target.exists():
            shutil.copymode(target, scratch)
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
    finally:
        if scratch.exists():
            scratch.unlink()


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")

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
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from ..core.errors import InputError

PathLike = str | os.PathLike[str]

COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BLOCK = 2**23
_UNDECODED = re.compile("[\udc80-\udcff]")
# A packed file may unpack to this many bytes, or else to this many times its size.
ALWAYS_UNPACKED, MOST_GROWTH = 250_000_000, 300
_PACKERS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": gzip.compress,
    ".bz2": bz2.compress,
    ".xz": lzma.compress,
}
_P = ParamSpec("_P")
_T = TypeVar("_T")


def within_memory(read: Callable[Concatenate[PathLike, _P], _T]) -> Callable[Concatenate[PathLike, _P], _T]:
    """Makes a reader name its file when memory runs out."""

    @wraps(read)
    def guarded(path: PathLike, /, *arguments: _P.args, **options: _P.kwargs) -> _T:
        with suppress(MemoryError):  # the error is raised once the memory is free
            return read(path, *arguments, **options)
        raise InputError(
            f"{path} does not fit in this computer's memory. Use a computer with more, or a smaller file; "
            "of a history, keep fewer rows or choose columns with --columns or columns=."
        )

    return guarded


def require_modest_growth(packed: int, unpacked: int, path: PathLike) -> None:
    if unpacked > max(ALWAYS_UNPACKED, MOST_GROWTH * packed):
        raise InputError(
            f"{path} unpacks to more than {ALWAYS_UNPACKED // 10**6} MB and to more than {MOST_GROWTH} times its "
            "size, which is the limit. If it really holds that much, pass it as a plain text file."
        )


@within_memory
def read_text(path: PathLike, what: str, comment: str | None = None) -> str:
    """The file's text, unpacked and decoded, with plain newlines.

    A legacy code page cannot be identified, so its characters are accepted only where the regular
    expression `comment` shows that they mean nothing.
    """
    return b"".join(utf8_blocks(path, what, comment)).decode()


def utf8_blocks(path: PathLike, what: str, comment: str | None = None) -> Iterator[bytes]:
    """What `read_text` gives, in UTF-8 and some megabytes of whole lines at a time."""
    is_empty, is_fenced, lines, last = True, False, 0, b""
    for block in _raw_blocks(path, what):
        lines += count_lines(last)
        if b"\0" in block:
            raise InputError(f"The {what} {path} is not a text file. Export it as plain text in UTF-8.")
        block = _with_plain_newlines(block) if b"\r" in block else block
        if not block.isascii():
            text = block.decode("utf-8", "surrogateescape").replace("\ufeff", "")
            if _UNDECODED.search(text):
                text = _without_undecoded(text, lines + 1, f"the {what} {path}", comment)
            block = text.encode()
        block = block.rstrip(b"\x1a")
        is_fenced = is_fenced or (not last and block.startswith(b"```"))  # as copied from a page in Markdown
        last = block = re.sub(rb"(?m)^```\w* *$", b"", block) if is_fenced else block
        is_empty = is_empty and (not block or block.isspace())
        yield block
    if is_empty:
        raise InputError(f"The {what} {path} is empty. Check that it was saved in full.")


def _with_plain_newlines(block: bytes) -> bytes:
    data = np.frombuffer(block, np.uint8)
    if (data.take((data == ord("\r")).nonzero()[0] + 1, mode="clip") == ord("\n")).all():
        return block.replace(b"\r", b"")  # far faster than replacing pairs
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def count_lines(block: bytes) -> int:
    """Several times faster than `bytes.count`."""
    data = np.frombuffer(block, np.uint8)
    return sum(int(np.count_nonzero(data[k : k + 2**16] == ord("\n"))) for k in range(0, len(data), 2**16))


def open_bytes(path: PathLike, what: str) -> io.BufferedReader:
    try:
        return Path(path).open("rb")
    except OSError as error:
        raise InputError(f"Cannot read the {what} {path}: {error.strerror}. Check the path.") from None


def _raw_blocks(path: PathLike, what: str) -> Iterator[bytes]:
    try:
        with open_bytes(path, what) as file, _unpacked(file, path) as stream:
            encoding = _encoding(stream.peek(400)[:400])
            source = stream if encoding == "utf-8" else io.TextIOWrapper(stream, encoding)
            parts, size = list[bytes](), 0
            while part := source.read(_BLOCK):
                part += source.readline(_BLOCK)
                parts.append(part.encode() if isinstance(part, str) else part)
                size += len(part)
                if stream is not file and file.seekable():
                    require_modest_growth(file.tell(), size, path)
                if parts[-1].endswith(b"\n"):
                    yield b"".join(parts)
                    parts.clear()
            if parts:
                yield b"".join(parts)
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as e:
        raise InputError(f"The {what} {path} is cut short or damaged ({e}). Save or copy it again.") from None


def _unpacked(file: io.BufferedReader, path: PathLike) -> Any:
    start = file.peek(8)
    for signature, module in ((rb"\x1f\x8b", gzip), (rb"BZh[1-9]1AY", bz2), (rb"\xfd7zXZ", lzma)):
        if re.match(signature, start):
            return module.open(file)
    if not start.startswith(b"PK\x03\x04"):
        return file
    archive = zipfile.ZipFile(file if file.seekable() else io.BytesIO(file.read()))
    members = [n for n in archive.namelist() if not n.endswith("/") and not n.startswith("__MACOSX")]
    if len(members) != 1:
        raise ValueError(f"a workbook or an archive of {len(members)} files, not one text file")
    member = archive.getinfo(members[0])
    require_modest_growth(member.compress_size, member.file_size, path)
    return archive.open(member)


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for zeros, others, encoding in (
        (head[1::2], head[::2], "utf-16-le"),
        (head[::2], head[1::2], "utf-16-be"),
    ):
        if zeros.count(0) > len(zeros) / 2 and not others.count(0):
            return encoding
    return "utf-8"


def _without_undecoded(text: str, first_line: int, where: str, comment: str | None) -> str:
    for number, line in enumerate(text.split("\n"), first_line):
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
    """Packed, if the name ends that way."""
    name, data = Path(path), text.encode()
    with replacing(path) as scratch:
        if name.suffix.lower() == ".zip":
            with zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr(name.stem, data)
        else:
            scratch.write_bytes(_PACKERS.get(name.suffix.lower(), bytes)(data))

"""One opened input: a path, standard input or a file object, decompressed and decoded."""

from __future__ import annotations

import codecs
import importlib
import io
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import IO, TYPE_CHECKING, TypeAlias

from mddg.errors import InputError, InputWarning
from mddg.formats.text import encodings
from mddg.records import record

if TYPE_CHECKING:
    from pathlib import Path

File: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

MAX_BYTES = 512 << 20
"""The size of an input, after decompression."""
MAX_EXPANSION = 400
"""How many times larger than its compressed form an input may be, past the first `_SMALL` bytes."""

_SMALL = 48 << 20
_CHUNK = 1 << 20
_HEAD = 1 << 16

_Opener: TypeAlias = Callable[[io.BytesIO], io.BufferedIOBase]
_BZIP2_BLOCKS = (b"1AY&SY", b"\x17rE8P\x90")
# Each kind with its signature, and the module that opens it.
_COMPRESSIONS = (
    ("gzip", b"\x1f\x8b", "gzip"),
    ("bzip2", tuple(b"BZh%d%b" % (k, block) for k in range(1, 10) for block in _BZIP2_BLOCKS), "bz2"),
    ("xz", b"\xfd7zXZ\x00", "lzma"),
    ("lzma", b"\x5d\x00\x00", "lzma"),
)


@record
class Source:
    """`name` is for messages, and is a path if `is_on_disk`. `data` is decompressed.

    `encoding` is the one that the user gave. It is for all the files of a run, so it yields to what a file
    shows of its own.
    """

    name: str
    data: bytes
    is_on_disk: bool = False
    encoding: str | None = None

    @property
    def folder(self) -> Path | None:
        """Where the files that this one imports are looked for."""
        from pathlib import Path

        return Path(self.name).parent if self.is_on_disk else None

    @cached_property
    def marked_encoding(self) -> str | None:
        return encodings.marked_encoding(self.data)

    @cached_property
    def _known_encoding(self) -> str | None:
        """None if the text has to be tried as UTF-8, and then as Windows-1252."""
        if self.marked_encoding:
            return None if self.marked_encoding == "utf-8-sig" else self.marked_encoding
        return None if self.encoding is None or encodings.is_utf8_beyond_ascii(self.data) else self.encoding

    @cached_property
    def head(self) -> str:
        """The start of `text`, to tell the format by. It never fails and never warns."""
        try:
            return _unix_lines(self.data[:_HEAD].decode(self._known_encoding or "utf-8-sig", "replace"))
        except UnicodeError:
            return ""

    @cached_property
    def text(self) -> str:
        """The content with "\\n" for each line end."""
        encoding = self._known_encoding
        try:
            text = self.data.decode(encoding or "utf-8-sig")
        except UnicodeError as error:
            text = self._repaired(self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1)
        if not (encoding or self.marked_encoding or (self.encoding or "utf-8").startswith("utf-8")):
            self.warn(f"the text is valid UTF-8, and was read as such, not as {self.encoding}")
        return _unix_lines(text)

    def _repaired(self, line: int) -> str:
        if self._known_encoding:
            raise InputError(f"the text is not valid {self._known_encoding.upper()}", self.name, line)
        try:
            text, warning = encodings.repaired(self.data)
        except InputError as error:
            raise InputError(error.cause, self.name, line) from None
        self.warn(warning, line)
        return text

    def warn(self, cause: str, line: int | None = None) -> None:
        """Warn about this input, at the line of the program that asked to read it."""
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("mddg."):
            frame, level = frame.f_back, level + 1
        warnings.warn(str(InputError(cause, self.name, line)), InputWarning, stacklevel=level)


def _unix_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def open_source(file: File | Source, encoding: str | None = None) -> Source:
    """Read a path, "-" for standard input, or an open file. Compression is told from the content."""
    if encoding is not None:
        encoding = encodings.checked_encoding(encoding)
    if isinstance(file, Source):
        return file if encoding is None else replace(file, encoding=encoding)
    name, is_on_disk = "<input>", False
    try:
        if file == "-":
            name = "<stdin>"
            data = _read_stream(getattr(sys.stdin, "buffer", sys.stdin), name)
        elif isinstance(file, str | os.PathLike):
            name, is_on_disk = os.fsdecode(file), True
            if "\0" in name:
                raise InputError(f"{name!r} is not a path")
            with open(file, "rb") as stream:
                data = _read_stream(stream, name)
        elif hasattr(file, "read"):
            if isinstance(path := getattr(file, "name", None), str):
                name, is_on_disk = path, True
            data = _read_stream(file, name)
        else:
            raise InputError(f"a file is a path or an open file, not {type(file).__name__}")
    except OSError as error:
        raise InputError(f"cannot be read: {(error.strerror or str(error)).lower()}", name) from None
    except UnicodeError as error:
        raise InputError(f"cannot be decoded ({error}); open it in binary mode", name) from None
    return Source(name, _decompress(data, name), is_on_disk, encoding)


def _read_stream(stream: IO[bytes] | IO[str], name: str) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        if isinstance(chunk, str):
            # The mark overrules any encoding that the text declares, since it is already decoded.
            mark = b"" if content.tell() or chunk.startswith("\ufeff") else codecs.BOM_UTF8
            chunk = mark + chunk.encode()
        content.write(chunk)
        if content.tell() > MAX_BYTES:
            raise InputError(f"is larger than {MAX_BYTES >> 20} MiB, which is the limit", name)
    return content.getvalue()


def _decompress(data: bytes, name: str) -> bytes:
    for kind, signature, module in _COMPRESSIONS:
        if data.startswith(signature):
            import lzma
            import zlib

            try:
                return _expand(data, importlib.import_module(module).open, name)
            except (OSError, EOFError, MemoryError, lzma.LZMAError, zlib.error) as error:
                raise InputError(f"the {kind} data is damaged or cut short ({error})", name) from None
    return data


def _expand(data: bytes, opener: _Opener, name: str) -> bytes:
    """Large content is only measured at first, so that a bomb is refused without being stored."""
    kept: list[bytes] = []
    size = 0
    for chunk in _chunks(data, opener, name):
        size += len(chunk)
        if size <= _SMALL:
            kept.append(chunk)
    if size <= _SMALL:
        return b"".join(kept)
    kept.clear()
    return opener(io.BytesIO(data)).read(size)


def _chunks(data: bytes, opener: _Opener, name: str) -> Iterator[bytes]:
    packed = io.BytesIO(data)
    size = 0
    with opener(packed) as stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            if size > MAX_BYTES:
                raise InputError(f"decompresses to more than {MAX_BYTES >> 20} MiB, which is the limit", name)
            if size > _SMALL + MAX_EXPANSION * packed.tell():
                raise InputError(
                    f"decompresses to more than {MAX_EXPANSION} times its size, which is the limit; "
                    "if it is a real model, decompress it first",
                    name,
                )
            yield chunk

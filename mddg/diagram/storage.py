"""Reading a diagram's file, and writing one so that a failure leaves the earlier file intact."""

from __future__ import annotations

import contextlib
import os
import stat
from collections.abc import Iterator, Mapping

from mddg.diagram import MAGIC
from mddg.diagram.encoding import decode, encode
from mddg.diagram.graph import Graph, VariableMap
from mddg.errors import InputError


def _name(path: str | os.PathLike[str]) -> str:
    if not isinstance(path, str | bytes | os.PathLike) or "\0" in os.fsdecode(path):
        raise InputError(f"a diagram's file is named by a path, not by {path!r}")
    return os.fsdecode(path)


def read(path: str | os.PathLike[str]) -> tuple[Graph, VariableMap]:
    name = _name(path)
    try:
        with open(name, "rb", buffering=0) as file:
            # What is no diagram may be huge, so look at its start first.
            data = file.read(len(MAGIC))
            if data == MAGIC and file.seekable():
                file.seek(0)
                data = file.readall()
            elif MAGIC.startswith(data):
                data += file.readall()
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", name) from None
    return parse(data, name)


def parse(data: bytes, name: str | None) -> tuple[Graph, VariableMap]:
    try:
        return decode(data)
    except InputError as error:
        raise InputError(error.cause, name) from None


def write(path: str | os.PathLike[str], graph: Graph, variable_map: VariableMap) -> None:
    write_atomically({_name(path): encode(graph, variable_map)})


def write_atomically(files: Mapping[str, bytes]) -> None:
    """Write and sync a temporary file for each path, and only then rename them all.

    A pipe or a device is written directly.
    """
    with contextlib.ExitStack() as stack:
        renames = []
        for path, data in files.items():
            with _writing(path):
                mode = _mode(path)
                if mode is None or stat.S_ISREG(mode):
                    target = os.path.realpath(path)
                    temporary = stack.enter_context(
                        synced_temporary(os.path.dirname(target), data, mode=mode)
                    )
                    renames.append((path, temporary, target))
                else:
                    with open(path, "wb") as file:
                        file.write(data)
        for path, temporary, target in renames:
            with _writing(path):
                os.replace(temporary, target)


@contextlib.contextmanager
def _writing(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write the file: {error.strerror}", path) from None


def _mode(path: str) -> int | None:
    """None if nothing is there. What cannot be examined must not be taken for absent, and be replaced."""
    try:
        return os.stat(path).st_mode
    except FileNotFoundError:
        return None


@contextlib.contextmanager
def synced_temporary(
    folder: str, data: bytes, *, prefix: str = ".mddg-", mode: int | None = None
) -> Iterator[str]:
    """The path of a new file whose `data` is on the disk, for the caller to rename or link."""
    temporary = os.path.join(folder, f"{prefix}{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            if mode is not None:
                with contextlib.suppress(OSError):
                    os.chmod(temporary, stat.S_IMODE(mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        yield temporary
    finally:
        with contextlib.suppress(OSError):
            os.unlink(temporary)
    # Syncing the folder makes the new name last. Not every system can.
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)

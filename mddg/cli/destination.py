"""Output files: checked before the work starts, and replaced only by a complete result."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from mddg.diagram.storage import write_atomically
from mddg.errors import InputError


def check_outputs(options: Namespace, *paths: str | None) -> None:
    """Refuse now what could not be written after an hour of compiling, or would overwrite what is needed.

    None and `-` are standard output.
    """
    inputs = [*getattr(options, "files", ()), *filter(None, map(vars(options).get, ["evidence", "costs"]))]
    targets = set()
    for path in paths:
        if path is None or path == "-":
            continue
        _check_writable(path, inputs)
        target = os.path.realpath(path)
        if target in targets and (os.path.isfile(path) or not os.path.exists(path)):
            raise InputError("two outputs would be written to this file", path)
        targets.add(target)


def _check_writable(path: str, inputs: Iterable[str]) -> None:
    if os.path.isdir(path) or not os.path.basename(path):
        raise InputError("cannot be written: it is a folder", path or ".")
    if os.path.exists(path):
        if any(os.path.isfile(name) and os.path.samefile(name, path) for name in inputs):
            raise InputError("the output would overwrite an input", path)
        if not os.access(path, os.W_OK):
            raise InputError("cannot be written: permission denied", path)
        if not os.path.isfile(path):
            return  # A device or a pipe is written to as it is, so its folder does not matter.
    import tempfile

    try:
        tempfile.TemporaryFile(dir=Path(path).resolve().parent).close()
    except FileNotFoundError:
        raise InputError("cannot be written: its folder does not exist", path) from None
    except OSError as error:
        raise InputError(f"cannot be written: {str(error.strerror).lower()}", path) from None


def write_outputs(*outputs: tuple[str | None, bytes]) -> None:
    """Each is a path and its content. If one of the files cannot be written, none is replaced."""
    # The shell may have opened standard output to append to a file, which a rename would replace.
    files = {path: content for path, content in outputs if path and path not in ("-", "/dev/stdout")}
    write_atomically(files)
    for path, content in outputs:
        if path not in files:
            sys.stdout.flush()
            sys.stdout.buffer.write(content)

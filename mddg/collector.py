"""Keeps Python's collector of cycles away from work that only builds."""

import gc
import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType


@contextmanager
def collection_paused() -> Iterator[None]:
    """Importing, reading and lowering keep most of what they make, and each collection walks it in vain."""
    if not gc.isenabled():
        yield
        return
    try:
        gc.disable()
        yield
    finally:
        gc.enable()


def imported(name: str) -> ModuleType:
    """`importlib.import_module`, without the walks by which the modules' objects would slowly grow old."""
    if name in sys.modules:
        return importlib.import_module(name)
    with collection_paused():
        module = importlib.import_module(name)
        # Together these move every object to the oldest generation. They would undo a program's own freeze.
        if not gc.get_freeze_count():
            gc.freeze()
            gc.unfreeze()
    return module

"""Dataclasses that are quick to define, for the modules that every run imports."""

from dataclasses import dataclass, field, fields
from typing import Any, TypeVar, dataclass_transform

_T = TypeVar("_T")


@dataclass_transform(eq_default=False, frozen_default=True, field_specifiers=(field,))
def record(cls: type[_T]) -> type[_T]:
    """A dataclass that is compared by identity, and that only the type checker keeps frozen.

    Python compiles each method of a dataclass when the class is defined. A frozen one has six, and this has
    one. A public class stays a frozen dataclass.
    """
    # Without a docstring, `dataclass` would take as long again to make one from the signature.
    cls.__doc__ = cls.__doc__ or cls.__name__
    cls.__repr__ = _spelled  # type: ignore[method-assign]
    return dataclass(eq=False, repr=False)(cls)


def _spelled(self: Any) -> str:
    parts = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self))
    return f"{type(self).__name__}({', '.join(parts)})"

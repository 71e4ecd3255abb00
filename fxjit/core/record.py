"""The decorator for the compiler's many small node classes.

Nodes are compared by identity. Leaving out `__eq__` and `__repr__` also keeps class creation, and so
start-up, cheap.
"""

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def record(cls: type[T]) -> type[T]:
    # Without a docstring, `dataclass` derives one from the signature, which takes longer than all the rest.
    cls.__doc__ = cls.__doc__ or cls.__name__
    return dataclass(eq=False, repr=False)(cls)

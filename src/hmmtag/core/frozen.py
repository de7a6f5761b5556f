"""`@frozen` makes a dataclass whose fields never change.

The type checker holds us to that. At run time the class gets only its `__init__`, since making all
of a frozen dataclass's methods would take a tenth of the time that the command needs to start.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

Kind = TypeVar("Kind")

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform

    @dataclass_transform(eq_default=False, frozen_default=True)
    def frozen(kind: type[Kind]) -> type[Kind]: ...

else:
    frozen = dataclass(eq=False, repr=False)

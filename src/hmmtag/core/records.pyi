from typing import Any, TypeVar

_Record = TypeVar("_Record", bound=tuple[Any, ...])

def as_records(kind: type[_Record], columns: list[list[Any] | None]) -> list[_Record]: ...

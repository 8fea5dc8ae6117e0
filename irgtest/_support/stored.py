"""Public objects pickle as plain, versioned data under their public names."""

import pkgutil
from typing import Any, NamedTuple, Self, TypeVar, cast

from irgtest._support.format_1 import from_format_1
from irgtest._support.typing import State

# Formats 3 and 4 only add to format 2.
FORMAT = 4
Class = TypeVar("Class", bound=type)


class _PublicName(NamedTuple):
    """It pickles as the class that users import by this name."""

    name: str

    def __reduce__(self) -> tuple[Any, ...]:
        return pkgutil.resolve_name, (f"irgtest:{self.name}",)


def public(cls: Class) -> Class:
    """Make pickles name a class as users import it, so that its module is free to move."""

    def reduce(value: Any, protocol: int) -> Any:
        # Protocol 1 has the class as a plain argument, for which something else can stand.
        rebuild, (own_class, *arguments), *state = cast(Any, object.__reduce_ex__(value, 1))
        named = _PublicName(cls.__name__) if own_class is cls else own_class
        return rebuild, (named, *arguments), *state

    cls.__reduce_ex__ = reduce  # type: ignore[assignment]
    return cls


class Stored:
    """A subclass that holds private objects turns them into plain data, and back."""

    def _to_plain(self, attributes: State) -> State:
        return attributes

    def _from_plain(self, attributes: State) -> State:
        return attributes

    def __getstate__(self) -> State:
        return {"format": FORMAT, "attributes": self._to_plain(dict(vars(self)))}

    def __setstate__(self, state: State) -> None:
        if state.keys() != {"format", "attributes"}:
            state = {"format": 2, "attributes": from_format_1(state)}
        if state["format"] > FORMAT:
            raise ValueError(
                f"This {type(self).__name__} was stored by a later version of irgtest, in format "
                f"{state['format']}; this one reads up to {FORMAT}. Upgrade irgtest."
            )
        vars(self).update(self._from_plain(dict(state["attributes"])))

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        return twin

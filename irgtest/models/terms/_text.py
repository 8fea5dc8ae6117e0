"""A formula's terms as values, and how they are written in ergm's words."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

INTERACTION = ":"
DISTANCE = "distance"  # its argument is its coordinates, within any function of the whole term
SQUARED = "^2"  # after the name of an attribute
TRANSFORMS = ("log", "sqrt", "scale")


@dataclass(frozen=True)
class Applied:
    """A function of one value: one of `TRANSFORMS`, ``I`` for values as they are, or a minus."""

    function: str
    value: "Value"


# A name is text, whether or not it was quoted. ``c(...)``, ``[...]`` and ``1:3`` are tuples.
Value: TypeAlias = str | float | bool | Applied | tuple["Value", ...] | None


@dataclass(frozen=True)
class Call:
    """One term. That of an interaction has the name `INTERACTION`, and its factors as ``parts``."""

    name: str
    argument: Value = None  # what it takes its values from: an attribute or a matrix
    options: tuple[tuple[str, Value], ...] = ()
    parts: tuple["Call", ...] = ()
    is_offset: bool = False
    place: int | None = field(default=None, compare=False)  # of its first character, from 1

    @property
    def factors(self) -> tuple["Call", ...]:
        """Its parts, or else itself."""
        return self.parts or (self,)

    @property
    def sources(self) -> list[str]:
        """The names of the attributes and matrices that it reads."""
        names = [name for factor in self.factors for name in _names_in(factor.argument)]
        return list(dict.fromkeys([*names, *(name.removesuffix(SQUARED) for name in names)]))

    def __str__(self) -> str:
        if self.parts:
            text = INTERACTION.join(map(str, self.parts))
        elif self.name == DISTANCE:
            text = _write_distance(self.argument)
        else:
            words = [] if self.argument is None else [_write(self.argument, quote=False)]
            words += [f"{key}={_write(value, quote=True)}" for key, value in self.options]
            text = f"{self.name}({', '.join(words)})" if words else self.name
        return f"offset({text})" if self.is_offset else text


def _write_distance(argument: Value) -> str:
    if isinstance(argument, Applied):
        return f"{argument.function}({_write_distance(argument.value)})"
    coordinates = argument if isinstance(argument, tuple) else ()
    return f"{DISTANCE}({', '.join(_write(each, quote=False) for each in coordinates)})"


def _names_in(value: Value) -> list[str]:
    if isinstance(value, Applied):
        return _names_in(value.value)
    if isinstance(value, tuple):
        return [name for each in value for name in _names_in(each)]
    return [value] if isinstance(value, str) else []


def _write(value: Value, quote: bool) -> str:
    """Write a value as R would. Text is quoted if asked, or if it could not be read otherwise."""
    if isinstance(value, Applied):
        if value.function == "-":
            return f"-{_write(value.value, quote)}"
        return f"{value.function}({_write(value.value, quote)})"
    if isinstance(value, tuple):
        return f"c({', '.join(_write(each, quote) for each in value)})"
    if isinstance(value, str):
        if not quote and re.fullmatch(r"[\w.]+(\^2)?", value):
            return value
        escaped = re.sub(r'(["\\])', r"\\\1", value)
        return f'"{escaped}"'
    if value is None:
        return "NULL"
    if isinstance(value, bool):
        return str(value).upper()
    return write_number(value)


def quoted(call: Call) -> str:
    """Write a term with its attribute in quotes, as ergm needs."""
    if call.parts:
        return INTERACTION.join(map(quoted, call.parts))
    words = [] if call.argument is None else [_write(call.argument, quote=True)]
    words += [f"{key}={_write(value, quote=True)}" for key, value in call.options]
    text = f"{call.name}({', '.join(words)})" if words else call.name
    # Single quotes let the formula be pasted into double ones.
    return text if "'" in text or "\\" in text else text.replace('"', "'")


def write_number(number: float) -> str:
    """Write a number as R does in a coefficient's name: with 15 digits, and no needless zeros."""
    return f"{number:.15g}"


def label_of(argument: Value) -> str:
    """Return what stands for a term's argument in the names of its coefficients."""
    if isinstance(argument, Applied):
        return f"{argument.function}({label_of(argument.value)})"
    if isinstance(argument, tuple):
        return ".".join(map(label_of, argument))
    return str(argument)


def write_terms(calls: Sequence[Call]) -> str:
    """Write a formula that is read as these terms."""
    return " + ".join(map(str, calls)) or "edges"

"""Checks of arguments, and the small words that messages share."""

import itertools
import numbers
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np


def check_integer(name: str, value: Any, low: int, high: int | None = None) -> int:
    """Return an integer argument that lies in ``[low, high]``."""
    expected = f"of at least {low}" if high is None else f"from {low} to {high}"
    message = f"{name} must be an integer {expected}, got {value!r}."
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(message)
    if int(value) < low or (high is not None and int(value) > high):
        raise ValueError(message)
    return int(value)


def check_real(name: str, value: Any, above: float = -np.inf, below: float = np.inf) -> float:
    """Return a finite argument that lies strictly between two bounds."""
    bounds = [
        f" {word} {bound:g}"
        for word, bound in (("above", above), ("below", below))
        if np.isfinite(bound)
    ]
    message = f"{name} must be a finite number{' and'.join(bounds)}, got {value!r}."
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(message)
    if not above < float(value) < below:
        raise ValueError(message)
    return float(value)


def check_choice(name: str, value: Any, choices: Sequence[Any]) -> None:
    """Refuse an argument that is not one of a few values."""
    if not isinstance(value, str | bool | np.bool_ | None) or value not in choices:
        raise ValueError(f"{name} must be one of {a_few(choices, len(choices))}, got {value!r}.")


def is_instance(value: Any, module: str, name: str) -> bool:
    """Test against a class of an optional library without importing the library."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def a_few(values: Iterable[Any], limit: int = 5) -> str:
    """List the first few values for a message."""
    first = list(itertools.islice(values, limit + 1))
    listed = ", ".join(repr(value) for value in first[:limit])
    return f"{listed}, ..." if len(first) > limit else listed


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Return '1 loop' or '2 loops'."""
    if count != 1:
        noun = plural or f"{noun}s"
    return f"{count:,} {noun}"


def listed(parts: Sequence[str]) -> str:
    """Join words with commas and a last "and"."""
    if len(parts) == 1:
        return parts[0]
    return f"{', '.join(parts[:-1])} and {parts[-1]}"

"""Choose among an attribute's levels, by ergm's rules."""

from collections.abc import Hashable, Sequence
from unicodedata import combining, normalize

import numpy as np

from irgtest._support.checks import a_few
from irgtest._support.messages import warn
from irgtest._support.typing import Array
from irgtest.exceptions import ReadingWarning
from irgtest.graphs._matching import places_of
from irgtest.models.terms._text import Applied, Value, write_number
from irgtest.models.terms._values import as_number

_R_TRUTHS: dict[Value, bool] = {"TRUE": True, "FALSE": False}


def choose_levels(choice: Value, labels: Sequence[Hashable], sizes: Array | None = None) -> Array:
    """Return the places of the chosen labels, in the order in which they were chosen.

    Numbers are positions from 1, and negative ones leave levels out. Text, and whatever stands in
    ``I(...)``, is a level itself. TRUE and NULL choose all.
    """
    everything = np.arange(len(labels))
    if choice is None or choice is True:
        return everything
    if isinstance(choice, Applied):
        if choice.function == "-":
            return np.setdiff1d(everything, choose_levels(choice.value, labels, sizes))
        if choice.function == "I":
            return _by_value(_as_list(choice.value), labels)
        return _by_size(choice, labels, sizes)
    entries = _as_list(choice)
    if all(isinstance(entry, str) for entry in entries):
        return _by_value(entries, labels)
    if all(isinstance(entry, bool) for entry in entries):
        return everything[np.resize(np.array(entries, bool), len(labels))]
    if all(isinstance(entry, float) and entry.is_integer() for entry in entries):
        return _by_position(np.array(entries, float), labels)
    raise ValueError("Choose levels by whole numbers, by quoted text, or by TRUE and FALSE.")


def _as_list(value: Value) -> tuple[Value, ...]:
    return value if isinstance(value, tuple) else (value,)


def is_by_position(choice: Value) -> bool:
    """Tell a choice that depends on the order of the levels."""
    if isinstance(choice, Applied):
        return choice.function == "-" and is_by_position(choice.value)
    return choice is not True and isinstance(_as_list(choice)[0], float | bool)


def may_sort_otherwise(labels: Sequence[Hashable]) -> bool:
    """Tell text that R would put in another order, in a language's locale."""
    if not all(type(label) is str for label in labels) or None not in map(as_number, labels):
        return False
    texts = list(map(str, labels))
    return any(sorted(texts, key=key) != texts for key in (_as_icu_sorts, _as_glibc_sorts))


def _as_icu_sorts(text: str) -> tuple[list[tuple[int, str]], str]:
    """Marks come before digits, and those before letters. Case and accents only break ties."""
    plain = (each for each in normalize("NFKD", text.casefold()) if not combining(each))
    ranked = [(each.isalnum() + each.isalpha(), each) for each in plain]
    return ranked, normalize("NFKD", text).swapcase()


def _as_glibc_sorts(text: str) -> tuple[list[tuple[int, str]], str]:
    """Its older versions pass over the marks."""
    ranked, rest = _as_icu_sorts(text)
    return [each for each in ranked if each[0]], rest


def _by_position(positions: Array, labels: Sequence[Hashable]) -> Array:
    if len(positions) > 1 and (positions == 0).any():
        warn(
            ReadingWarning,
            "Levels count from 1, as in R, so the 0 chooses nothing. For the level whose value is "
            "0, put the numbers in I(...).",
        )
    positions = positions[positions != 0]  # as in R, where 0 chooses nothing
    beyond = positions[np.abs(positions) > len(labels)]
    if len(beyond):
        number = write_number(abs(beyond[0]))
        raise ValueError(
            f"It has no level at position {number}: its {len(labels)} levels are "
            f"{a_few(labels, 12)}. Numbers are positions; "
            f"for the value {number}, write I({number})."
        )
    if (positions > 0).all():
        return np.asarray(positions - 1, np.int64)
    if (positions > 0).any():
        raise ValueError("Levels cannot be both chosen and left out. Give numbers of one sign.")
    return np.setdiff1d(np.arange(len(labels)), (-positions - 1).astype(np.int64))


def _by_value(values: Sequence[Value], labels: Sequence[Hashable]) -> Array:
    places, has_truths = [], any(isinstance(label, bool) for label in labels)
    for value in values:
        found = places_of((_R_TRUTHS.get(value, value) if has_truths else value,), tuple(labels))
        if found is None:
            shown = write_number(value) if isinstance(value, float) else repr(value)
            raise ValueError(f"It has no level {shown}. Its levels are {a_few(labels, 12)}.")
        places.append(found[0])
    return np.array(places, np.int64)


def _by_size(choice: Applied, labels: Sequence[Hashable], sizes: Array | None) -> Array:
    """Take the LARGEST or the SMALLEST levels. As in ergm, the later of a tie counts as larger."""
    count = choice.value
    if sizes is None or not (isinstance(count, float) and count.is_integer() and count > 0):
        raise ValueError(f"{choice.function} takes a number of an attribute's levels.")
    order = np.argsort(sizes, kind="stable")
    if choice.function == "LARGEST":
        order = order[::-1]
    chosen, others = np.split(order, [int(count)])
    if len(others) and sizes[chosen[-1]] == sizes[others[0]]:
        warn(
            ReadingWarning,
            f"The levels {labels[chosen[-1]]!r} and {labels[others[0]]!r} are tied in size, and "
            f"{choice.function} took the first of those. To be sure, choose by name.",
        )
    return np.sort(chosen)

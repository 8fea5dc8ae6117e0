"""Read a formula, in time that is linear in its length. Nothing is ever evaluated.

::

    formula  = [name "~"] sum
    sum      = product {"+" product}
    product  = crossed {"*" crossed}
    crossed  = factor {":" factor}
    factor   = "(" sum ")" | "offset(" sum ")" | name ["(" source {"," [name "="] value} ")"]
               | "distance(" source {"," source} ")" | transform "(" that distance ")"
    source   = ["~"] (quoted | any text | transform "(" source ")" | "c(" source, ... ")")
    value    = ["-"] (number [":" number] | quoted | word | "c(" value, ... ")" | "I(" value ")")
"""

import contextlib
import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NoReturn

from irgtest.models.terms._text import DISTANCE, INTERACTION, TRANSFORMS, Applied, Call, Value

MOST_CHARACTERS = 100_000
MOST_NESTING = 20
MOST_INTERACTIONS = 200  # which * doubles with each factor
_MOST_IN_RANGE = 10_000

_SPACE = re.compile(r"\s*+")
_RESPONSE = re.compile(r"[\w.\s]*+~")
_NAME = re.compile(r"\w[\w.]*+")
_KEYWORD = re.compile(r"(\w[\w.]*+)\s*+=(?!=)")
_QUOTED = re.compile(r"""\"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'""", re.DOTALL)
# An attribute's name needs quotes only if it holds one of these marks.
_BARE = re.compile(r"""[^()"',=]*+""")
_BARE_IN_LIST = re.compile(r"""[^()"',=\]]*+""")
_LIST_OF_NAMES = re.compile(r"""\[(?=[^()"',=\]]*+["',])""")
_COMPARISON = re.compile(r"[<>!]=|.==", re.DOTALL)  # from the last character of a name
_OF_DISTANCE = re.compile(rf"\s*+\(\s*+{DISTANCE}\s*+\(")
_NUMBER = re.compile(r"(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?")
_WORDS: dict[str, Value] = {
    **dict.fromkeys(["TRUE", "True", "T"], True),
    **dict.fromkeys(["FALSE", "False", "F"], False),
    **dict.fromkeys(["NULL", "None"]),
}
# For a term's name: refuse it unless it is known, and return the names of its arguments in order.
# The first is None if the term takes no attribute.
Signatures = Callable[[str], tuple[str | None, ...]]


def parse(text: object, signatures: Signatures) -> list[Call]:
    """Return the terms other than ``edges``, with products multiplied out."""
    if not isinstance(text, str):
        raise TypeError(
            f'terms must be a string such as "nodematch(office) + absdiff(age)", got {text!r}.'
        )
    if len(text) > MOST_CHARACTERS:
        raise ValueError(
            f"The terms have {len(text):,} characters, and the limit is {MOST_CHARACTERS:,}."
        )
    return [call for call in _Parser(text, signatures).formula() if call != Call("edges")]


class _Parser:
    """Each rule of the grammar is a method, which reads on from ``place``."""

    def __init__(self, text: str, signatures: Signatures) -> None:
        self.text = text
        self.signatures = signatures
        self.place = 0
        self.depth = 0
        self.room = MOST_INTERACTIONS
        self.room_in_ranges = _MOST_IN_RANGE

    def fail(self, cause: str, place: int | None = None) -> NoReturn:
        place = self.place if place is None else place
        rest = " ".join(self.text[place : place + 30].split())
        where = f"at character {place + 1}, {rest!r}" if rest else "at their end"
        raise ValueError(f"The terms cannot be read {where}. {cause}")

    def read(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Step over spaces, and then over a pattern if it is there."""
        self.skip_spaces()
        found = pattern.match(self.text, self.place)
        if found:
            self.place = found.end()
        return found

    def skip_spaces(self) -> None:
        found = _SPACE.match(self.text, self.place)
        self.place = found.end() if found else self.place

    def take(self, mark: str) -> bool:
        """Step over a mark if it comes next."""
        self.skip_spaces()
        is_next = self.text.startswith(mark, self.place)
        if is_next:
            self.place += len(mark)
        return is_next

    @contextlib.contextmanager
    def inside(self, closing: str) -> Iterator[None]:
        """Read what stands in brackets, whose opening has just been taken."""
        opened = self.place
        self.depth += 1
        if self.depth > MOST_NESTING:
            self.fail(f"Brackets are nested more than {MOST_NESTING} deep.")
        yield
        if not self.take(closing):
            self.fail(f"Expected {closing!r}, to close the bracket at character {opened}.")
        self.depth -= 1

    def formula(self) -> list[Call]:
        self.read(_RESPONSE)
        self.skip_spaces()
        calls = self.sum() if self.place < len(self.text) else []
        self.skip_spaces()
        if self.place < len(self.text):
            self.fail("Join terms with +, as in nodematch(office) + sociality.")
        return calls

    def sum(self) -> list[Call]:
        calls = self.product()
        while self.take("+"):
            calls += self.product()
        return calls

    def product(self) -> list[Call]:
        calls = self.crossed()
        while self.take("*"):
            others = self.crossed()
            calls = [*calls, *others, *self.interactions(calls, others)]
        return calls

    def crossed(self) -> list[Call]:
        calls = self.factor()
        while self.take(INTERACTION):
            calls = self.interactions(calls, self.factor())
        return calls

    def interactions(self, firsts: list[Call], seconds: list[Call]) -> list[Call]:
        self.room -= len(firsts) * len(seconds)
        if self.room < 0:
            self.fail(f"A formula may have at most {MOST_INTERACTIONS} interactions.")
        for call in *firsts, *seconds:
            if call.is_offset:
                self.fail("Put the whole interaction inside offset(...).", (call.place or 1) - 1)
        return [
            Call(INTERACTION, parts=(*first.factors, *second.factors), place=first.place)
            for second, first in itertools.product(seconds, firsts)
        ]

    def factor(self) -> list[Call]:
        if self.take("("):
            with self.inside(")"):
                return self.sum()
        found = self.read(_NAME)
        if not found:
            self.fail("Expected a term, such as nodematch(office).")
        if found[0] == "offset" and self.take("("):
            with self.inside(")"):
                return [replace(call, is_offset=True) for call in self.sum()]
        if found[0] == DISTANCE or (
            found[0] in TRANSFORMS and _OF_DISTANCE.match(self.text, self.place)
        ):
            return [Call(DISTANCE, self.distance(found[0]), place=found.start() + 1)]
        try:
            signature = self.signatures(found[0])
        except ValueError as error:
            self.fail(str(error), found.start())
        arguments: dict[str | None, Value] = {}
        if self.take("(") and not self.take(")"):
            with self.inside(")"):
                arguments = self.arguments(found[0], signature)
        source = arguments.pop(signature[0], None)
        options = tuple((key, arguments[key]) for key in signature[1:] if key and key in arguments)
        return [Call(found[0], source, options, place=found.start() + 1)]

    def distance(self, name: str) -> Value:
        """Read the coordinates of a distance, after its name or that of a function of it."""
        if not self.take("("):
            return None
        if name == DISTANCE:
            return self.listed(self.source, ")")
        with self.inside(")"):
            self.read(_NAME)
            return Applied(name, self.distance(DISTANCE))

    def arguments(self, term: str, signature: tuple[str | None, ...]) -> dict[str | None, Value]:
        """Read a term's arguments, and give each its name."""
        named: dict[str | None, Value] = {}
        while not named or self.take(","):
            self.skip_spaces()
            start, keyword = self.place, self.read(_KEYWORD)
            unused = [key for key in signature if key not in named]
            key = keyword[1] if keyword else next(iter(unused), "")
            if key is None:
                self.fail(f"The term {term} takes no attribute.", start)
            if key not in unused:
                known = ", ".join(key for key in signature if key) or "none"
                fault = "no further argument"
                if key:
                    fault = f"{key!r} twice" if key in signature else f"no argument {key!r}"
                self.fail(f"The term {term} has {fault}. Its arguments are: {known}.", start)
            named[key] = self.source() if key == signature[0] else self.value()
        return named

    def source(self, bare: re.Pattern[str] = _BARE) -> Value:
        """Read what a term takes its values from."""
        self.take("~")
        if quoted := self.read(_QUOTED):
            return _unquoted(quoted[0])
        if self.read(_LIST_OF_NAMES):
            return self.listed(lambda: self.source(_BARE_IN_LIST), "]")
        start, found = self.place, self.read(bare)
        name = found[0].strip() if found else ""
        if not name:
            self.fail("Expected the name of an attribute. A quote must be closed.", start)
        if _COMPARISON.match(self.text, self.place - 1):
            self.fail(
                "A formula does no arithmetic or comparison. Store its values as a new attribute, "
                "and use that.",
                start,
            )
        if not self.take("("):
            return name
        if name == "c":
            return self.listed(self.source, ")")
        if name not in TRANSFORMS:
            self.fail(
                f"The functions of an attribute are {', '.join(TRANSFORMS)}. Store any other as a "
                "new attribute, and quote a name that holds brackets.",
                start,
            )
        with self.inside(")"):
            return Applied(name, self.source())

    def listed(self, read_one: Callable[[], Value], closing: str) -> tuple[Value, ...]:
        """Read a list, whose opening has just been taken. Lists within it are joined, as in R."""
        values: list[Value] = []
        with self.inside(closing):
            while not values or self.take(","):
                value = read_one()
                values += value if isinstance(value, tuple) else [value]
        return tuple(values)

    def value(self) -> Value:
        """Read the value of an option. As in R, -1:2 runs from -1, and -(1:2) is a list of two."""
        is_negative = self.take("-")
        first = self.number()
        if first is None:
            value = self.plain_value()
            return self.negated(value) if is_negative else value
        first = -first if is_negative else first
        if not self.take(":"):
            return first
        sign = -1 if self.take("-") else 1
        last = self.number()
        if last is None or not (first.is_integer() and last.is_integer()):
            self.fail("Expected a range of whole numbers, such as 1:3.")
        start, stop = int(first), int(sign * last)
        self.room_in_ranges -= abs(stop - start)
        if self.room_in_ranges < 0:
            self.fail(f"A formula's ranges may hold at most {_MOST_IN_RANGE:,} numbers.")
        step = 1 if stop >= start else -1
        return tuple(float(each) for each in range(start, stop + step, step))

    def number(self) -> float | None:
        found = self.read(_NUMBER)
        if not found:
            return None
        self.take("L")  # R's mark of an integer
        return float(found[0])

    def plain_value(self) -> Value:
        if quoted := self.read(_QUOTED):
            return _unquoted(quoted[0])
        if self.take("["):
            return self.listed(self.value, "]")
        if self.take("("):
            values = self.listed(self.value, ")")
            return values[0] if len(values) == 1 else values
        start, word = self.place, self.read(_NAME)
        if word and word[0] == "c" and self.take("("):
            return self.listed(self.value, ")")
        if word and word[0] == "I" and self.take("("):
            with self.inside(")"):
                return Applied("I", self.value())
        if word and word[0] in _WORDS:
            return _WORDS[word[0]]
        if word and word[0] in ("LARGEST", "SMALLEST"):
            return Applied(word[0], self.count_of_levels())
        self.fail("Expected TRUE, FALSE, a number, quoted text or a list such as c(1, 2).", start)

    def count_of_levels(self) -> Value:
        """Read how many of the largest or smallest levels are meant."""
        if not self.take("("):
            return 1.0
        with self.inside(")"):
            return self.value()

    def negated(self, value: Value) -> Value:
        if isinstance(value, Applied):
            return Applied("-", value)
        if isinstance(value, tuple):
            return tuple(map(self.negated, value))
        if not isinstance(value, float):
            self.fail("A minus needs a number. To leave a level out, give its position, as in -2.")
        return -value


def _unquoted(text: str) -> str:
    return re.sub(r"""\\(["'\\])""", r"\1", text[1:-1])

"""Build messages from facts and options, and give them as warnings.

No code may look into a sentence. What it needs to know travels in the fields of a `Message`.
"""

import contextlib
import contextvars
import json
import shlex
import sys
import warnings
from collections.abc import Iterator
from types import FrameType
from typing import Any, NamedTuple

from irgtest.exceptions import Message

_FRAMEWORKS = ("irgtest", "sklearn", "joblib", "contextlib", "functools")


class Option(NamedTuple):
    """An argument that is also a flag. Errors, which cannot tell who reads them, spell both."""

    name: str
    value: Any = None  # None leaves it to the user
    python: str = ""  # what Python has in its place, if that is no argument
    is_switch: bool = False  # whether the flag takes no value
    flag: str = ""  # the flag's name, if that is another
    is_text: bool = False  # whether it is for another program, and so has one spelling

    @property
    def in_python(self) -> str:
        if self.python:
            return self.python
        value = "" if self.value is None else _as_python(self.value)
        return f"{self.name}={value}"

    @property
    def in_command(self) -> str:
        if self.is_text:
            return self.in_python
        flag = "--" + (self.flag or self.name).replace("_", "-")
        if self.value is None or self.is_switch:
            return flag
        word = _as_word(self.value)
        # After a space, a value that starts with a dash would be taken for a flag.
        return flag + ("=" if word.startswith("-") else " ") + shlex.quote(word)

    def __str__(self) -> str:
        return f"{self.in_python} ({self.in_command})"


TWO_MODE = Option("two_mode", True, is_switch=True)


SEED = Option("random_state", flag="seed", python="random_state")


def with_terms(terms: str) -> Option:
    """Return the choice of a logistic model."""
    return Option("terms", terms, python=f"LogisticModel({_as_python(terms)})")


def spelled(option: Option) -> Message:
    """Name an option that was given, as part of a fact."""
    return Message(option.in_python, _for_command=option.in_command)


def cure(template: str, *options: Option) -> Message:
    """Say what to do, with an option in the place of each ``{}``. Add it to the fact."""
    return Message(
        template.format(*(option.in_python for option in options)),
        fact="",
        options=tuple(option[:2] for option in options),
        _for_command=template.format(*(option.in_command for option in options)),
    )


def _as_python(value: Any) -> str:
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, dict):
        ((column, wanted),) = value.items()
        return f"{{{_as_python(column)}: {_as_python(wanted)}}}"
    return json.dumps(value, ensure_ascii=False)


def _as_word(value: Any) -> str:
    """Spell a value as its flag takes it. A list is read as a line of CSV."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        ((column, wanted),) = value.items()
        return f"{column}={wanted}"
    if isinstance(value, list):
        return ",".join(_as_item(str(item)) for item in value)
    return {"\t": "tab", " ": "space"}.get(value, str(value))


def _as_item(text: str) -> str:
    if "," in text or text.startswith('"'):
        return '"' + text.replace('"', '""') + '"'
    return text


class Said(NamedTuple):
    """A warning that was collected."""

    category: type[Warning]
    message: Message


_COLLECTED: contextvars.ContextVar[list[Said] | None] = contextvars.ContextVar("said", default=None)


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[Said]]:
    """List this thread's warnings in place of giving them, which Python's filters cannot do."""
    collected: list[Said] = []
    token = _COLLECTED.set(collected)
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)


def placed(text: str) -> Message:
    """Give a message that has no topic one: the line that called the function which calls this."""
    message, frame = Message(text), sys._getframe(2)
    return Message(message, _topic=message._topic or f"{frame.f_code.co_name}:{frame.f_lineno}")


def warn(category: type[Warning], text: str) -> None:
    """Warn at the line of the user's code that led here, unless warnings are being collected."""
    message = placed(text)
    if (collected := _COLLECTED.get()) is not None:
        collected.append(Said(category, message))
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _FRAMEWORKS:
        frame, level = frame.f_back, level + 1
    warnings.warn(category(message), stacklevel=level)

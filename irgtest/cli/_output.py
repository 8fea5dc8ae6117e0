"""Print lines, warnings and errors."""

import contextlib
import os
import sys
import warnings
from collections.abc import Iterator
from typing import TextIO


def write_line(text: str, stream: TextIO) -> None:
    """Print a line. If the reader has gone, as ``head`` does, let the work go on without it."""
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def in_flags(content: object) -> str:
    """Spell the options that a message, a result or a report names as the command's flags."""
    try:
        return format(content, "command")
    except (TypeError, ValueError):  # it has just the one spelling
        return str(content)


def say(kind: str, message: object) -> None:
    """Give a warning or an error in one line."""
    write_line(f"irgtest: {kind}: {' '.join(str(message).split())}", sys.stderr)


@contextlib.contextmanager
def warnings_in_lines() -> Iterator[None]:
    """Print each distinct warning once, though each step of a run checks the graph anew."""
    said: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            say("warning", in_flags(getattr(message, "message", message)))

    with warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = show
        yield

"""The ``irgtest`` command. It uses the public interface alone."""

import contextlib
import gc
import sys
from collections.abc import Iterator, Sequence

from irgtest.cli._output import say, warnings_in_lines
from irgtest.cli._parser import build_parser

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command.

    Parameters
    ----------
    argv : sequence of str, optional
        The arguments; by default those of the process.

    Returns
    -------
    int
        The exit status: 0, or 2 for bad input, or 130 after Ctrl-C.

    Examples
    --------
    >>> from irgtest.cli import main
    >>> main(["florentine", "--test", "gkss", "--seed", "0"])  # doctest: +ELLIPSIS
    Read florentine (data set): 16 vertices, 20 edges, no groups; undirected
    ...not rejected...
    0
    """
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        arguments = build_parser().parse_args(argv)
        arguments.words = list(sys.argv[1:] if argv is None else argv)
        with _lasting_imports() if argv is None else contextlib.nullcontext():
            from irgtest.cli._run import run

        with warnings_in_lines():
            run(arguments)
    except KeyboardInterrupt:
        print("irgtest: interrupted", file=sys.stderr)
        return 130
    except OSError as error:
        say("error", f"{error.filename}: {error.strerror}." if error.filename else error)
        return 2
    except (ValueError, MemoryError) as error:
        say("error", str(error) or "there is not enough memory for this network.")
        return 2
    return 0


@contextlib.contextmanager
def _lasting_imports() -> Iterator[None]:
    """Keep the garbage collector away from what is imported, in a process that is the command's.

    Modules last until the end. Searching them for garbage again and again, and once more at the
    exit, would take a quarter of a short run.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        if was_enabled:
            gc.enable()

"""Write command lines that a user can paste."""

import shlex
from argparse import Namespace

from irgtest import Advice

# The flags that say which network is meant, and what is known of it.
_READING = (
    "vertices",
    "directed",
    "columns",
    "weight",
    "threshold",
    "two_mode",
    "vertex_id",
    "sheet",
    "format",
    "header",
    "delimiter",
    "comments",
    "encoding",
    "where",
    "missing",
    "decimal",
    "margins",
    "links_by",
    "by",
    "pair_covariate",
)


def line_to_repeat(arguments: Namespace) -> str:
    """Return the line that was given, with its seed."""
    has_seed = any(word.partition("=")[0] == "--seed" for word in arguments.words)
    seed = [] if has_seed else ["--seed", str(arguments.seed)]
    return shlex.join(["irgtest", *seed, *arguments.words])


def line_to_try(arguments: Namespace, advice: Advice) -> str:
    """Return the line that reads the same network, and tests the model that is advised."""
    words = ["irgtest", arguments.network]
    for name in _READING:
        words += _words_of(f"--{name.replace('_', '-')}", getattr(arguments, name))
    words += _words_of("--weighted", "counts" if advice.distribution else arguments.weighted)
    words += _words_of("--terms", advice.terms)
    if arguments.offset_coef:
        words += _words_of("--offset-coef", ",".join(map(repr, arguments.offset_coef)))
    return shlex.join(words + _words_of("--n-dimensions", advice.n_dimensions))


def _words_of(flag: str, value: object) -> list[str]:
    """Return the words that give a flag its value: none if it is not set, and a list in turn."""
    if value is None or value is False:
        return []
    if value is True:
        return [flag]
    if isinstance(value, list):
        return [word for each in value for word in _words_of(flag, each)]
    # After a space, a value that starts with a dash would be taken for a flag.
    return [f"{flag}={value}"] if str(value).startswith("-") else [flag, str(value)]

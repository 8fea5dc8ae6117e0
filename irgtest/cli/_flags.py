"""Check the flags against each other, before any file is read."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from warnings import warn

from irgtest.exceptions import ReadingWarning

_PICTURES = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps")
_PAGES = (".html", ".htm")
_WITHOUT_GROUPS = ("er", "chung_lu")
_OF_A_FIT = ("model", "terms", "n_groups", "n_dimensions", "reciprocity")
# What each of these flags does, and the others that it thereby rules out.
_EXCLUDES = {
    "probabilities": ("is the model", (*_OF_A_FIT, "simulated")),
    "simulated": ("is the model, and has no likelihood", (*_OF_A_FIT, "compare")),
    "terms": ("is the model", ("model", "n_groups")),
    "weighted": (
        "takes a formula or simulated graphs",
        ("model", "n_groups", "n_dimensions", "reciprocity", "probabilities"),
    ),
    "n_dimensions": ("is the model", ("model", "n_groups")),
    "n_groups": ("is the model", ("groups",)),
    "check_level": (
        "fits one model anew to graphs like one network",
        ("probabilities", "simulated", "compare", "by"),
    ),
    "by": (
        "fits one model to each of many networks",
        ("probabilities", "simulated", "pair_covariate", "compare"),
    ),
    "difference": (
        "needs no model",
        (*_OF_A_FIT, "groups", "kernel", "resample"),
    ),
}
# Each of these flags means nothing without one of some others.
_NEEDS = {
    "pair_covariate": ("terms", "n_dimensions", "compare", "weighted"),
    "offset_coef": ("terms",),
    "fitted_statistics": ("simulated",),
    "same_vertices": ("simulated", "difference"),
    "difference": ("by",),
    "paired": ("difference",),
}


def _is_given(arguments: Namespace, name: str) -> bool:
    value = getattr(arguments, name)
    return value is not None and value is not False


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def names_a_model(arguments: Namespace) -> bool:
    """Tell whether any flag says which model to take."""
    return any(_is_given(arguments, name) for name in (*_OF_A_FIT, "probabilities", "groups"))


def has_formula(arguments: Namespace) -> bool:
    """Tell whether the model is written in terms."""
    has_weights = _is_given(arguments, "weighted") and not _is_given(arguments, "simulated")
    return has_weights or _is_given(arguments, "terms") or _is_given(arguments, "n_dimensions")


def uses_groups(arguments: Namespace) -> bool:
    """Tell whether ``--model`` is one of those that have groups."""
    return arguments.model not in _WITHOUT_GROUPS


def check_flags(arguments: Namespace) -> None:
    """Refuse what cannot hold together, and turn the outputs' names into paths."""
    for name, (what, others) in _EXCLUDES.items():
        for other in others:
            if _is_given(arguments, name) and _is_given(arguments, other):
                raise ValueError(
                    f"{_flag(name)} {what}, so {_flag(other)} cannot go with it. Drop one."
                )
    for name, others in _NEEDS.items():
        if _is_given(arguments, name) and not any(_is_given(arguments, each) for each in others):
            raise ValueError(f"{_flag(name)} needs {' or '.join(map(_flag, others))}.")
    if arguments.difference and (arguments.test, arguments.calibration) != ("omnibus", "auto"):
        raise ValueError("--test and --calibration have no meaning for --difference. Drop them.")
    if arguments.test == "spectral" and (arguments.kernel or arguments.resample):
        raise ValueError("--kernel and --resample have no meaning for --test spectral. Drop them.")
    if arguments.test == "gkss" and len(arguments.kernel or ()) > 1:
        raise ValueError("--test gkss takes one --kernel. Use --test omnibus to try several.")
    if arguments.groups and has_formula(arguments):
        if arguments.by is not None:
            raise ValueError("With --by, the groups of a formula go in --terms. Drop --groups.")
        warn(
            "With a formula, --groups only labels the kernels and colours the report. For the "
            "model, add a nodemix of that attribute to --terms.",
            ReadingWarning,
        )
    if arguments.groups and not uses_groups(arguments):
        warn(
            f"--model {arguments.model} uses no groups, so --groups has no effect.", ReadingWarning
        )
    if arguments.table and (arguments.compare or arguments.test != "omnibus"):
        warn(
            "--table lists the statistics of one omnibus test, so here it has no effect.",
            ReadingWarning,
        )
    is_resampled = arguments.resample not in (None, "all")
    if arguments.resample_scheme == "stratified" and not is_resampled:
        warn(
            "--resample-scheme has no effect without a number of pairs in --resample.",
            ReadingWarning,
        )
    arguments.plot = arguments.plot and _target(arguments.plot, _PICTURES, "--plot")
    arguments.report = arguments.report and _target(arguments.report, _PAGES, "--report")


def _target(name: str, endings: Sequence[str], flag: str) -> Path:
    """Refuse an output's name now, so that a long run does not end with nowhere to write."""
    path = Path(name).expanduser()
    if path.suffix.lower() not in endings:
        raise ValueError(f"{flag} {name}: the name must end in one of {', '.join(endings)}.")
    if path.is_dir() or not path.parent.is_dir():
        raise ValueError(f"{flag} {name}: expected a file in a folder that exists.")
    return path

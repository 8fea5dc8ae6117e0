"""Run a function in a process of its own, to measure its time and peak memory."""

import multiprocessing
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any


def _with_peak(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    value, unit = function(*arguments), 1 if sys.platform == "darwin" else 1024
    return value, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**20


def isolated(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """Return the function's value, and the process's peak in MiB with the interpreter."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_with_peak, function, *arguments).result()

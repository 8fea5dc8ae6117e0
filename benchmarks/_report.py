"""Print results as Markdown, ready for the docs."""

import os
import platform
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    named = info.read_text().partition("model name")[2] if info.exists() else ""
    processor = named.partition("\n")[0].strip(" \t:") or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"


def _cell(value: Any) -> str:
    return f"{value:.2f}" if isinstance(value, float) else str(value)


def table(title: str, header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> list[Sequence[Any]]:
    """Print each row as it comes, and return them all."""
    print(f"\n## {title}\n\n| {' | '.join(map(str, header))} |\n|{' --- |' * len(header)}")
    printed = []
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)
        printed.append(row)
    return printed


def seconds(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_of_turns(works: Sequence[Callable[[], Any]], turns: int = 5) -> list[float]:
    """Time rivals in turn, so that each meets the same load, and keep each one's best."""
    return [
        min(times)
        for times in zip(*([seconds(w) for w in works] for _ in range(turns)), strict=True)
    ]

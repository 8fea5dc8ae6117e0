"""Refuse work that cannot fit in memory before it starts."""

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import psutil

# Below this a need is not worth the system calls of a check.
SMALL = 2**27


def control_group_limits(root: Path = Path("/")) -> Iterator[int]:
    """Yield the limits of this process's control groups, as a container or Slurm sets them."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if not controllers:
            mount, name = "", "memory.max"
        elif "memory" in controllers.split(","):
            mount, name = "memory", "memory.limit_in_bytes"
        else:
            continue
        group = PurePosixPath(path.lstrip("/"))
        for folder in group, *group.parents:
            with contextlib.suppress(OSError, ValueError):
                yield int((root / "sys/fs/cgroup" / mount / folder / name).read_text())


def machine_memory() -> int:
    """Return the bytes that this process may still take, as far as the system tells."""
    limits = [int(psutil.virtual_memory().available), *control_group_limits()]
    if sys.platform != "win32":
        import resource

        address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
        if address_space != resource.RLIM_INFINITY:
            limits.append(max(0, address_space - psutil.Process().memory_info().vms))
    return min(limits)


def fits_in_memory(n_bytes: float) -> bool:
    """Tell whether a need leaves a fifth of the memory free."""
    return n_bytes < SMALL or n_bytes < 0.8 * machine_memory()


def require_memory(n_bytes: float, what: str, cure: str) -> None:
    """Raise a ValueError that names the need and the cure unless it fits."""
    if not fits_in_memory(n_bytes):
        raise ValueError(
            f"{what} needs about {n_bytes / 2**30:,.1f} GiB of memory, and this machine has "
            f"{machine_memory() / 2**30:,.1f} GiB to give. {cure}"
        )


class _OutOfMemoryError(ValueError, MemoryError):
    """It is what a forecast would have raised, and what NumPy did."""


@contextlib.contextmanager
def memory_explained(what: str, cure: str) -> Iterator[None]:
    """Turn a need that no forecast has foreseen into the same sort of error."""
    try:
        yield
    except MemoryError as error:
        raise _OutOfMemoryError(
            f"{what} needs more memory than there is ({error}). {cure}"
        ) from None

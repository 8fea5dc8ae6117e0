"""From a user's ``random_state`` to independent streams of seeds."""

import contextlib
import numbers
import random
import threading
import zlib
from collections.abc import Iterator

import igraph
import numpy as np

from irgtest._support.checks import check_integer
from irgtest._support.typing import Array, RandomState

# igraph, Python and NumPy each have one generator for the whole process.
_GLOBAL_GENERATORS = threading.RLock()


def root_seed(random_state: RandomState) -> int:
    """Return the integer from which all of a call's randomness derives."""
    if random_state is None:
        random_state = np.random.default_rng()
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        return int.from_bytes(random_state.bytes(16), "little")
    if isinstance(random_state, numbers.Integral):
        return check_integer("random_state", random_state, 0)
    raise TypeError(
        "random_state must be None, an integer, a numpy Generator or a RandomState, "
        f"got {random_state!r}."
    )


def draw_seeds(root: int, purpose: str, count: int, key: int = 0) -> Array:
    """Return 64-bit seeds that are independent of those for any other purpose or key.

    A user who gives one seed to both ``sample`` and a test thus never finds the observed
    graph among the null graphs.
    """
    sequence = np.random.SeedSequence(root, spawn_key=(zlib.crc32(purpose.encode()), key))
    return sequence.generate_state(count, np.uint64)


def generator(random_state: RandomState, purpose: str) -> np.random.Generator:
    """Return a NumPy generator for one purpose."""
    return np.random.default_rng(draw_seeds(root_seed(random_state), purpose, 2))


@contextlib.contextmanager
def seeded_igraph(random_state: RandomState, purpose: str) -> Iterator[None]:
    """Give igraph a generator of its own, and afterwards its default: Python's ``random``."""
    seed = int(draw_seeds(root_seed(random_state), purpose, 1)[0])
    with _GLOBAL_GENERATORS:
        igraph.set_random_number_generator(random.Random(seed))
        try:
            yield
        finally:
            igraph.set_random_number_generator(random)


@contextlib.contextmanager
def seeded_globals(seed: int, purpose: str = "") -> Iterator[None]:
    """Seed the generators that igraph and NetworkX use by default, and afterwards restore them.

    So a user's function that has no generator of its own still gives one result for one seed.
    """
    seed ^= zlib.crc32(purpose.encode())
    with _GLOBAL_GENERATORS:
        states = random.getstate(), np.random.get_state()  # noqa: NPY002
        random.seed(seed)
        np.random.seed([seed % 2**32, seed // 2**32])  # noqa: NPY002
        # igraph draws from Python's generator only in the threads in which it was told to. In the
        # main one, the user may have told it otherwise.
        if threading.current_thread() is not threading.main_thread():
            igraph.set_random_number_generator(random)
        try:
            yield
        finally:
            random.setstate(states[0])
            np.random.set_state(states[1])  # noqa: NPY002

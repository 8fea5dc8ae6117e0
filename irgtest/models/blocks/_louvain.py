"""Groups for a network that comes without any."""

from __future__ import annotations

import numpy as np

from irgtest._support.checks import check_integer
from irgtest._support.seeds import seeded_igraph
from irgtest._support.typing import Array, GraphLike, RandomState
from irgtest.graphs.inputs._convert import as_graph


def louvain_groups(graph: GraphLike, n_runs: int = 100, random_state: RandomState = None) -> Array:
    """Find the partition of highest modularity in several runs of the Louvain method.

    Parameters
    ----------
    graph : graph
        The network. Directions, modes and missing pairs are ignored.
    n_runs : int, default=100
        How many runs to choose from.
    random_state : int, Generator or RandomState, optional
        The seed.

    Returns
    -------
    ndarray of shape (n,)
        Each vertex's group, counted from 0.

    Notes
    -----
    The tests take groups as known. Groups found in the network that is then tested are not,
    and no calibration allows for that: the test's level is not guaranteed. For a test, use
    ``IRGModel(n_groups=K)``, which finds the groups and allows for it.

    igraph is left with its default generator, Python's ``random``, whose state is untouched.

    Examples
    --------
    >>> import numpy as np
    >>> from irgtest import louvain_groups
    >>> from irgtest.datasets import load_karate
    >>> np.bincount(louvain_groups(load_karate(), random_state=0))
    array([11,  5, 12,  6])
    """
    n_runs = check_integer("n_runs", n_runs, 1)
    plain = as_graph(graph).skeleton().to_igraph()
    with seeded_igraph(random_state, "louvain"):
        runs = (plain.community_multilevel() for _ in range(n_runs))
        best = max(runs, key=lambda partition: partition.modularity)
    return np.array(best.membership)

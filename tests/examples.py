"""Graphs, kernels and Hypothesis strategies that several test files use."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from irgtest import (
    GaussianKernel,
    GKSSTest,
    GraphletKernel,
    IMQKernel,
    IRGModel,
    VertexEdgeHistogramKernel,
    WLKernel,
    datasets,
)

FIXTURES = Path(__file__).parent / "fixtures"
KERNELS = [
    *(WLKernel(h) for h in (1, 2, 3, 5)),
    *(GraphletKernel(k, connected) for k in (3, 4, 5) for connected in (True, False)),
    VertexEdgeHistogramKernel(1.3),
    GaussianKernel(0.8),
    IMQKernel(1.5, 0.7),
]


def reference(name):
    return json.loads((FIXTURES / name).read_text(encoding="utf-8"))


def network(name, request):
    if name in ("karate", "florentine"):
        return getattr(datasets, f"load_{name}")()
    folder = request.getfixturevalue("data_folder")
    if name == "dolphins":
        return datasets.fetch_dolphins(folder)
    return datasets.fetch_lazega(name.removeprefix("lazega-"), folder)


def erdos_renyi(n, p):
    return IRGModel.from_blocks([n], [[p]])


def symmetric(matrix):
    return np.triu(matrix, 1) + np.triu(matrix, 1).T


class Problem(NamedTuple):
    x: np.ndarray
    p: np.ndarray
    groups: list

    def fitted(self, kernel=None, kind=GKSSTest, **options):
        return kind(kernel, **options).fit(IRGModel.from_probabilities(self.p, self.groups))


def problem(n, density, n_groups, seed):
    rng = np.random.default_rng(seed)
    x = symmetric(rng.random((n, n)) < density).astype(int)
    # Some pairs are certain, as the graph has them.
    p = symmetric(np.where(rng.random((n, n)) < 0.1, x, rng.random((n, n))))
    return Problem(x, p, rng.integers(n_groups, size=n).tolist())


def problems(most_vertices=8):
    densities = st.sampled_from([0.3, 0.5, 0.15, 0.8, 0, 1])
    sizes = st.sampled_from(range(most_vertices, 1, -1))
    return st.builds(problem, sizes, densities, st.integers(1, 3), st.integers(0, 2**32))

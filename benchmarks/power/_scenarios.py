"""The alternatives of the power studies. Each maps a NumPy generator to a graph."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import igraph
import numpy as np

from irgtest import IRGModel
from irgtest.alternatives import plant_clique, plant_hubs, preferential_attachment

Sampler = Callable[[np.random.Generator], igraph.Graph]

HUB_Q = np.array([[0.29, 0.01], [0.01, 0.22]])
DCSBM_RATES = {1: np.array([[0.6, 0.2], [0.2, 0.6]]), 2: np.array([[0.6, 0.1], [0.1, 0.3]])}
DCSBM_GROUPS = np.repeat([0, 1], [13, 14])


class Scenario(NamedTuple):
    name: str
    family: str
    sampler: Sampler

    def model(self) -> IRGModel:
        return IRGModel(self.family, groups="group" if "sbm" in self.family else None)


def erdos_renyi(n: int, p: float) -> IRGModel:
    return IRGModel.from_blocks([n], [[p]])


def from_matrix(adjacency: np.ndarray) -> igraph.Graph:
    return igraph.Graph(len(adjacency), np.argwhere(np.triu(adjacency, 1)).tolist())


def paper_dcsbm(which: int, rng: np.random.Generator, groups=DCSBM_GROUPS) -> IRGModel:
    weights = rng.random(len(groups))
    p = np.outer(weights, weights) * DCSBM_RATES[which][np.ix_(groups, groups)]
    return IRGModel.from_probabilities(p, groups)


def dcsbm(which: int, rng: np.random.Generator) -> igraph.Graph:
    return paper_dcsbm(which, rng).sample(random_state=rng)


def hubs(model: IRGModel, n_hubs: int, k: float, rng: np.random.Generator) -> igraph.Graph:
    return plant_hubs(model.sample(random_state=rng), n_hubs, k, "group", random_state=rng)


def clique(model: IRGModel, size: int, rng: np.random.Generator) -> igraph.Graph:
    """Draw again, as the paper does, when a graph has too few edges to move."""
    for _ in range(10_000):
        try:
            return plant_clique(model.sample(random_state=rng), size, "group", random_state=rng)
        except ValueError:
            continue
    raise ValueError(f"The model is too sparse for a clique of {size}.")


def attachment(n: int, m: int, power: float, rng: np.random.Generator) -> igraph.Graph:
    return preferential_attachment(n, m, power, random_state=rng)


def geometric(n: int, radius: float, rng: np.random.Generator) -> igraph.Graph:
    points = rng.random((n, 2))
    return from_matrix(np.linalg.norm(points[:, np.newaxis] - points, axis=2) < radius)


def noisy_ring(rng: np.random.Generator) -> igraph.Graph:
    gap = np.abs(np.subtract.outer(np.arange(40), np.arange(40)))
    p = np.where(np.minimum(gap, 40 - gap) <= 2, 0.62, 0.04)
    return IRGModel.from_probabilities(p).sample(random_state=rng)


def hidden_blocks(within: float, between: float, rng: np.random.Generator) -> igraph.Graph:
    model = IRGModel.from_blocks([20, 20], [[within, between], [between, within]])
    return model.sample(random_state=rng)


def triadic_closure(model: IRGModel, rate: float, rng: np.random.Generator) -> igraph.Graph:
    graph = model.sample(random_state=rng)
    adjacency = np.array(graph.get_adjacency().data)
    closes = (adjacency @ adjacency > 0) & (rng.random(adjacency.shape) < rate)
    graph.add_edges(np.argwhere(np.triu(closes & (adjacency == 0), 1)).tolist())
    return graph


def fixed_choice(rng: np.random.Generator) -> igraph.Graph:
    """Each of 25 people names one or two others, as in a survey."""
    edges = [(u, (u + rng.integers(1, 25)) % 25) for u in range(25) for _ in range(1 + u % 2)]
    return igraph.Graph(25, edges).simplify()


def absentees(rng: np.random.Generator) -> igraph.Graph:
    """Three of 40 people did not answer."""
    graph = erdos_renyi(37, 0.11).sample(random_state=rng)
    graph.add_vertices(3)
    return graph


def duplication(rng: np.random.Generator) -> igraph.Graph:
    """Five of 35 vertices copy most of another's neighbours."""
    graph = erdos_renyi(30, 0.12).sample(random_state=rng)
    for original in rng.choice(30, 5, replace=False):
        copy = graph.add_vertex(group=0).index
        graph.add_edges([(copy, v) for v in graph.neighbors(original) if rng.random() < 0.9])
    return graph


def assortative(rng: np.random.Generator) -> igraph.Graph:
    """Busy vertices prefer each other more than their degrees explain."""
    return IRGModel.from_blocks([12, 28], [[0.5, 0.06], [0.06, 0.07]]).sample(random_state=rng)


_BLOCKS = IRGModel.from_blocks([20, 20], [[0.15, 0.04], [0.04, 0.15]])
_WEIGHTED = IRGModel.from_weights(np.linspace(1, 6, 40))

PANEL = [
    Scenario("DCSBM 1", "sbm", partial(dcsbm, 1)),
    Scenario("DCSBM 2", "sbm", partial(dcsbm, 2)),
    Scenario(
        "Hubs, R = 2, k = 3", "sbm", partial(hubs, IRGModel.from_blocks([8, 22], HUB_Q), 2, 3)
    ),
    Scenario("Clique of 4", "er", partial(clique, erdos_renyi(30, 0.06), 4)),
    Scenario("Clique of 5", "er", partial(clique, erdos_renyi(30, 0.06), 5)),
    Scenario("Geometric", "er", partial(geometric, 30, 0.22)),
    *(
        Scenario(f"Attachment, n = {n}, m = {m}", "er", partial(attachment, n, m, 1))
        for n in (20, 50)
        for m in (1, 2)
    ),
]
OFF_PANEL = [
    Scenario("Noisy ring", "er", noisy_ring),
    Scenario("Two hidden communities", "er", partial(hidden_blocks, 0.22, 0.04)),
    Scenario("Nearly bipartite", "er", partial(hidden_blocks, 0.04, 0.22)),
    Scenario("Triadic closure in blocks", "sbm", partial(triadic_closure, _BLOCKS, 0.06)),
    Scenario("Triadic closure in Chung-Lu", "chung_lu", partial(triadic_closure, _WEIGHTED, 0.08)),
    Scenario("Fixed-choice survey", "er", fixed_choice),
    Scenario("Absentees", "er", absentees),
    Scenario("Duplicated vertices", "er", duplication),
    Scenario("Rich club", "chung_lu", assortative),
]

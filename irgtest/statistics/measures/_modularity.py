"""The modularity of the communities that a seeded search finds."""

from dataclasses import dataclass

import numpy as np

from irgtest._support.cancel import checkpoint
from irgtest._support.citations import Citation
from irgtest._support.seeds import seeded_igraph
from irgtest._support.typing import Array
from irgtest.kernels._flips import Cost, Workload
from irgtest.statistics._measure import Count, Statistic, View


@dataclass(frozen=True)
class Modularity:
    """One run of the Louvain method, which ignores directions and modes. With no edge it is 0."""

    def __call__(self, view: View) -> Array:
        values = np.zeros((view.batch.size, 1))
        for i, graph in enumerate(view.batch.skeleton().graphs()):
            checkpoint()
            if graph.n_edges:
                with seeded_igraph(int(view.seeds[i]), "modularity"):
                    values[i] = graph.to_igraph().community_multilevel().modularity
        return values

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(1e-4 + 3e-6 * load.n_edges, n_bytes=300 * load.n_edges)


STATISTICS = (
    Statistic(
        "modularity",
        Modularity(),
        high="a higher modularity",
        low="a lower modularity",
        theme="communities",
        label="Modularity",
        explanation="How well the communities that the Louvain method finds hold the edges.",
        told_by=Count(Modularity(), 0, "a modularity of {}", is_whole=False),
        is_default=False,
        citation=Citation(
            "Communities were found by the method of Blondel and others (2008).",
            "Blondel, V. D., Guillaume, J.-L., Lambiotte, R. and Lefebvre, E. (2008). Fast "
            "unfolding of communities in large networks. Journal of Statistical Mechanics, P10008.",
        ),
    ),
)

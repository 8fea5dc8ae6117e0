"""The stochastic block model, which the paper calls ERMM."""

from irgtest.graphs._blocks import edge_counts, pair_counts
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.graphs._probabilities import Probabilities
from irgtest.models.blocks._er import ErdosRenyi


class BlockModel(ErdosRenyi):
    """An Erdos-Renyi model for each pair of groups."""

    name = "sbm"
    uses_groups = True

    def noun(self, groups: Groups) -> str:
        return "block model" if groups.count > 1 else super().noun(groups)

    def spectral_estimate(self, graph: Graph, groups: Groups) -> Probabilities | None:
        if groups.count == 1 or not graph.kind.is_plain:
            return None
        smoothed = (edge_counts(graph, groups) + 1) / (pair_counts(graph.kind, groups) + 1)
        return Probabilities.of_blocks(graph.kind, groups.codes, smoothed)

"""The Erdos-Renyi model."""

import numpy as np

from irgtest.graphs._blocks import pair_counts
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind
from irgtest.graphs._probabilities import Probabilities
from irgtest.models._counts import Counts
from irgtest.models.blocks._family import BlockFamily


class ErdosRenyi(BlockFamily):
    """One probability: edges over pairs."""

    name = "er"
    has_vertex_effects = False
    has_spectral_limit = True

    def noun(self, groups: Groups) -> str:
        return "Erdos-Renyi model"

    def probabilities(self, counts: Counts, groups: Groups, kind: Kind) -> Probabilities:
        pairs = np.maximum(pair_counts(kind, groups), 1)
        return Probabilities.of_blocks(kind, groups.of_ends(kind).codes, counts.totals / pairs)

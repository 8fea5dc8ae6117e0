"""The degree-corrected block model, with the paper's estimate."""

import numpy as np

from irgtest.graphs._blocks import across
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind
from irgtest.graphs._probabilities import Probabilities
from irgtest.models._counts import Counts
from irgtest.models.blocks._family import BlockFamily

# The paper adds this to each count, so that no pair of groups is impossible.
_OFFSET = 0.001


class DegreeCorrected(BlockFamily):
    """``p = 1 - exp(-theta_u theta_v B[g_u, g_v])``."""

    name = "dcsbm"
    uses_groups = True
    has_vertex_effects = True

    def noun(self, groups: Groups) -> str:
        return "degree-corrected block model"

    def probabilities(self, counts: Counts, groups: Groups, kind: Kind) -> Probabilities:
        ends = groups.of_ends(kind)
        rates = (
            counts.totals + np.diag(counts.totals.diagonal()) + _OFFSET * across(kind, ends.count)
        )
        theta = counts.degrees / rates.sum(axis=1)[ends.codes]
        return Probabilities(kind, ends.codes, rates, theta, poisson=True)

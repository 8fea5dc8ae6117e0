"""Choose the sampler that holds just what a `Held` says."""

from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.samplers._base import Sampler
from irgtest.samplers._chain import ChainSampler
from irgtest.samplers._direct import direct_sampler
from irgtest.samplers._held import Held
from irgtest.samplers._swaps import Swaps
from irgtest.samplers.guided._chain import GuidedChain


def conditional_sampler(graph: Graph, held: Held, hub_seed: Array) -> Sampler:
    """The guided chain can hold anything. Two quicker samplers take the commonest cases."""
    if held.degrees.all() and held.totals is None and held.mutual is None:
        swaps = Swaps.of(graph, held.classes.of_ends(graph.kind).codes, held.law)
        return ChainSampler(graph, swaps, hub_seed)
    has_numbers = held.totals is not None and held.totals.has_numbers
    if not held.degrees.any() and not has_numbers:
        direct = direct_sampler(graph, held, hub_seed)
        if direct is not None:
            return direct
    return ChainSampler(graph, GuidedChain.paced(graph, held, hub_seed[:1]), hub_seed)

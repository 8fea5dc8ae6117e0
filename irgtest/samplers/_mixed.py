"""Draw each graph from one of several models, at random."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from irgtest._compiled.hashing import scramble
from irgtest._support.typing import Array
from irgtest.graphs._graph import GraphBatch
from irgtest.graphs._probabilities import Probabilities
from irgtest.samplers._base import Sampler
from irgtest.samplers._independent import fixed_sampler


class MixedSampler(Sampler):
    """The models are asked for on first need, as a test may have kept its null graphs."""

    def __init__(self, laws: Callable[[], list[Probabilities]], typical: Probabilities) -> None:
        self._laws, self._kind = laws, typical.kind
        self.seconds = fixed_sampler(typical).seconds

    @cached_property
    def _samplers(self) -> list[Sampler]:
        return [fixed_sampler(law.on(self._kind)) for law in self._laws()]

    def draw(self, seeds: Array) -> GraphBatch:
        choices = scramble(seeds) % np.uint64(len(self._samplers))
        owners, edges = [], []
        for choice in np.unique(choices):
            places = np.flatnonzero(choices == choice)
            own, u, v = self._samplers[choice].draw(seeds[places]).edges()
            owners.append(places[own])
            edges.append(np.column_stack([u, v]))
        all_owners = np.concatenate(owners)
        order = np.argsort(all_owners, kind="stable")
        return GraphBatch.from_owners(
            self._kind, len(seeds), all_owners[order], np.vstack(edges)[order]
        )

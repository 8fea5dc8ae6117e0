"""Choose the pairs that the Stein operator flips: all of them, or a sample."""

import numbers
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irgtest._compiled.hashing import uniforms
from irgtest._support.cancel import checkpoint
from irgtest._support.checks import check_choice
from irgtest._support.typing import Array
from irgtest.graphs._graph import GraphBatch
from irgtest.graphs._kind import is_among
from irgtest.graphs._probabilities import Probabilities
from irgtest.kernels._flips import CHUNK, Cost, Flips, FlipSource, Workload

SCHEMES = ("uniform", "stratified")
_BYTES_A_FLIP = 100  # a dozen arrays, while the flips are built


@dataclass(frozen=True)
class PairPlan:
    """``n_draws`` pairs drawn with replacement, or each pair once if that is None."""

    n_draws: int | None = None
    stratified: bool = False
    automatic: bool = False  # whether the model and the statistics are still to decide
    unsampled_height: int = 0  # the WL kernel flips every pair all the same, up to this height

    @classmethod
    def checked(cls, resample: object, scheme: str, n_pairs: int) -> "PairPlan":
        """Read a user's ``resample`` and ``resample_scheme``, for a graph of ``n_pairs`` pairs."""
        check_choice("resample_scheme", scheme, SCHEMES)
        if resample is None:
            return cls()
        if isinstance(resample, str) and resample == "auto":
            return cls(automatic=True)
        message = (
            'resample must be "auto", None (all pairs), an integer of at least 1 (a number of '
            f"pairs) or a fraction of the pairs in (0, 1], got {resample!r}."
        )
        if isinstance(resample, bool) or not isinstance(resample, numbers.Real):
            raise TypeError(message)
        stratified = scheme == "stratified"
        if isinstance(resample, numbers.Integral):
            if int(resample) < 1:
                raise ValueError(message)
            if stratified and int(resample) < 2:
                raise ValueError(
                    "resample must be at least 2 when stratified: an edge and a non-edge."
                )
            return cls(int(resample), stratified)
        if not 0 < float(resample) <= 1:
            raise ValueError(message)
        least = 2 if stratified else 1
        return cls(max(least, round(float(resample) * n_pairs)), stratified)

    @property
    def edge_share(self) -> float:
        """The share of the flips that are drawn from among the edges."""
        return 0.5 if self.stratified else 0.0

    def describe(self) -> str:
        """Return the words that follow a test's name in its result."""
        if self.n_draws is None:
            return ""
        scheme = " (stratified)" if self.stratified else ""
        return f", {self.n_draws:,} pairs resampled{scheme}{self.exception()}"

    def exception(self) -> str:
        """Return the words for the statistics that flip all pairs though the others do not."""
        height = self.unsampled_height
        return f", except for the WL kernel up to height {height}" if height else ""

    def source(self, batch: GraphBatch, probabilities: Probabilities, seeds: Array) -> FlipSource:
        """Return the flips of a batch. Each graph's seed draws its sample."""
        if self.n_draws is None:
            return _AllPairs(batch, probabilities)
        draws = uniforms(seeds, self.n_draws)
        return _Drawn(_resample(batch, probabilities, draws, self.stratified), self.edge_share)

    def cost(self, load: Workload) -> Cost:
        """Forecast the building of one graph's flips."""
        seconds_a_flip = 1e-7 if self.n_draws else 1e-8
        n_held = self.n_draws or min(load.n_flips, CHUNK)
        return Cost(
            seconds=seconds_a_flip * load.n_flips + 3e-8 * load.n_edges,
            n_bytes=_BYTES_A_FLIP * n_held,
        )


def _edge_numbers(batch: GraphBatch) -> tuple[Array, Array]:
    """Return the graph of every edge, and the number of its pair."""
    owners, u, v = batch.edges()
    return owners, batch.kind.number(u, v)


def _residuals(
    batch: GraphBatch, model: Probabilities, u: Array, v: Array, is_edge: Array
) -> Array:
    """Return ``P(edge | the rest) - x``, but 0 for a missing pair."""
    x = is_edge.astype(np.int8)
    residuals = model.given_the_rest(batch, u, v) - x
    if len(batch.kind.missing):
        residuals *= ~batch.kind.is_excluded(u, v)
    return np.asarray(residuals)


class _AllPairs:
    """The flips of every pair, in the order of their numbers. Each chunk is built on demand."""

    edge_share = 0.0

    def __init__(self, batch: GraphBatch, probabilities: Probabilities) -> None:
        self._batch = batch
        self._probabilities = probabilities
        self._owners, self._edges = _edge_numbers(batch)
        self.n_flips = batch.kind.n_numbered
        self._whole: Flips | None = None  # kept for the next kernel

    def _between(self, start: int, stop: int) -> Flips:
        """Return the flips of a range of pairs."""
        batch = self._batch
        u, v = batch.kind.pairs_between(start, stop)
        is_edge = np.zeros((batch.size, stop - start), bool)
        inside = (start <= self._edges) & (self._edges < stop)
        is_edge[self._owners[inside], self._edges[inside] - start] = True
        signed = _residuals(batch, self._probabilities, u, v, is_edge)
        signed /= batch.n_pairs
        return Flips(
            u=np.tile(u.astype(np.int32), (batch.size, 1)),
            v=np.tile(v.astype(np.int32), (batch.size, 1)),
            signed=signed,
        )

    def chunks(self, size: int) -> Iterator[Flips]:
        if size >= self.n_flips:
            self._whole = self._whole or self._between(0, self.n_flips)
            yield self._whole
        else:
            for start in range(0, self.n_flips, size):
                checkpoint()
                yield self._between(start, min(start + size, self.n_flips))


class _Drawn:
    """The flips of a sample, which are all held."""

    def __init__(self, flips: Flips, edge_share: float) -> None:
        self._flips = flips
        self.edge_share = edge_share
        self.n_flips = flips.u.shape[1]

    def chunks(self, size: int) -> Iterator[Flips]:
        for start in range(0, self.n_flips, size):
            checkpoint()
            part = (np.ascontiguousarray(rows[:, start : start + size]) for rows in self._flips)
            yield Flips(*part)


class _Sample(NamedTuple):
    """Drawn pairs, with a row for each graph, and the weight of one draw in that graph."""

    pairs: Array
    edge_weight: Array
    gap_weight: Array  # for a pair that is no edge


def _resample(
    batch: GraphBatch, probabilities: Probabilities, draws: Array, stratified: bool
) -> Flips:
    """Turn a row of uniform draws for each graph into its flips."""
    # The pairs are numbered on through the whole batch, so that one search serves all graphs.
    n_pairs = batch.kind.n_numbered
    firsts = n_pairs * np.arange(batch.size)[:, np.newaxis]
    owners, edges = _edge_numbers(batch)
    edges = np.sort(edges + owners * n_pairs, kind="stable")
    # A search for sorted numbers is far quicker. The order within a stratum means nothing.
    draws = np.hstack([np.sort(half) for half in np.hsplit(draws, [draws.shape[1] // 2])])
    if stratified:
        sample = _stratify(edges, firsts, n_pairs, draws)
    else:
        each = np.full_like(firsts, 1 / draws.shape[1], float)
        sample = _Sample(firsts + (draws * n_pairs).astype(np.int64), each, each)

    pairs = np.sort(sample.pairs, axis=1)
    is_edge = is_among(pairs, edges)
    weight = _times_drawn(pairs) * np.where(is_edge, sample.edge_weight, sample.gap_weight)
    weight *= n_pairs / batch.n_pairs  # missing pairs are drawn too, but do not count
    u, v = batch.kind.pairs(pairs - firsts)
    signed = _residuals(batch, probabilities, u, v, is_edge) * weight
    return Flips(u.astype(np.int32), v.astype(np.int32), signed)


def _times_drawn(pairs: Array) -> Array:
    """Count the copies of each sorted pair at the first of them, so that it is flipped once."""
    starts = np.flatnonzero(np.diff(pairs.ravel(), prepend=-1))
    times = np.zeros(pairs.shape)
    times.flat[starts] = np.diff(starts, append=pairs.size)
    return times


def _stratify(edges: Array, firsts: Array, n_pairs: int, draws: Array) -> _Sample:
    """Draw half from the edges and half from the gaps, each weighted by its stratum's size.

    ``edges`` are the sorted numbers of all the batch's edges, and each graph's pairs are the
    ``n_pairs`` numbers from its entry of ``firsts``.
    """
    n_draws = draws.shape[1]
    edges_before = np.searchsorted(edges, firsts)
    n_edges = np.searchsorted(edges, firsts + n_pairs) - edges_before
    n_gaps = n_pairs - n_edges
    from_edges = np.select([n_gaps == 0, n_edges == 0], [n_draws, 0], default=n_draws // 2)

    edge = np.append(edges, -1)[edges_before + (draws * n_edges).astype(np.int64)]
    # The gap of a given rank comes after as many edges as have at most that many gaps before.
    rank = firsts - edges_before + (draws * n_gaps).astype(np.int64)
    gaps_before = edges - np.arange(len(edges))
    gap = rank + np.searchsorted(gaps_before, rank, side="right")
    return _Sample(
        pairs=np.where(np.arange(n_draws) < from_edges, edge, gap),
        edge_weight=n_edges / n_pairs / np.maximum(from_edges, 1),
        gap_weight=n_gaps / n_pairs / np.maximum(n_draws - from_edges, 1),
    )


def round_sizes(limit: int) -> Iterator[int]:
    """Yield round numbers of draws below a limit, the largest first."""
    ladder = (digit * 10**power for power in range(9, 0, -1) for digit in (5, 2, 1))
    return (size for size in ladder if size < limit)

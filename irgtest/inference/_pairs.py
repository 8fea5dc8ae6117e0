"""Choose the pairs that the Stein operator flips: all of them, or a sample."""

import numbers
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from irgtest._cancel import checkpoint
from irgtest._checks import check_choice
from irgtest._hashing import uniforms
from irgtest._typing import Array
from irgtest.graphs._graph import GraphBatch, count_pairs
from irgtest.graphs._pair_index import pair_at, pair_index
from irgtest.kernels._flips import Flips, FlipSource
from irgtest.models._probabilities import Probabilities

SCHEMES = ("uniform", "stratified")
BYTES_PER_DRAW = 100


@dataclass(frozen=True)
class PairPlan:
    """``n_draws`` pairs drawn with replacement, or each pair once if that is None."""

    n_draws: int | None = None
    stratified: bool = False

    @classmethod
    def checked(cls, resample: Any, scheme: Any, n: int) -> "PairPlan":
        check_choice("resample_scheme", scheme, SCHEMES)
        if resample is None:
            return cls()
        message = (
            "resample must be None (all pairs), an integer of at least 1 (a number of pairs) or "
            f"a fraction of the pairs in (0, 1], got {resample!r}."
        )
        if isinstance(resample, bool) or not isinstance(resample, numbers.Real):
            raise TypeError(message)
        is_count = isinstance(resample, numbers.Integral)
        if not 0 < float(resample) <= (np.inf if is_count else 1):
            raise ValueError(message)
        n_draws = round(float(resample) * (1 if is_count else count_pairs(n)))
        if scheme == "stratified" and is_count and n_draws < 2:
            raise ValueError("resample must be at least 2 when stratified: an edge and a non-edge.")
        return cls(max(n_draws, 1 + (scheme == "stratified")), scheme == "stratified")

    def n_flips(self, n: int) -> int:
        return self.n_draws or int(count_pairs(n))

    def describe(self) -> str:
        if self.n_draws is None:
            return ""
        return f", {self.n_draws:,} pairs resampled" + " (stratified)" * self.stratified

    def source(self, batch: GraphBatch, probabilities: Probabilities, seeds: Array) -> FlipSource:
        if self.n_draws is None:
            return _AllPairs(batch, probabilities)
        draws = uniforms(seeds, self.n_draws)
        return _Drawn(_resample(batch, probabilities, draws, self.stratified))


def _edge_numbers(batch: GraphBatch) -> tuple[Array, Array]:
    owners, u, v = batch.edges()
    return owners, pair_index(batch.n, u, v)


class _AllPairs:
    def __init__(self, batch: GraphBatch, probabilities: Probabilities) -> None:
        self._batch, self._probabilities = batch, probabilities
        self._owners, self._edges = _edge_numbers(batch)
        self.n_flips = int(count_pairs(batch.n))
        self._whole: Flips | None = None

    def _between(self, start: int, stop: int) -> Flips:
        n, rows = self._batch.n, (self._batch.size, 1)
        us = np.arange(pair_at(n, start)[0], pair_at(n, stop - 1)[0] + 2)
        firsts = pair_index(n, us, us + 1)
        lengths = np.diff(np.clip(firsts, start, stop))
        u = np.repeat(us[:-1], lengths)
        v = np.arange(start, stop) - np.repeat((firsts - us - 1)[:-1], lengths)
        p = self._probabilities.at(u, v)
        signed = np.tile(p / self.n_flips, rows)
        inside = (start <= self._edges) & (self._edges < stop)
        columns = self._edges[inside] - start
        signed[self._owners[inside], columns] = (p[columns] - 1) / self.n_flips
        return Flips(np.tile(u.astype(np.int32), rows), np.tile(v.astype(np.int32), rows), signed)

    def chunks(self, size: int) -> Iterator[Flips]:
        if size >= self.n_flips:
            self._whole = self._whole or self._between(0, self.n_flips)
            yield self._whole
        else:
            for start in range(0, self.n_flips, size):
                checkpoint()
                yield self._between(start, min(start + size, self.n_flips))


class _Drawn:
    def __init__(self, flips: Flips) -> None:
        self._flips = flips
        self.n_flips = flips.u.shape[1]

    def chunks(self, size: int) -> Iterator[Flips]:
        for start in range(0, self.n_flips, size):
            checkpoint()
            part = (np.ascontiguousarray(rows[:, start : start + size]) for rows in self._flips)
            yield Flips(*part)


def _resample(
    batch: GraphBatch, probabilities: Probabilities, draws: Array, stratified: bool
) -> Flips:
    """Turn uniform draws into flips. Pairs are numbered through the whole batch."""
    n_pairs, n_draws = count_pairs(batch.n), draws.shape[1]
    owners, edges = _edge_numbers(batch)
    edges = edges + owners * n_pairs
    firsts = n_pairs * np.arange(batch.size)[:, np.newaxis]
    if stratified:
        pairs, edge_weight, gap_weight = _stratify(edges, firsts, n_pairs, draws)
    else:
        pairs = firsts + (draws * n_pairs).astype(np.int64)
        edge_weight = gap_weight = np.full_like(firsts, 1 / n_draws, float)
    pairs.sort(axis=1)
    is_edge = np.append(edges, -1)[np.searchsorted(edges, pairs)] == pairs
    # A pair drawn several times is flipped once, with their joint weight.
    starts = np.flatnonzero(np.diff(pairs.ravel(), prepend=-1))
    times = np.zeros(pairs.shape)
    times.flat[starts] = np.diff(starts, append=pairs.size)
    u, v = pair_at(batch.n, pairs - firsts)
    weight = times * np.where(is_edge, edge_weight, gap_weight)
    return Flips(
        u.astype(np.int32), v.astype(np.int32), (probabilities.at(u, v) - is_edge) * weight
    )


def _stratify(
    edges: Array, firsts: Array, n_pairs: int, draws: Array
) -> tuple[Array, Array, Array]:
    """Draw half from the edges and half from the gaps, each weighted by its stratum's size."""
    n_draws = draws.shape[1]
    edges_before = np.searchsorted(edges, firsts)
    n_edges = np.searchsorted(edges, firsts + n_pairs) - edges_before
    n_gaps = n_pairs - n_edges
    from_edges = np.where(n_gaps == 0, n_draws, np.where(n_edges == 0, 0, n_draws // 2))
    edge = np.append(edges, -1)[edges_before + (draws * n_edges).astype(np.int64)]
    # The gap of a given rank comes after as many edges as have at most that many gaps before.
    rank = firsts - edges_before + (draws * n_gaps).astype(np.int64)
    gap = rank + np.searchsorted(edges - np.arange(len(edges)), rank, side="right")
    return (
        np.where(np.arange(n_draws) < from_edges, edge, gap),
        n_edges / n_pairs / np.maximum(from_edges, 1),
        n_gaps / n_pairs / np.maximum(n_draws - from_edges, 1),
    )

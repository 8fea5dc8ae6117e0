"""A model's probabilities by pair of classes, and what the residual statistics need of them."""

from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from irgtest._compiled.hashing import uniforms
from irgtest._support.blas import one_blas_thread
from irgtest._support.cancel import interruptibly
from irgtest._support.typing import Array
from irgtest.graphs._classes import Classes
from irgtest.graphs._probabilities import Probabilities, Rates
from irgtest.statistics.eigenvalues._tiles import lower_tiles, tiled

_MOST_CLASSES = 1024  # a table of 8 MiB, whose square takes a twentieth of a second
_LEAST_BINS = 8  # in each block, however many blocks there are
# Beyond this many classes, a product with the table would take most of a Lanczos step.
_MOST_CLASSES_IN_FULL = 512
# What then stands in for it has the first of these ranks that leaves out only small eigenvalues.
# A large one would stay in every graph's residual, where it hides that of a real cluster.
_RANKS = 48, 144, 432
_SMALL_EIGENVALUE = 0.5  # where chance alone gives 2
_SECONDS_A_PRODUCT = 5e-11
_POWER_STEPS = 3  # to find those directions


class Factored(NamedTuple):
    """The table ``left @ right``, in tiles; and its exact diagonal."""

    left: Array  # empty if the table is whole
    right: Array  # and then its lower tiles alone
    diagonal: Array
    rank: int


class ClassTable:
    """``p[codes[u], codes[v]]`` for ``u != v``.

    Where the classes would be too many, those of a block with nearly one theta are merged. A
    statistic then rests on a model a little off, for every graph alike, and stays valid.
    """

    def __init__(self, probabilities: Probabilities) -> None:
        blocks, rates, theta, _ = probabilities.compiled
        n_bins = max(_LEAST_BINS, _MOST_CLASSES // len(rates))
        classes = probabilities.classes
        is_exact = len(classes.first) <= n_bins * len(rates)
        if not is_exact:
            classes = Classes.by(blocks, _bins(theta, n_bins))
            theta = (np.bincount(classes.codes, theta) / classes.sizes)[classes.codes]
        self.codes, first, self.sizes = classes
        self.p = replace(probabilities, theta=theta).at(first[:, np.newaxis], first)
        # The model itself, in the form that is quickest to look up.
        self.exact: Rates = probabilities.compiled
        if is_exact:
            self.exact = Rates(self.codes, self.p, theta=np.ones(len(theta)), poisson=False)

    @cached_property
    def squared(self) -> Array:
        """The entries of ``P @ P`` off the diagonal, where P has 0 on its own."""
        own = self.p.diagonal()
        work = one_blas_thread()(partial(np.matmul, self.p * self.sizes, self.p))
        products = interruptibly(work, _SECONDS_A_PRODUCT * len(own) ** 3)
        return np.asarray(products - self.p * np.add.outer(own, own))

    @cached_property
    def trace_of_cube(self) -> float:
        """The trace of ``P @ P @ P``."""
        pairs = np.outer(self.sizes, self.sizes) - np.diag(self.sizes)
        return float((pairs * self.p * self.squared).sum())

    @cached_property
    def scales(self) -> Array:
        """What standardises a residual."""
        return reciprocal_root((len(self.codes) - 1) * self.p * (1 - self.p))

    @cached_property
    def standardised(self) -> Array:
        return np.asarray(self.p * self.scales)

    @cached_property
    def scaled(self) -> Factored:
        """The standardised probabilities. Those of many classes keep their leading directions."""
        table = self.standardised
        diagonal = table.diagonal().copy()
        if len(table) <= _MOST_CLASSES_IN_FULL:
            return Factored(np.empty((0, 0, 0)), lower_tiles(table), diagonal, rank=0)
        # Each class counts as often as it has vertices.
        roots = np.sqrt(self.sizes)[:, np.newaxis]
        weighted = roots * table * roots.T
        with one_blas_thread():
            for rank in _RANKS:
                basis = uniforms(np.arange(len(table), dtype=np.uint64), rank) - 0.5
                for _ in range(_POWER_STEPS):
                    basis = np.linalg.qr(weighted @ basis).Q
                core = basis.T @ weighted @ basis
                if np.abs(np.linalg.eigvalsh(core)).min() <= _SMALL_EIGENVALUE:
                    break
            left = basis / roots
            return Factored(tiled(left), tiled(core @ left.T), diagonal, rank)


def _bins(theta: Array, count: int) -> Array:
    """Number each theta's bin, among ``count`` bins of one ratio. A theta of 0 has its own."""
    positive = theta[theta > 0]
    return np.digitize(theta, np.geomspace(positive.min(), positive.max(), count)[:-1])


def reciprocal_root(variance: Array) -> Array:
    """Return ``1 / sqrt(variance)``, but 0 for what cannot vary."""
    varies = variance > 0
    return np.where(varies, 1 / np.sqrt(np.where(varies, variance, 1)), 0.0)

"""Statistics of the degrees. ``R = A - P`` is the residual matrix."""

from dataclasses import dataclass

import numpy as np

from irgtest._support.typing import Array
from irgtest.graphs._graph import GraphBatch
from irgtest.graphs._kind import DIRECTED, TWO_MODE, UNDIRECTED
from irgtest.kernels._flips import Cost, Workload
from irgtest.statistics._class_table import reciprocal_root
from irgtest.statistics._measure import DEGREES, Count, Statistic, View

# Of the expected sum of the degrees: a fit that matches the edges must leave an excess of just 0.
_DECIMALS = 8


def by_degree(view: View) -> Array:
    """Return `order_by_degree` for a view, whose measures can share it."""
    return order_by_degree(view.batch)


def order_by_degree(batch: GraphBatch) -> Array:
    """List each graph's ends by rising degree.

    That is for speed alone: a processor predicts a run of loops that are equally long.
    """
    # A stable sort of 16-bit numbers takes linear time.
    capped = np.minimum(batch.degrees, np.iinfo(np.uint16).max).astype(np.uint16)
    return np.argsort(capped, kind="stable").astype(np.uint32)


@dataclass(frozen=True)
class Degrees:
    """The sum of R; its standardised row sums' sum of squares and largest; isolated vertices.

    For arcs, then, the sums of squares of the rows and of the columns, and of their products.
    """

    columns = "excess", "squares", "largest", "isolated", "sent", "received", "products"

    def __call__(self, view: View) -> Array:
        kind = view.batch.kind
        degrees = view.batch.degrees
        expected = view.setting.probabilities.row_sums
        scores = (degrees - expected.mean) * reciprocal_root(expected.variance)
        excess = (degrees.sum(axis=1) - expected.mean.sum().round(_DECIMALS)) / 2
        squares = np.square(scores).sum(axis=1)
        isolated = (kind.by_vertex(degrees) == 0).sum(axis=1)
        columns = [excess, squares, scores.max(axis=1), isolated]
        if kind.is_directed:
            sent, received = np.hsplit(scores, 2)
            columns += [each.sum(axis=1) for each in (sent**2, received**2, sent * received)]
        return np.column_stack(columns)

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(1e-8 * load.n)


@dataclass(frozen=True)
class PlainDegrees:
    """What needs no model: the edges, and the degrees' standard deviation and largest.

    For arcs, then, the deviations of the out- and the in-degrees, and their correlation.
    """

    columns = "edges", "spread", "largest", "sent", "received", "correlation"

    def __call__(self, view: View) -> Array:
        degrees = view.batch.degrees
        columns = [degrees.sum(axis=1) / 2, degrees.std(axis=1), degrees.max(axis=1)]
        if view.batch.kind.is_directed:
            sent, received = np.hsplit(degrees - degrees.mean(axis=1, keepdims=True), 2)
            out_variance = sent.var(axis=1)
            in_variance = received.var(axis=1)
            covariance = (sent * received).mean(axis=1)
            correlation = covariance * reciprocal_root(out_variance * in_variance)
            columns += [out_variance**0.5, in_variance**0.5, correlation]
        return np.column_stack(columns)

    def cost(self, load: Workload, n_groups: int) -> Cost:
        return Cost(1e-8 * load.n)


STATISTICS = (
    Statistic(
        "edges",
        Degrees(),
        "excess",
        high="more edges",
        low="fewer edges",
        theme="density",
        label="Edges",
        explanation="The number of edges.",
        told_by=Count(PlainDegrees(), "edges", "{} edges"),
    ),
    Statistic(
        "degree_variance",
        Degrees(),
        "squares",
        high="more uneven degrees",
        low="more even degrees",
        theme="degrees",
        dependence=DEGREES,
        label="Spread of degrees",
        explanation="How much the vertices differ in their numbers of edges.",
        told_by=Count(PlainDegrees(), "spread", "a spread (SD) of {}", is_whole=False),
        kinds=UNDIRECTED + TWO_MODE,
        shows_hubs=True,
    ),
    Statistic(
        "senders",
        Degrees(),
        "sent",
        high="more uneven senders",
        low="more even senders",
        theme="degrees",
        dependence=DEGREES,
        label="Spread of out-degrees",
        explanation="How much the vertices differ in the arcs that they send.",
        told_by=Count(PlainDegrees(), "sent", "a spread (SD) of {} among senders", is_whole=False),
        kinds=DIRECTED,
        shows_hubs=True,
    ),
    Statistic(
        "receivers",
        Degrees(),
        "received",
        high="more uneven receivers",
        low="more even receivers",
        theme="degrees",
        dependence=DEGREES,
        label="Spread of in-degrees",
        explanation="How much the vertices differ in the arcs that they receive.",
        told_by=Count(PlainDegrees(), "received", "a spread (SD) of {} among receivers", False),
        kinds=DIRECTED,
        shows_hubs=True,
    ),
    Statistic(
        "in_out_correlation",
        Degrees(),
        "products",
        high="senders who receive more",
        low="senders who receive less",
        theme="degrees",
        dependence=DEGREES,
        label="In-out correlation",
        explanation="Whether the vertices that send more arcs also receive more.",
        told_by=Count(PlainDegrees(), "correlation", "an in-out correlation of {}", is_whole=False),
        kinds=DIRECTED,
    ),
    Statistic(
        "max_degree",
        Degrees(),
        "largest",
        high="a larger hub",
        theme="degrees",
        dependence=DEGREES,
        label="Largest degree",
        explanation="Whether some vertex has far more edges than it should.",
        told_by=Count(PlainDegrees(), "largest", "a largest degree of {}", is_whole=False),
        shows_hubs=True,
    ),
    Statistic(
        "isolated",
        Degrees(),
        "isolated",
        high="more isolated vertices",
        theme="degrees",
        dependence=DEGREES,
        label="Isolated vertices",
        explanation="The vertices that have no edge.",
        told_by=Count(Degrees(), "isolated", "{} isolated vertices"),
    ),
)

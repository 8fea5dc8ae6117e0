"""What conditional null graphs share with the observed graph.

They must hold what the model is estimated from, or the p-value is wrong. They must hold nothing
more, because no statistic can see a misfit in what they hold. One value, `Held`, says what that
is. Both the sampler and the result's note follow from it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from irgtest._support.checks import listed
from irgtest._support.typing import Array
from irgtest.graphs._covariates import Covariates
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import Kind
from irgtest.graphs._probabilities import Probabilities


@dataclass(frozen=True, eq=False)
class Totals:
    """The sums T over the edges of some covariates.

    Let D be a graph's T less that of the observed graph. Without a ``precision``, the null graphs
    have D = 0. With one, P, a *tether* keeps D small: a graph has the weight
    ``exp(slopes . D - D' P D / 2)``. The columns after the named ones are offsets, which are not
    held, and weigh a graph by their slopes alone.
    """

    covariates: Covariates
    names: tuple[str, ...]
    slopes: Array  # for totals that are held exactly, they only help a chain to move
    fit: Probabilities  # a table by class of ends, whose 0 and 1 are pairs that cannot change
    precision: Array | None = None
    has_numbers: bool = False  # whether any column takes more than a few values

    @property
    def n_held(self) -> int:
        return len(self.names)

    def of(self, graph: Graph) -> Array:
        """Return a graph's totals."""
        width = len(self.slopes)
        return self.covariates.rows(*graph.edges().T).summed(width)[:width]


class Held(NamedTuple):
    """All that the null graphs share with the observed graph. The edge count always is."""

    classes: Groups  # of the vertices that the model tells apart by nothing but their degrees
    degrees: Array  # for each end, whether its degree is held: the same for all of one side
    totals: Totals | None = None  # if None, the edge count for each pair of classes
    mutual: Groups | None = None  # the number of mutual pairs, for each pair of these groups
    law: Probabilities | None = None  # that weighs the graphs; if None, all are equally likely

    @property
    def is_tethered(self) -> bool:
        return self.totals is not None and self.totals.precision is not None

    def parts(self, kind: Kind) -> tuple[str, ...]:
        """Name each thing that is held, as a result does."""
        parts = []
        if self.degrees.all():
            parts.append("degrees")
        elif self.degrees.any() and kind.sides is not None:
            parts.append("second_degrees" if kind.sides[self.degrees][0] else "first_degrees")
        if self.totals is None and self.classes.count > 1:
            parts.append("block_edges")
        parts = parts or ["edges"]
        if self.mutual is not None:
            parts.append("mutual_pairs")
        if self.totals is not None and self.totals.n_held:
            parts.append("numeric_totals" if self.is_tethered else "totals")
        return tuple(parts)


def held_in_words(parts: Sequence[str], kind: Kind) -> str:
    """Complete "The null graphs have this graph's"."""
    words = {
        "degrees": kind.degree_words.format("degrees"),
        "first_degrees": kind.side_degree_words[0].format("degrees"),
        "second_degrees": kind.side_degree_words[1].format("degrees"),
        "edges": f"{kind.edge_word} count",
        "block_edges": f"{kind.edge_word} count for each pair of groups",
        "strengths": kind.degree_words.format("strengths"),
        "first_strengths": kind.side_degree_words[0].format("strengths"),
        "second_strengths": kind.side_degree_words[1].format("strengths"),
        "total_count": "total count",
        "ties": "ties",
        "mutual_pairs": "number of mutual pairs",
        "totals": "total of each term",
        "numeric_totals": "nearly its total of each term",
    }
    return listed([words[part] for part in parts])

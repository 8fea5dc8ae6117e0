"""What ``explain`` returns."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from irgtest._support.checks import a_few, check_integer, counted
from irgtest._support.frames import frame_of
from irgtest._support.stored import public
from irgtest._support.text import Report, plain
from irgtest._support.typing import State
from irgtest.graphs._graph import Graph
from irgtest.graphs._kind import Kind, kind_from_plain
from irgtest.results._values import ExplanationValues, PairMisfit, VertexMisfit
from irgtest.results.figures._misfit import plot_explanation

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

_ROWS_SHOWN = 10


@public
@dataclass(frozen=True, eq=False, repr=False)
class Explanation(ExplanationValues):
    """Where a graph departs from a model. Index it by a vertex's name.

    Attributes
    ----------
    statistic : float
        The gKSS statistic. The vertices' shares sum to it, and so do the pairs'.
    kernel : str
        The kernel of that statistic.
    calibration : str
        That of the null graphs.
    vertices : tuple of VertexMisfit
        The most unusual first, by the scores behind the two p-values. ``pandas.DataFrame``
        takes it as it is.
    names : tuple
        The vertices' names, in the model's order.
    pairs : ndarray of shape (N, 2)
        Positions in ``names``. With ``resample``, only the pairs that were drawn.
    pair_shares : ndarray of shape (N,)
        Each pair's share, which may be negative.
    motif : {"triangles", "4-cycles"}
        What the vertices' ``triangles`` count: 4-cycles where there are two modes.
    suggestions : tuple of Suggestion
        Terms that the model lacks, the strongest first: on the graph's attributes, vertex effects
        and reciprocity. They never enter a test's p-value.
    unusual : tuple of VertexMisfit
        Those of the vertices that are off at the test's level, ``alpha``.
    layer : {"ties", "strong ties"}
        What the degrees, triangles and shares are of: the strong ties under a `WeightModel`.
    pair_misfits : tuple of PairMisfit
        Under a model of weights, the pairs that are far too heavy or light, the furthest first. It
        has all that are off at the test's level, and at least ten.

    Examples
    --------
    >>> from irgtest import GKSSTest
    >>> from irgtest.datasets import load_karate
    >>> graph = load_karate()
    >>> explanation = GKSSTest(random_state=0).fit(graph).explain(graph)
    >>> sorted(explanation.ranking[:2]), explanation[0].degree_pvalue < 0.05
    ([0, 33], True)
    """

    __iter__ = None  # indexing is by name, so iterate over ``vertices``

    @property
    def ranking(self) -> list[Hashable]:
        """The vertices' names, the most unusual first."""
        return [vertex.name for vertex in self.vertices]

    @cached_property
    def _by_name(self) -> dict[Hashable, VertexMisfit]:
        return {vertex.name: vertex for vertex in self.vertices}

    def __getitem__(self, name: Hashable) -> VertexMisfit:
        if name not in self._by_name and str(name) in self._by_name:
            name = str(name)
        if name not in self._by_name:
            raise KeyError(f"No vertex is named {name!r}. The names are {a_few(self.names)}.")
        return self._by_name[name]

    def top_pairs(self, count: int = 10) -> list[tuple[Hashable, Hashable, float]]:
        """List the pairs with the largest shares.

        Parameters
        ----------
        count : int, default=10
            How many.

        Returns
        -------
        list of tuples
            Two names and a share.
        """
        top = np.argsort(-self.pair_shares, kind="stable")[: check_integer("count", count, 0)]
        rows = zip(self.pairs[top].tolist(), self.pair_shares[top].tolist(), strict=True)
        return [(self.names[u], self.names[v], share) for (u, v), share in rows]

    def to_dict(self) -> dict[str, Any]:
        """Return the statistic, every vertex, the suggestions and the ten top pairs, fit for JSON.

        Returns
        -------
        dict
            Plain types only.
        """
        keys: tuple[str, ...] = (
            "statistic",
            "kernel",
            "calibration",
            "vertices",
            "motif",
            "suggestions",
        )
        keys += ("layer", "pair_misfits") if self.pair_misfits else ()
        return {key: plain(getattr(self, key)) for key in keys} | {"pairs": plain(self.top_pairs())}

    def to_frame(self) -> "pandas.DataFrame":
        """Return a row for each vertex, the most unusual first. It needs pandas.

        Returns
        -------
        pandas.DataFrame
            Indexed by the vertices' names, with a column for each attribute of a `VertexMisfit`.
        """
        rows = [vertex._asdict() for vertex in self.vertices]
        return frame_of(rows, [row.pop("name") for row in rows], "vertex")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the network, coloured by the degree residuals, or else by the triangles'.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn in. `irgtest.plotting.plot_explanation` has other colourings.
        """
        return plot_explanation(self, ax=ax)

    def _to_plain(self, attributes: State) -> State:
        attributes.pop("_by_name", None)
        graph = self._graph
        stored = {"indptr": graph.indptr, "indices": graph.indices, "attributes": graph.attributes}
        return attributes | {"_graph": stored | {"kind": graph.kind.to_plain()}}

    def _from_plain(self, attributes: State) -> State:
        # Formats 1 and 2 have the graph without its directions and modes.
        stored = dict(attributes["_graph"])
        kind = (
            kind_from_plain(stored.pop("kind"))
            if "kind" in stored
            else Kind(len(attributes["names"]))
        )
        return attributes | {"_graph": Graph(**stored, kind=kind)}

    def _vertex_report(self) -> Report:
        """List the vertices that are unusual or, if there are none, the nearest to it."""
        unusual, n = self.unusual, len(self.vertices)
        shown = (unusual or self.vertices)[:_ROWS_SHOWN]
        title = f"None of the {n:,} vertices is unusual. These {len(shown)} come nearest"
        if unusual:
            title = f"{counted(len(unusual), 'unusual vertex', 'unusual vertices')}, of {n:,}"
        header = (
            "Vertex",
            "Degree",
            "Expected",
            "p",
            self.motif.capitalize(),
            "Expected",
            "p",
            "Share",
        )
        lines = [
            ("Shares", f"of the gKSS statistic {self.statistic:.4g}, with {self.kernel}"),
            ("P-values", f"adjusted over the vertices; {self.calibration} calibration"),
        ]
        if self.layer != "ties":
            lines.append(("Counted", f"the {self.layer}"))
        return Report(title, lines, [header, *map(_row, shown)])

    def _pair_report(self) -> Report:
        """List the pairs whose weights are furthest off."""
        n_off = sum(
            each.pvalue is not None and each.pvalue <= self.alpha for each in self.pair_misfits
        )
        title = "No pair is shown to be too heavy or too light. These come nearest"
        if n_off:
            title = f"{counted(n_off, 'pair')} far too heavy or too light"
        elif self.pair_misfits[0].pvalue is None:
            title = "The heaviest and lightest ties, against their fitted weights"
        rows = map(_pair_row, self.pair_misfits[: min(n_off or _ROWS_SHOWN, _ROWS_SHOWN)])
        return Report(title, [], [("Pair", "Weight", "Expected", "z", "Adjusted p"), *rows])

    def _reports(self) -> list[Report]:
        return [self._report(), self._pair_report()] if self.pair_misfits else [self._report()]

    def _report(self) -> Report:
        strong = [each for each in self.suggestions[:3] if each.adjusted_pvalue <= self.alpha]
        advice = [
            f"{each.term}: z = {each.z:.1f}, adjusted p = {each.adjusted_pvalue:.3g}"
            for each in strong
        ]
        lines = [("" if i else "Try adding", line) for i, line in enumerate(advice)]
        none = "None is lacking. If the model is rejected, advise(test, graph) says what it needs."
        report = self._vertex_report()
        return replace(report, lines=[*report.lines, *(lines or [("Terms", none)])])

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self._reports()))

    def _repr_html_(self) -> str:
        return "".join(each._repr_html_() for each in self._reports())


def _row(vertex: VertexMisfit) -> tuple[str, ...]:
    degree = f"{vertex.degree}", f"{vertex.expected_degree:.1f}", f"{vertex.degree_pvalue:.3g}"
    cycles = (
        f"{vertex.triangles}",
        f"{vertex.expected_triangles:.1f}",
        f"{vertex.triangle_pvalue:.3g}",
    )
    return str(vertex.name), *degree, *cycles, f"{vertex.share:.3g}"


def _pair_row(pair: PairMisfit) -> tuple[str, ...]:
    pvalue = "" if pair.pvalue is None else f"{pair.pvalue:.3g}"
    weights = (f"{each:,.0f}" if abs(each) >= 1e3 else f"{each:.3g}" for each in pair[2:4])
    return f"{pair.first}, {pair.second}", *weights, f"{pair.z:.1f}", pvalue

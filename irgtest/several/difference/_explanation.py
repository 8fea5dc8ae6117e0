"""Which statistics, vertices and pairs differ."""

from collections.abc import Hashable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from irgtest._support.checks import a_few, counted
from irgtest._support.frames import frame_of
from irgtest._support.stored import Stored, public
from irgtest._support.text import Report, plain
from irgtest.results._findings import spelled_number
from irgtest.results.figures._style import BLUE, GREY, VERMILION, axes_or_new, literal, shortened

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

_ROWS_SHOWN = 8  # of each sort
_MOST_LABELS = 40
_SORTS = {
    "statistics": ("statistic", "statistics"),
    "vertices": ("vertex", "vertices"),
    "pairs": ("pair", "pairs"),
    "connected_sets": ("connected set", "connected sets"),
}


@public
class Difference(NamedTuple):
    """One statistic, vertex, pair or connected set of pairs in which sets of graphs differ.

    Attributes
    ----------
    name : hashable
        A statistic's label, a vertex's name, the two names of a pair, or a tuple of such pairs.
    means : tuple of float
        In each set, the mean of the statistic, of the vertex's degree, or of the ties among the
        pairs. With weights, those are sums of weights. A vertex may differ in its partners alone.
    adjusted_pvalue : float
        Adjusted over all that the test has looked at.

    Examples
    --------
    >>> from irgtest import DifferenceTest, IRGModel
    >>> sparse, dense = (IRGModel.from_blocks([20], [[p]]).sample(9, 0) for p in (0.1, 0.4))
    >>> DifferenceTest(["edges"], random_state=0).explain(sparse, dense).statistics[0].name
    'Edges'
    """

    name: Hashable
    means: tuple[float, ...]
    adjusted_pvalue: float


@public
@dataclass(frozen=True, eq=False, repr=False)
class DifferenceExplanation(Stored):
    """What differs between sets of graphs. Print it, or show it in a notebook.

    If the sets do not differ, the chance that it names anything at all is at most ``alpha``.

    Attributes
    ----------
    statistics, vertices, pairs, connected_sets : tuple of Difference
        Those that differ at the test's level, the clearest first. The last three need the same
        vertices, and the last two need sets of graphs. A connected set differs as a whole, which
        does not show that each of its pairs does.
    names : tuple
        Those of all the vertices, if the graphs share them.
    alpha : float
        The level.

    Examples
    --------
    >>> import igraph
    >>> from irgtest import DifferenceTest
    >>> rings = [igraph.Graph.Ring(5) for _ in range(12)]
    >>> paths = [igraph.Graph.Ring(5, circular=False) for _ in range(12)]
    >>> DifferenceTest(same_vertices=True, random_state=0).explain(rings, paths).pairs[0][:2]
    ((0, 4), (1.0, 0.0))
    """

    statistics: tuple[Difference, ...]
    vertices: tuple[Difference, ...]
    pairs: tuple[Difference, ...]
    connected_sets: tuple[Difference, ...]
    names: tuple[Hashable, ...]
    alpha: float

    def to_dict(self) -> dict[str, Any]:
        """Return every attribute, in types that JSON can hold.

        Returns
        -------
        dict
            Plain types only.
        """
        return {each.name: plain(getattr(self, each.name)) for each in fields(self)}

    def to_frame(self) -> "pandas.DataFrame":
        """Return a row for each thing that differs. It needs pandas.

        Returns
        -------
        pandas.DataFrame
            Indexed by the names, with the columns ``sort``, ``mean_1`` and so on, and
            ``adjusted_pvalue``.
        """
        found = [(words[0], each) for key, words in _SORTS.items() for each in getattr(self, key)]
        rows = [
            {"sort": sort}
            | {f"mean_{i + 1}": mean for i, mean in enumerate(each.means)}
            | {"adjusted_pvalue": each.adjusted_pvalue}
            for sort, each in found
        ]
        return frame_of(rows, [each.name for _, each in found], "name")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the shared vertices in a circle, with those that differ, and the pairs that do.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn in.
        """
        from matplotlib.collections import LineCollection

        if not self.names:
            raise ValueError("These graphs do not share their vertices. Use the result's plot().")
        ax = axes_or_new(ax, (7, 7.4))
        angles = 2 * np.pi * np.arange(len(self.names)) / len(self.names)
        places = dict(
            zip(self.names, np.column_stack([np.cos(angles), np.sin(angles)]), strict=True)
        )
        sets: list[Any] = [each.name for each in self.connected_sets]
        lines: list[tuple[str, str, list[Any]]] = [
            ("In a connected set that differs", "#CCCCCC", [pair for each in sets for pair in each])
        ]
        if self.pairs and len(self.pairs[0].means) > 2:
            lines.append(("A pair that differs", VERMILION, [each.name for each in self.pairs]))
        else:
            more = [each.name for each in self.pairs if each.means[1] > each.means[0]]
            less = [each.name for each in self.pairs if each.means[1] <= each.means[0]]
            lines += [("More in the second set", VERMILION, more), ("Less in it", BLUE, less)]
        for label, colour, pairs in lines:
            if pairs:
                ends = [[places[u], places[v]] for u, v in pairs]
                ax.add_collection(LineCollection(ends, color=colour, lw=0.9, label=label))
        ax.scatter(np.cos(angles), np.sin(angles), s=8, c=GREY, zorder=2)
        if differing := [each.name for each in self.vertices]:
            dots = np.transpose([places[name] for name in differing])
            ax.scatter(dots[0], dots[1], s=36, c="black", zorder=3, label="A vertex that differs")
        for name in self.names if len(self.names) <= _MOST_LABELS else differing[:_MOST_LABELS]:
            x, y = places[name]
            turn = np.degrees(np.arctan(y / (x or 1e-9)))
            style: dict[str, Any] = {
                "ha": "left" if x >= 0 else "right",
                "va": "center",
                "fontsize": "x-small",
            }
            ax.text(
                1.04 * x,
                1.04 * y,
                literal(shortened(name)),
                rotation=turn,
                rotation_mode="anchor",
                **style,
            )
        if ax.get_legend_handles_labels()[0]:
            ax.legend(
                loc="upper center",
                bbox_to_anchor=(0.5, 0),
                ncols=2,
                fontsize="small",
                frameon=False,
            )
        ax.set(xlim=(-1.25, 1.25), ylim=(-1.25, 1.25), aspect="equal")
        ax.set_title(self._title(), fontsize="medium", wrap=True)
        ax.set_axis_off()
        return ax

    def _title(self) -> str:
        counts = [
            counted(len(getattr(self, key)), *words)
            for key, words in _SORTS.items()
            if getattr(self, key)
        ]
        if not counts:
            return f"No single statistic, vertex or pair is shown to differ at level {self.alpha:g}"
        return f"What differs at level {self.alpha:g}: {', '.join(counts)}"

    def _report(self) -> Report:
        rows = [
            (
                str(each.name)
                if key == "statistics"
                else f"{words[0].capitalize()} {in_words(key, each)}",
                *map(spelled_number, each.means),
                f"{each.adjusted_pvalue:.3g}",
            )
            for key, words in _SORTS.items()
            for each in getattr(self, key)[:_ROWS_SHOWN]
        ]
        lines = [("P-values", "adjusted over all the statistics, vertices and pairs")]
        if any(len(getattr(self, key)) > _ROWS_SHOWN for key in _SORTS):
            lines.append(("Shown", f"the first {_ROWS_SHOWN} of each sort; to_frame() has all"))
        means = (f"Set {i + 1}" for i in range(len(rows[0]) - 2 if rows else 0))
        return Report(self._title(), lines, [("", *means, "Adjusted p"), *rows] if rows else [])

    def __repr__(self) -> str:
        return repr(self._report())

    def _repr_html_(self) -> str:
        return self._report()._repr_html_()


def in_words(sort: str, difference: Difference) -> str:
    """Name something that differs, of one of the sorts that an explanation has."""
    name: Any = difference.name
    if sort == "connected_sets":
        vertices = dict.fromkeys(vertex for pair in name for vertex in pair)
        return f"of {counted(len(name), 'pair')} at {a_few(vertices, 3)}"
    return f"({name[0]}, {name[1]})" if sort == "pairs" else str(name)

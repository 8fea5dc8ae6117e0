"""Figures of where the misfit is."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from irgtest._support.checks import check_choice, check_integer
from irgtest._support.seeds import seeded_igraph
from irgtest._support.typing import Array
from irgtest.graphs._groups import attribute_of, in_order
from irgtest.graphs._kind import TwoMode
from irgtest.results._values import ExplanationValues
from irgtest.results.figures._network import (
    dot_size,
    draw_coloured,
    draw_dots,
    draw_edges,
    mode_keys,
)
from irgtest.results.figures._style import (
    DIVERGING,
    SERIES,
    axes_or_new,
    drawable,
    expect,
    literal,
    shortened,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_COLOURINGS = {
    "degree_residual": "Degree residual (standard deviations)",
    "triangle_residual": "Residual of the {} (standard deviations)",
    "share": "Share of the gKSS statistic",
}


MOST_DRAWN_VERTICES = 5000
# A drawing of more edges than this is a hairball, unless the graph is very sparse.
_MOST_EDGES_IN_A_WEB = 1200
_SPARSE = 1.5  # edges a vertex
_LEAST_REACH = 3  # of the colours of residuals, so that ordinary ones stay pale


def plot_explanation(
    explanation: ExplanationValues,
    *,
    color: str = "auto",
    n_labels: int = 10,
    layout: ArrayLike | None = None,
    style: str = "auto",
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw the network, with each vertex coloured by its misfit.

    Parameters
    ----------
    explanation : Explanation
        From a test's ``explain``, of at most 5,000 vertices.
    color : str, default="auto"
        What the colour shows: "degree_residual", "triangle_residual", "share", or a vertex
        attribute. "auto" takes the first of those three that is not 0 throughout, as the degree
        residuals are when the null graphs keep the degrees.
    n_labels : int, default=10
        How many vertices to name at most: of the unusual ones, or those of the largest shares.
    layout : array of shape (n, 2), optional
        Positions in the model's vertex order; by default a force-directed layout.
    style : {"auto", "web", "matrix"}, default="auto"
        Dots and lines, with arrows for arcs and squares for a second mode; or the adjacency matrix,
        with vertices of one level or one community together. "auto" takes the matrix where the web
        would be a hairball.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn in.

    Examples
    --------
    >>> from irgtest import GKSSTest
    >>> from irgtest.datasets import load_karate
    >>> graph = load_karate()
    >>> ax = plot_explanation(GKSSTest(random_state=0).fit(graph).explain(graph), n_labels=2)
    >>> sorted(text.get_text() for text in ax.texts)
    ['0', '33']
    """
    expect(explanation, ExplanationValues, "explain(graph)")
    graph = explanation._graph
    check_choice("color", color, ("auto", *_COLOURINGS, *graph.attributes))
    check_choice("style", style, ("auto", "web", "matrix"))
    if graph.n_vertices > MOST_DRAWN_VERTICES:
        raise ValueError(
            f"{graph.n_vertices:,} vertices are too many to draw. Print the explanation."
        )
    if color == "auto":
        shown = (key for key in _COLOURINGS if any(getattr(v, key) for v in explanation.vertices))
        color = next(shown, "share")
    named = _vertices_to_name(explanation, color)[: check_integer("n_labels", n_labels, 0)]
    is_hairball = graph.n_edges > max(_MOST_EDGES_IN_A_WEB, _SPARSE * graph.n_vertices)
    ax = axes_or_new(ax, (7, 5.5))
    if style == "matrix" or (style == "auto" and is_hairball and layout is None):
        _draw_matrix(ax, explanation, color, named)
    else:
        _draw_web(ax, explanation, color, named, layout)
    return ax


def _vertices_to_name(explanation: ExplanationValues, color: str) -> list[int]:
    """Return the positions of the unusual vertices or, for shares, of all that have one."""
    chosen = explanation.unusual
    if color == "share":
        sharing = (vertex for vertex in explanation.vertices if vertex.share)
        chosen = tuple(sorted(sharing, key=lambda vertex: -abs(vertex.share)))
    position = {name: i for i, name in enumerate(explanation.names)}
    return [position[vertex.name] for vertex in chosen]


def _misfits(explanation: ExplanationValues, color: str) -> tuple[Array, dict[str, Any], str]:
    """Return each vertex's value of one of `_COLOURINGS`, the colours' scale, and its label."""
    by_name = {vertex.name: vertex for vertex in explanation.vertices}
    values = np.array([getattr(by_name[name], color) for name in explanation.names])
    reach = max(np.abs(values).max(), 1e-300 if color == "share" else _LEAST_REACH)
    label = _COLOURINGS[color].format(explanation.motif)
    return values, {"cmap": DIVERGING, "vmin": -reach, "vmax": reach}, label


def _draw_web(
    ax: "Axes",
    explanation: ExplanationValues,
    color: str,
    named: list[int],
    layout: ArrayLike | None,
) -> None:
    graph, kind = explanation._graph, explanation._graph.kind
    if layout is None:
        with seeded_igraph(0, "layout"):
            layout = graph.skeleton().to_igraph(attributes={}).layout_fruchterman_reingold().coords
    places = np.array(layout, float)
    if places.shape != (kind.n_vertices, 2):
        raise ValueError(f"layout must have the shape {(kind.n_vertices, 2)}, got {places.shape}.")
    draw_edges(ax, places, kind.vertices_of(graph.edges()), kind.is_directed)
    if color in _COLOURINGS:
        values, scale, label = _misfits(explanation, color)
        ax.figure.colorbar(
            draw_dots(ax, places, kind, values, **scale), ax=ax, label=label, shrink=0.8
        )
        if keys := mode_keys(kind):
            ax.legend(handles=keys, fontsize="small")
    else:
        draw_coloured(ax, places, graph, color)
    for vertex in named:
        ax.annotate(
            drawable(shortened(explanation.names[vertex])),
            tuple(places[vertex]),
            xytext=(0, dot_size(len(places)) ** 0.5 / 2 + 3),
            textcoords="offset points",
            ha="center",
            fontsize="small",
            parse_math=False,
            bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.5},
        )
    ax.set_title(_title(explanation, color), fontsize="medium")
    ax.margins(0.08)
    ax.set_axis_off()


def _title(explanation: ExplanationValues, color: str) -> str:
    if color == "share":
        return "Where the graph departs from the model"
    return "The unusual vertices are named" if explanation.unusual else "No vertex is unusual"


def _draw_matrix(ax: "Axes", explanation: ExplanationValues, color: str, named: list[int]) -> None:
    """Draw a dot for each edge, in the colour of its row's vertex."""
    graph, kind = explanation._graph, explanation._graph.kind
    if color in _COLOURINGS:
        with seeded_igraph(0, "layout"):
            groups = np.array(
                graph.skeleton().to_igraph(attributes={}).community_multilevel().membership
            )
        order_words = "communities that Louvain's method finds"
    else:
        values = [str(value) for value in attribute_of(graph, color, "colours")]
        place_of = {level: i for i, level in enumerate(in_order(list(set(values))))}
        groups, order_words = np.array([place_of[value] for value in values]), literal(color)
    modes = kind.modes if isinstance(kind, TwoMode) else np.zeros(kind.n_vertices, int)
    ranks = np.argsort(np.lexsort((-kind.by_vertex(graph.degrees), groups, modes)))
    ranks -= modes * np.count_nonzero(modes == 0)  # the second mode has an axis of its own
    pairs = kind.vertices_of(graph.edges())
    if not kind.is_directed:
        pairs = np.vstack([pairs, pairs[:, ::-1]])
    u, v = pairs[modes[pairs[:, 0]] == 0].T
    dots: dict[str, Any] = {
        "s": max(0.3, (300 / (ranks.max() + 1)) ** 2),
        "marker": "s",
        "linewidths": 0,
    }
    if color in _COLOURINGS:
        misfits, scale, label = _misfits(explanation, color)
        dots.update(scale, cmap="coolwarm")
        drawn = ax.scatter(ranks[v], ranks[u], c=misfits[u], **dots)
        ax.figure.colorbar(drawn, ax=ax, label=f"{label}, of the row", shrink=0.8)
    else:
        ax.scatter(ranks[v], ranks[u], c=np.array(SERIES)[groups[u] % len(SERIES)], **dots)
    rows: list[int] = []
    for vertex in named:  # as many as have room
        if modes[vertex] == 0 and all(
            abs(ranks[vertex] - ranks[row]) > ranks.max() / 35 for row in rows
        ):
            rows.append(vertex)
    ax.set_yticks(
        ranks[rows], [literal(shortened(explanation.names[row])) for row in rows], fontsize="small"
    )
    ax.set_xticks([])
    ax.invert_yaxis()
    ax.margins(0.01)
    ax.set_xlabel(f"The adjacency matrix, ordered by {order_words} and by degree")
    ax.set_title(_title(explanation, color), fontsize="medium")

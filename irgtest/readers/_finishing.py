"""From what a reader has listed to the graph that a user gets."""

from collections.abc import Iterator

import igraph

from irgtest._support.checks import counted
from irgtest._support.messages import Option, Said, collected_warnings, cure, warn
from irgtest.readers._opening import Request
from irgtest.readers._source import Source
from irgtest.readers.networks._contents import Lister
from irgtest.readers.networks._listing import Listing
from irgtest.readers.networks._modes import recognise_modes, require_one_mode, require_two_modes
from irgtest.readers.networks._simple_graph import simple_graph
from irgtest.readers.networks._weights import apply_weights
from irgtest.readers.tables.vertices._join import join_vertices


def finish(listing: Listing, source: Source, request: Request) -> igraph.Graph:
    """Join the vertex table, settle the modes, apply the weights, and build the simple graph."""
    options = request.options
    if options.two_mode is not False:
        recognise_modes(listing)
    if request.vertices is not None:
        join_vertices(listing, source, request.vertices, options)
    if listing.arcs.n == 0:
        raise source.error("the network is empty: it has no vertices.")
    if options.two_mode:
        require_two_modes(listing, source)
    elif options.two_mode is False:
        require_one_mode(listing, source)
    _warn_of_vertices_elsewhere(listing, source, has_table=request.vertices is not None)
    apply_weights(listing, options, source)
    return simple_graph(listing, options, source)


def _warn_of_vertices_elsewhere(listing: Listing, source: Source, has_table: bool) -> None:
    """Warn where a network that was taken from among others may have too few vertices, or theirs.

    Layers and waves are on one set of vertices, and classrooms each have their own.
    """
    selection = listing.selection
    if selection is None or not selection.n_vertices_elsewhere:
        return
    arcs = listing.arcs
    if selection.shares_vertices:
        if listing.lacks_vertex_list and not has_table:
            source.warn(
                f"left out {counted(selection.n_vertices_elsewhere, 'vertex', 'vertices')} with "
                "edges only in other rows. Isolated vertices change the model."
                + cure(" If they belong to this network, list all with {}.", Option("vertices"))
            )
        return
    n_isolated = arcs.n - len({*arcs.ends.ravel().tolist(), *arcs.missing.ravel().tolist()})
    if n_isolated >= selection.n_vertices_elsewhere:
        source.warn(
            f"the {selection.describe()} share no vertex with the others, yet all the vertices "
            f"were kept, {n_isolated:,} of them with no edge. If each network has its own, give "
            "the vertices a column of the same name and values."
        )


def finish_all(
    listers: Iterator[tuple[str, Lister, Source]], request: Request
) -> dict[str, igraph.Graph]:
    """Finish many networks by name. A warning that several would give is given once."""
    graphs = {}
    n_vertices = 0
    warned: dict[str, tuple[Said, list[str]]] = {}  # by topic, the first and the networks
    for name, lister, source in listers:
        with collected_warnings() as caught:
            try:
                graphs[name] = finish(lister(), source, request)
            except ValueError as error:
                raise ValueError(f"{error} (In the network {name!r}.)") from None
        n_vertices += graphs[name].vcount()
        source.check_vertices(n_vertices)
        for said in caught:
            warned.setdefault(said.message._topic, (said, []))[1].append(name)
    for (category, message), names in warned.values():
        n_others = len(set(names)) - 1
        others = f", and likewise in {counted(n_others, 'other')}" if n_others else ""
        warn(category, message + f" (In the network {names[0]!r}{others}.)")
    return graphs

"""From the pairs that are edges to a simple graph, directed or not."""

import igraph

from irgtest._support.messages import Option, cure, spelled
from irgtest.graphs.inputs._arcs import (
    count_one_way,
    describe_one_way,
    has_symmetric_weights,
    one_way_arcs,
    simple_igraph,
)
from irgtest.readers._options import Options
from irgtest.readers._source import Source
from irgtest.readers.networks._listing import Listing

_LARGEST_PLAUSIBLE_CLIQUE = 3  # a larger complete graph is more likely a misread table
_ANY = Option("directed", "any")
_KEEP = Option("directed", "keep")
_SUM_OR_KEEP = "Pass {} for a directed network, or {} to sum both ways."
_ARCS = (
    'Pass {} to join two vertices when either names the other, "mutual" when both do, or "keep" '
    "for a directed network."
)


def simple_graph(listing: Listing, options: Options, source: Source) -> igraph.Graph:
    """Apply the rule for arcs, drop loops and repeats, and build the graph."""
    rule = _rule_for_arcs(listing, options.directed, source)
    if options.weighted and options.directed is None:
        rule = _rule_for_weights(listing, rule, source)
    if rule is None and (fault := describe_one_way(listing.arcs)):
        raise source.error(f"the network {fault} {_ARCS.format(_ANY)}")
    graph = simple_igraph(
        listing.arcs,
        rule,
        "",
        report=source.name,
        count_repeats=not listing.expects_repeats,
        weighted=bool(options.weighted),
    )
    if not options.weighted and graph.vcount() > _LARGEST_PLAUSIBLE_CLIQUE and graph.density() == 1:
        source.warn(
            "the graph is complete: every pair is an edge."
            + cure(" If a column says which pairs are ties, name it with {}.", Option("weight"))
            + cure(" If only strong ties count, give {}.", Option("threshold"))
        )
    return graph


def _rule_for_weights(listing: Listing, rule: str | None, source: Source) -> str | None:
    """Let arcs that are all returned show their direction by their weights."""
    arcs = listing.arcs
    n_one_way, n_arcs = count_one_way(arcs)
    if not arcs.directed or n_one_way or not n_arcs or has_symmetric_weights(arcs):
        return rule
    if listing.declares_arcs:
        return "keep"
    fact = "every pair is listed both ways, but some with two different weights"
    if not listing.hides_direction:
        raise source.error(f"{fact}. {_SUM_OR_KEEP.format(_KEEP, _ANY)}")
    source.warn(
        f"{fact}, so the network may be directed. The two were summed. "
        + cure(_SUM_OR_KEEP, _KEEP, _ANY)
    )
    return rule


def _rule_for_arcs(listing: Listing, directed: str | None, source: Source) -> str | None:
    """Return the user's rule, or else the one that the file implies. None refuses one-way arcs."""
    arcs = listing.arcs
    if directed is not None:
        if directed != "any" and not arcs.directed:
            kind = "has two modes" if listing.has_modes else "is declared undirected"
            source.warn(
                f"the network {kind}, so it has no arcs, and "
                + spelled(Option("directed", directed))
                + " has no effect."
            )
        return directed
    if listing.hides_direction:
        n_one_way, n_arcs = count_one_way(arcs)
        if 0 < n_one_way < n_arcs:
            source.warn(
                f"some pairs are listed both ways and {n_one_way:,} one way only, so the network "
                f"may be directed. Each pair was read as one edge. " + cure(_ARCS, _ANY)
            )
        return "any"
    if listing.declares_arcs and arcs.directed and len(one_way_arcs(arcs)):
        return "keep"
    return None

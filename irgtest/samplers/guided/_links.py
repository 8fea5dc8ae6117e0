"""The graph as the guided chain holds it: *links*, each of which joins two *slots*.

A slot belongs to an end. An end whose degree is held keeps its slots, and only their twins change.
The slots of other ends may be handed on.

A link is an edge or an arc. Where mutual pairs are held, it may also be a mutual pair, so that no
move can make or break one. Such a link joins two ends of the *main side*: the tails, unless only
the in-degrees are held. The slots that it would fill on the other side stay empty.
"""

from typing import NamedTuple

import numpy as np

from irgtest._compiled.hashing import find_slot
from irgtest._compiled.jit import step
from irgtest._support.typing import Array, Index
from irgtest.graphs._graph import Graph
from irgtest.samplers._held import Held

EMPTY = -1
# Up to this many ends, the pairs that are taken are a matrix of bits, of at most 8 MiB.
_MOST_ENDS_FOR_BITS = 8192


class Layout(NamedTuple):
    """What no move changes."""

    first_slots: Array  # by end; right for those whose degree is held
    is_held: Array  # by end
    sides: Array  # by end
    to_head: int  # from a vertex's tail to its head; 0 if it has only one end
    has_dyads: bool  # whether mutual pairs are held, and so two vertices have one link at most
    main_side: int
    closed: Array  # the pairs of ends that do not count

    @classmethod
    def of(cls, graph: Graph, held: Held) -> "Layout":
        kind = graph.kind
        holds_only_heads = held.degrees[-1] and not held.degrees[0]
        return cls(
            first_slots=graph.indptr,
            is_held=held.degrees.copy(),
            sides=np.zeros(graph.n, np.int8) if kind.sides is None else kind.sides.astype(np.int8),
            to_head=kind.head(0),
            has_dyads=held.mutual is not None,
            main_side=int(holds_only_heads),
            closed=np.ascontiguousarray(kind.missing),
        )


class Links(NamedTuple):
    """Where a chain is."""

    owner: Array  # by slot
    twin: Array  # by slot, or EMPTY
    # The pairs that have a link or do not count: a matrix of bits, or else a hash set.
    bits: Array
    table: Array

    @classmethod
    def of(cls, graph: Graph, layout: Layout) -> "Links":
        """Lay a graph out, as the start of a chain: with no room for the pairs that are taken."""
        owner = np.repeat(np.arange(graph.n, dtype=np.int32), graph.degrees)
        # For each place in the CSR arrays, the place of the same edge's other half.
        twin = np.argsort(graph.indices, kind="stable").astype(np.int32)
        if layout.has_dyads:
            n = graph.n_vertices
            codes = owner.astype(np.int64) * graph.n + graph.indices  # in order
            # The slot of the same side at the arc's other vertex, if the arc is returned.
            other_owner, other_end = (graph.indices + n) % graph.n, (owner + n) % graph.n
            wanted = other_owner.astype(np.int64) * graph.n + other_end
            partner = np.searchsorted(codes, wanted)
            is_mutual = np.append(codes, -1)[partner] == wanted
            is_main = layout.sides[owner] == layout.main_side
            twin[is_mutual] = np.where(is_main, partner, EMPTY)[is_mutual]
        return cls(owner, twin, np.empty(0, np.uint64), np.empty(0, np.int64))

    def with_room(self, layout: Layout) -> "Links":
        """Return a copy for a chain to run in."""
        n_ends, n_taken = len(layout.sides), len(self.owner) // 2 + len(layout.closed)
        if n_ends <= _MOST_ENDS_FOR_BITS:
            bits, table = np.empty(n_ends**2 // 64 + 1, np.uint64), self.table
        else:
            bits, table = self.bits, np.empty(1 << (4 * n_taken).bit_length(), np.int64)
        return Links(self.owner.copy(), self.twin.copy(), bits, table)


@step
def vertex_of(layout: Layout, end: Index) -> int:
    """Return the vertex that an end belongs to."""
    return int(end - layout.to_head if end >= layout.to_head else end)


@step
def end_on(layout: Layout, end: Index, side: Index) -> int:
    """Return the end that an end's vertex has on one side of a directed graph."""
    return int(vertex_of(layout, end) + side * layout.to_head)


@step
def is_mutual(layout: Layout, u: Index, v: Index) -> bool:
    """Tell whether a link between two ends stands for two arcs."""
    return bool(layout.has_dyads and layout.sides[u] == layout.sides[v])


@step
def degree(layout: Layout, end: Index) -> int:
    """Count the slots of an end whose degree is held."""
    return int(layout.first_slots[np.uint32(end + 1)] - layout.first_slots[np.uint32(end)])


@step
def pair_code(layout: Layout, u: Index, v: Index) -> int:
    """Number the place that a link takes: a pair of ends or, with dyads, a pair of vertices."""
    a = vertex_of(layout, u) if layout.has_dyads else np.int64(u)
    b = vertex_of(layout, v) if layout.has_dyads else np.int64(v)
    return int(np.int64(min(a, b)) * len(layout.sides) + max(a, b))


@step
def is_free(links: Links, code: int) -> bool:
    """Tell whether the pair of a `pair_code` counts, and has no link."""
    if len(links.bits):
        return not (links.bits[np.uint64(code >> 6)] >> np.uint64(code & 63)) & np.uint64(1)
    return bool(links.table[find_slot(links.table, len(links.table) - 1, code)] != code)


@step
def set_taken(layout: Layout, links: Links, u: Index, v: Index) -> None:
    """Note that a pair has a link."""
    code = pair_code(layout, u, v)
    if len(links.bits):
        links.bits[code >> 6] |= np.uint64(1) << np.uint64(code & 63)
    else:
        links.table[find_slot(links.table, len(links.table) - 1, code)] = code


@step
def set_free(layout: Layout, links: Links, u: Index, v: Index) -> None:
    """Note that a pair has lost its link."""
    code = pair_code(layout, u, v)
    if len(links.bits):
        links.bits[code >> 6] &= ~(np.uint64(1) << np.uint64(code & 63))
    else:
        _remove(links.table, code)


@step
def _remove(table: Array, value: int) -> None:
    """Take a value out of a hash set, and enter anew those after it, which it may have moved."""
    mask = len(table) - 1
    place = find_slot(table, mask, value)
    table[place] = -1
    while table[(place + 1) & mask] != -1:
        place = (place + 1) & mask
        pushed = table[place]
        table[place] = -1
        table[find_slot(table, mask, pushed)] = pushed


@step
def restart(layout: Layout, start: Links, links: Links) -> None:
    """Go back to the start."""
    links.bits.fill(0)
    links.table.fill(-1)
    for k in range(len(layout.closed)):
        set_taken(layout, links, layout.closed[k, 0], layout.closed[k, 1])
    for slot in range(len(start.owner)):
        links.owner[slot] = start.owner[slot]
        links.twin[slot] = start.twin[slot]
        if start.twin[slot] > slot:
            set_taken(layout, links, start.owner[slot], start.owner[start.twin[slot]])


@step
def list_edges(layout: Layout, links: Links, edges: Array) -> None:
    """Write the graph's pairs of ends."""
    count = 0
    for slot in range(len(links.owner)):
        if links.twin[slot] == EMPTY:
            continue
        u, v = links.owner[slot], links.owner[links.twin[slot]]
        if is_mutual(layout, u, v):  # each of its two slots writes one arc
            edges[count, 0], edges[count, 1] = end_on(layout, u, 0), end_on(layout, v, 1)
            count += 1
        elif u < v:
            edges[count, 0], edges[count, 1] = u, v
            count += 1

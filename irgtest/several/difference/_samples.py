"""Check a user's sets of graphs, and put them on one footing: one kind, and perhaps one order."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from irgtest._support.checks import counted, listed
from irgtest._support.messages import Option, cure
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.graphs._matching import Names, as_text, match
from irgtest.graphs.inputs._convert import is_one_graph, list_graphs, of_one_kind
from irgtest.graphs.inputs._weighted import NoWeightsError, has_weights, read_graph
from irgtest.several.joint._networks import from_zero, in_one_kind, is_by_name

SAME_VERTICES = Option("same_vertices", True)
_MOST_MISSING_A_PAIR = 0.25
_TELLING_EDGES = 12  # with fewer, two graphs are often equal by chance


@dataclass(frozen=True, eq=False)
class Samples:
    """All the graphs, one set after another. If they are paired, each set is in one order."""

    graphs: list[Graph]
    sizes: tuple[int, ...]
    same_vertices: bool
    notes: list[str]
    warnings: list[str]

    @property
    def labels(self) -> Array:
        """Each graph's set."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    @property
    def are_two_graphs(self) -> bool:
        return self.sizes == (1, 1)

    @property
    def is_weighted(self) -> bool:
        return self.graphs[0].weights is not None


def checked_samples(given: Sequence[Any], paired: bool, same_vertices: bool | None) -> Samples:
    """Read two or more sets, or two single graphs."""
    if len(given) < 2:
        raise ValueError(
            f"Give two or more sets of graphs, as in test(controls, patients), but there is "
            f"{counted(len(given), 'set')}. To spread a list of sets, write test(*sets)."
        )
    sets = [keyed(each, f"Set {i + 1}") for i, each in enumerate(given)]
    if paired:
        sets = _in_pairs(sets, are_keyed=all(map(is_by_name, given)))
    sizes = tuple(map(len, sets))
    graphs = converted(
        {
            f"graph {key!r} of set {i + 1}": each
            for i, own in enumerate(sets)
            for key, each in own.items()
        }
    )
    if len(sizes) > 2 and max(sizes) == 1:
        raise ValueError(
            "Each set is one graph, and such graphs can only be compared two at a time. If they "
            "are one set, put them in a list."
        )
    if sizes == (1, 1) and same_vertices is False:
        raise ValueError(
            "Two single graphs can be compared only on the same vertices, since one graph does not "
            "show how much its like would vary. Give sets of graphs, or test one against a model."
        )
    notes: list[str] = []
    warnings = _doubts_of_copies(graphs, np.repeat(np.arange(len(sizes)), sizes))
    if same_vertices is None:
        same_vertices = sizes == (1, 1) or _share_names(list(graphs.values()), notes, warnings)
    listed_graphs = aligned(graphs) if same_vertices else list(graphs.values())
    if any(len(graph.kind.missing) for graph in listed_graphs):
        if same_vertices:
            listed_graphs = without_missing(listed_graphs)
            n_missing, n_left = len(listed_graphs[0].kind.missing), listed_graphs[0].n_pairs
            fact = (
                f"It leaves out the {counted(n_missing, 'pair')} that some graph misses, from all "
                f"of them, which leaves {n_left:,}."
            )
            if misses_much(listed_graphs[0]):
                whole = SAME_VERTICES._replace(value=False)
                way_out = cure(" Drop the graphs that miss most, or use {}.", whole)
                warnings.append(f"{fact} A difference may well be missed." + way_out)
            else:
                notes.append(fact)
        else:
            warnings.append(
                "Some graphs have missing pairs, which count as no ties. If one set misses more, "
                "that alone can cause a rejection."
            )
    return Samples(listed_graphs, sizes, same_vertices, notes, warnings)


def keyed(given: Any, what: str) -> dict[Hashable, Any]:
    """List a set's graphs by their keys, or else by their positions."""
    if not is_by_name(given) and not is_one_graph(given) and not isinstance(given, np.ndarray):
        given = list(given)
    if (isinstance(given, list | tuple) or is_by_name(given)) and not len(given):
        raise ValueError(f"{what} is empty. Give at least one graph.")
    graphs = dict(given.items() if is_by_name(given) else enumerate(list_graphs(given)))
    if is_by_name(given) and len(graphs) < len(given):
        raise ValueError(f"{what} has two graphs of one name. Give each its own.")
    return graphs


def _in_pairs(sets: list[dict[Hashable, Any]], are_keyed: bool) -> list[dict[Hashable, Any]]:
    """Put each set in the first one's order: by their keys, if all have such."""
    if len(set(map(len, sets))) > 1:
        raise ValueError(
            "Paired sets must have one graph for each subject, but their sizes are "
            f"{listed([str(len(each)) for each in sets])}. Drop the subjects that lack one."
        )
    if not are_keyed:
        return sets
    for i, own in enumerate(sets):
        if lacking := [key for key in sets[0] if key not in own]:
            raise ValueError(
                f"Paired sets are matched by their keys, but set {i + 1} lacks {lacking[0]!r}. "
                "Give a subject one key in all the sets, or give lists in one order."
            )
    return [{key: own[key] for key in sets[0]} for own in sets]


def converted(given: dict[str, Any]) -> dict[str, Graph]:
    """Convert graphs, by what a message calls them. If any has weights, all must have."""
    weighted = next((what for what, each in given.items() if has_weights(each, "weight")), None)
    graphs = {}
    for what, each in given.items():
        try:
            graphs[what] = read_graph(each, weighted and "weight")
        except NoWeightsError:
            raise ValueError(
                f"The {weighted} has weights, but the {what} has none. To compare their ties "
                "alone, pass each graph through simplify first."
            ) from None
        except (TypeError, ValueError) as error:
            why = f" The {weighted} has weights, so all need them." if weighted else ""
            raise type(error)(f"The {what} cannot be used.{why} {error}") from None
    return in_one_kind(graphs)


def _doubts_of_copies(graphs: dict[str, Graph], labels: Array) -> list[str]:
    """Warn of one graph that stands in two sets, or twice in one."""
    firsts: dict[int, tuple[str, int]] = {}
    for (what, graph), label in zip(graphs.items(), labels.tolist(), strict=True):
        first, its_label = firsts.setdefault(graph.fingerprint(), (what, label))
        n_gaps = graph.n_pairs - graph.n_edges if graph.weights is None else _TELLING_EDGES
        if first != what and min(graph.n_edges, n_gaps) >= _TELLING_EDGES:
            effect = "hides a difference" if label != its_label else "can cause a rejection"
            return [
                f"The {first} and the {what} are the same. The test needs independent "
                f"graphs, and a copy {effect}."
            ]
    return []


def names_of(graph: Graph) -> Names | None:
    """Return ids that a user has given, and not those that a library counts from 0."""
    return next((each for each in graph.roster.labellings if not from_zero(each)), None)


def _share_names(graphs: list[Graph], notes: list[str], warnings: list[str]) -> bool:
    """Tell graphs that all name the same vertices. Say so where others may be meant to."""
    names = [frozenset(map(as_text, names_of(graph) or ())) for graph in graphs]
    distinct = set(names)
    if len(distinct) == 1 and names[0]:
        return True
    if not any(names) and len({graph.n_vertices for graph in graphs}) == 1:
        notes.append(
            "The vertices have no names, so their order is taken to mean nothing."
            + cure(" If they are the same in every graph, {} sees much more.", SAME_VERTICES)
        )
    elif 4 * len(frozenset.intersection(*distinct)) > 3 * len(frozenset.union(*distinct)):
        warnings.append(
            "The graphs share most of their vertices' names, but not all, so they were not "
            "compared vertex by vertex. An edge list cannot hold isolated vertices."
            + cure(" If they are the same vertices, list them all with {}.", Option("vertices"))
        )
    return False


def aligned(graphs: dict[str, Graph]) -> list[Graph]:
    """Put the vertices of all in one order: by their names, or else as they stand."""
    model, first = next(
        (each for each in graphs.items() if each[1].names), next(iter(graphs.items()))
    )
    roster, moved = first.roster, []
    for what, graph in graphs.items():
        if graph is not first and (graph.names is None or graph.names != first.names):
            graph = graph.moved(
                match(graph.roster, roster, (f"the {what}", f"the {model}")), first.names
            )
        moved.append(graph)
    return of_one_kind(moved)


def misses_much(graph: Graph) -> bool:
    """Tell whether so many pairs are missing that the rest give a poor picture."""
    return len(graph.kind.missing) > _MOST_MISSING_A_PAIR * graph.n_pairs


def without_missing(graphs: list[Graph]) -> list[Graph]:
    """Let every graph miss the pairs that any does, so that no set has more to show."""
    own = graphs[0].kind
    kind = own.with_missing(own.vertices_of(np.vstack([graph.kind.missing for graph in graphs])))
    if not kind.n_pairs:
        raise ValueError(
            "Every pair is missing in some graph. Drop the graphs that miss most, or use "
            "same_vertices=False."
        )
    return [
        each.with_edges(kind, each.edges()[~kind.is_excluded(*each.edges().T)]) for each in graphs
    ]

"""Read the files and data sets that the command is given."""

import csv
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any
from warnings import catch_warnings, simplefilter, warn

import igraph

from irgtest import (
    NetworkFile,
    NetworkSummary,
    PairValues,
    datasets,
    read_network_file,
    read_networks,
    read_pair_values,
    read_simulated,
    simplify,
)
from irgtest.exceptions import Message, OrderWarning, ReadingWarning

_DATA_SETS: dict[str, Callable[[], igraph.Graph]] = {
    "karate": datasets.load_karate,
    "florentine": datasets.load_florentine,
    "southern-women": datasets.load_southern_women,
    "dolphins": datasets.fetch_dolphins,
}
_RELATIONS = {f"lazega-{relation}": relation for relation in ("work", "advice", "friendship")}
# These say how a table is written, and so apply to every file of a run.
_TEXT_OPTIONS = ("delimiter", "comments", "encoding", "decimal")
# These turn arcs and weights into ties.
_TIE_OPTIONS = ("directed", "threshold")
_OTHER_FILES = ("probabilities", "pair_covariate", "simulated")
_VERTICES_SHOWN = 5


def options_of(arguments: Namespace) -> dict[str, Any]:
    """Return the options of `read_network` that the flags give."""
    answers = {"yes": True, "no": False}
    marks = {"tab": "\t", "\\t": "\t", "space": " "}
    weight = arguments.weight
    if weight is not None and (weight.lower() in ("no", "false") or weight == "none"):
        weight = False
    options = {
        "vertices": arguments.vertices or None,
        "format": arguments.format,
        "directed": arguments.directed,
        "header": answers.get(arguments.header),
        "delimiter": marks.get(arguments.delimiter, arguments.delimiter),
        "comments": answers.get(arguments.comments),
        "encoding": arguments.encoding,
        "columns": _items(arguments.columns),
        "weight": weight,
        "threshold": arguments.threshold,
        "vertex_id": arguments.vertex_id,
        "two_mode": arguments.two_mode or None,
        "sheet": arguments.sheet,
        "where": _conditions(arguments.where),
        "missing": _items(arguments.missing),
        "decimal": arguments.decimal,
        "margins": _items(arguments.margins),
        "links_by": arguments.links_by,
        "weighted": bool(arguments.weighted) or None,
    }
    return {name: value for name, value in options.items() if value is not None}


def _items(text: str | None) -> list[str] | None:
    """Split a flag's list at its commas. An item that has one stands in double quotes."""
    if text is None:
        return None
    return [item.strip() for item in next(csv.reader([text.replace("\n", " ")]))]


def _conditions(given: list[str] | None) -> dict[str, list[str]] | None:
    """Turn each ``--where COLUMN=VALUE`` into a wanted value of its column."""
    if given is None:
        return None
    wanted: dict[str, list[str]] = {}
    for condition in given:
        column, equals, value = condition.partition("=")
        if not (column and equals):
            raise ValueError(f"--where {condition}: expected COLUMN=VALUE, such as wave=1.")
        wanted.setdefault(column.strip(), []).append(value)
    return wanted


def read(arguments: Namespace) -> NetworkFile:
    """Read the network from its file, or take the data set of that name."""
    name = arguments.network
    has_other_files = any(getattr(arguments, flag) for flag in _OTHER_FILES)
    if name in _DATA_SETS or name in _RELATIONS:
        return NetworkFile(_data_set(arguments, has_other_files), "", "data set")
    if not Path(name).expanduser().exists():
        raise ValueError(
            f"{name}: no such file, nor one of the data sets "
            f"{', '.join([*_DATA_SETS, *_RELATIONS])}."
        )
    found = read_network_file(name, shares_text_options=has_other_files, **options_of(arguments))
    if found.graph.vcount() < 2:
        raise ValueError(f"{name}: a network needs at least 2 vertices, but this has 1.")
    return found


def read_many(arguments: Namespace) -> dict[str, igraph.Graph]:
    """Read the networks of ``--by``."""
    name = arguments.network
    if not Path(name).expanduser().exists():
        raise ValueError(f"{name}: no such file. --by needs a file that holds several networks.")
    graphs = read_networks(name, by=arguments.by or None, **options_of(arguments))
    if len(graphs) == 1:
        raise ValueError(
            f"{name} holds just one network. Give --by the column that tells several apart, or "
            "drop it."
        )
    return graphs


def _data_set(arguments: Namespace, has_other_files: bool) -> igraph.Graph:
    """Return a data set, and refuse the flags that would shape the reading of a file."""
    name = arguments.network
    if Path(name).is_file():
        warn(
            f"{name} was taken as the data set. For the file of that name, say ./{name}.",
            ReadingWarning,
        )
    for option in options_of(arguments):
        is_used = option in _TEXT_OPTIONS and has_other_files
        if is_used or (option == "directed" and name in _RELATIONS):
            continue
        message = f"{name} is a data set, and --{option.replace('_', '-')} needs a file"
        if option in ("header", "delimiter", "comments", "encoding"):
            warn(f"{message}, so it was not used.", ReadingWarning)
        else:
            raise ValueError(f"{message}. Drop it.")
    if name in _DATA_SETS:
        return _DATA_SETS[name]()
    arcs = datasets.fetch_lazega(_RELATIONS[name], directed=True)
    return simplify(arcs, arguments.directed or "any")


def is_bare(arguments: Namespace, found: NetworkFile) -> bool:
    """Tell an edge list with no table of vertices."""
    return found.format == "edgelist" and not arguments.vertices


def describe(arguments: Namespace, found: NetworkFile, network: NetworkSummary) -> str:
    """Say what was read."""
    advice = "isolated vertices need --vertices" if is_bare(arguments, found) else ""
    parts = [f"{network.size}, {network.groups}", advice, found.columns, network.kind]
    return f"Read {arguments.network} ({found.format_title}): {'; '.join(filter(None, parts))}"


def text_options(arguments: Namespace) -> dict[str, Any]:
    """Return the options that say how every table of this run is written."""
    return {name: value for name, value in options_of(arguments).items() if name in _TEXT_OPTIONS}


def read_pairs(
    arguments: Namespace, path: str, found: NetworkFile, *, probabilities: bool = False
) -> PairValues:
    """Read a number for each pair of the network's vertices.

    An edge list leaves the order of its vertices in doubt, so a matrix with no names is warned of.
    """
    graph = found.graph
    pairs = read_pair_values(
        path, graph=graph, probabilities=probabilities, **text_options(arguments)
    )
    if pairs.names is not None or not is_bare(arguments, found):
        return pairs
    names = tuple(graph.vs["name"])
    warn(
        f"{path} has no names, so its rows were matched to the vertices in the order "
        f"{', '.join(names[:_VERTICES_SHOWN])}, ... Name its rows, or give the order with "
        "--vertices.",
        OrderWarning,
    )
    return replace(pairs, names=names)


def read_simulated_graphs(arguments: Namespace, found: NetworkFile) -> list[igraph.Graph]:
    """Read ``--simulated``, with the network's rule for arcs or weights if the file has such.

    Most simulators write plain ties, of which ``--directed mutual`` would leave none. So a rule is
    applied only where a first reading warns that it is needed.
    """

    def read_with(options: dict[str, Any]) -> tuple[list[igraph.Graph], list[Any]]:
        with catch_warnings(record=True) as caught:
            simplefilter("always")
            graphs = read_simulated(arguments.simulated, found.graph, **options)
        return graphs, [(each.category, Message(each.message.args[0])) for each in caught]  # type: ignore[union-attr]

    plain = text_options(arguments) | {"weighted": bool(arguments.weighted)}
    graphs, said = read_with(plain)
    suggested = {name for _, message in said for name, _ in message.options}
    given = options_of(arguments)
    if needed := {name: given[name] for name in suggested.intersection(given, _TIE_OPTIONS)}:
        graphs, said = read_with(plain | needed)
    note = " Flags act on the tested network first, so it is safest to mend this file itself."
    for category, message in said:
        warn(category(message + note if message.options else message))
    return graphs


def read_sets(arguments: Namespace) -> dict[str, dict[str, igraph.Graph]]:
    """Read the networks of ``--by``, in a set for each value of ``--difference``."""
    name, column, options = arguments.network, arguments.difference, options_of(arguments)
    with catch_warnings():
        simplefilter("ignore")  # this reading is only to find the column
        graphs = read_many(arguments)
        is_of_vertices = column in next(iter(graphs.values())).vs.attributes()
        of_edges = {
            key: value for key, value in options.items() if key != "vertices" and key != "vertex_id"
        }
        values = [] if is_of_vertices else list(read_networks(name, by=column, **of_edges))
    sets: dict[str, dict[str, igraph.Graph]] = {}
    for value in values:
        chosen = options | {"where": options.get("where", {}) | {column: [value]}}
        sets[value] = read_networks(name, by=arguments.by or None, **chosen)
    for key, graph in read_many(arguments).items() if is_of_vertices else ():
        own = set(graph.vs[column])
        if len(own) > 1 or None in own:
            raise ValueError(
                f"--difference {column}: the vertices of the network {key!r} do not all have one "
                "value. Give a column that has one for each network."
            )
        sets.setdefault(str(own.pop()), {})[key] = graph
    if len(sets) < 2:
        raise ValueError(
            f"--difference {column} has just one value, so there is nothing to compare."
        )
    n_keys = len({key for each in sets.values() for key in each})
    if n_keys < sum(map(len, sets.values())) and not arguments.paired:
        warn(
            "Some values of --by stand in several sets, and were taken for independent networks. "
            "If they are the same subjects, say --paired.",
            ReadingWarning,
        )
    return sets

"""Read node-link JSON, as NetworkX and D3 write it: a list of nodes, and a list of links."""

import json
import re
from typing import Any

import numpy as np

from irgtest._support.messages import Option, cure
from irgtest._support.typing import Array
from irgtest.readers._options import Options
from irgtest.readers._source import MAX_DEPTH, MAX_LINES, PIECE, Source
from irgtest.readers.networks._contents import Contents
from irgtest.readers.networks._declared import Declared
from irgtest.readers.networks._listing import distinct_names, ends_array

Record = dict[str, Any]  # a node or a link

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_ALL_BUT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_ID_KEYS = ("id", "key", "name", "label")  # by which a link may know a node
_NESTING_KEYS = ("attributes", "data")  # under which some writers put a record's attributes


def read_json(source: Source, options: Options) -> Contents:
    """Return the file's network. If the file does not say whether it is directed, it is a list."""
    document = _parse(source)
    nodes = _records(document, ("nodes",), source)
    links = _records(document, ("links", "edges"), source)
    source.check_vertices(len(nodes))
    node_attributes = _attributes(nodes, source)
    edge_attributes = _attributes(links, source)
    spellings = distinct_names(*(node_attributes.get(key) for key in _ID_KEYS))
    if "id" in node_attributes and not distinct_names(node_attributes["id"]):
        raise source.error("every node must have an id of its own, but some lack or share one.")
    given = _given_ends(edge_attributes, len(links), source)
    ends = _ends(given, spellings, len(nodes), options.links_by, source)
    node_attributes.pop("id", None)
    is_one_way = _are_one_way(document, edge_attributes, len(links), source)
    declared = Declared(
        spellings=spellings or [tuple(map(str, range(len(nodes))))],
        node_attributes=node_attributes,
        ends=ends,
        edge_attributes=edge_attributes,
        is_one_way=is_one_way,
    )
    return declared.contents(source, options)


def _are_one_way(
    document: Record, links: dict[str, list[Any]], n_links: int, source: Source
) -> Array | None:
    """Say of each link whether it is an arc, or return None if the file does not tell."""
    is_directed = document.get("directed")
    if is_directed not in (None, True, False):
        raise source.error(f'"directed" must be true or false, not {str(is_directed)[:40]!r}.')
    if is_directed is not None:
        return np.full(n_links, bool(is_directed))
    # graphology gives the graph a type, and in a mixed one marks the links that are no arcs.
    settings = document.get("options")
    graph_type = settings.get("type") if isinstance(settings, dict) else None
    if graph_type not in ("directed", "undirected", "mixed"):
        return None
    marks = links.pop("undirected", [False] * n_links)
    return np.array([graph_type != "undirected" and not mark for mark in marks], bool)


def _parse(source: Source) -> Any:
    """Return the document, unless it is too deep for the parser's stack or too large."""
    brackets = _STRING.sub("", source.text).encode().translate(None, _ALL_BUT_BRACKETS)
    depth = 0
    for start in range(0, len(brackets), PIECE):
        piece = np.frombuffer(brackets[start : start + PIECE], np.uint8)
        depths = depth + np.cumsum(np.where(np.isin(piece, list(b"[{")), 1, -1))
        if depths.max() > MAX_DEPTH:
            raise source.error(f"brackets nest deeper than the limit of {MAX_DEPTH}.")
        depth = depths[-1]
    if len(brackets) > MAX_LINES:
        raise source.error(f"the file has more than the limit of {MAX_LINES:,} brackets.")
    try:
        return json.loads(source.text)
    except json.JSONDecodeError as error:
        message = f"this is not valid JSON ({error.msg}). Is it truncated?"
        raise source.error(message, error.lineno) from None
    except ValueError:
        raise source.error("a number has more digits than Python reads.") from None


def _records(document: Any, keys: tuple[str, ...], source: Source) -> list[Record]:
    """Return the list under the one of some keys that the document has."""
    present = [key for key in keys if isinstance(document, dict) and key in document]
    records = document[present[0]] if len(present) == 1 else None
    if not isinstance(records, list) or not all(isinstance(each, dict) for each in records):
        raise source.error(
            'this JSON is not read: expected an object with a list "nodes", and a list "links" or '
            '"edges", of objects. NetworkX\'s node_link_data writes that.'
        )
    return records


def _attributes(records: list[Record], source: Source) -> dict[str, list[Any]]:
    """Return the values of every record by key. A list or an object becomes its JSON text."""
    attributes: dict[str, list[Any]] = {}
    for place, record in enumerate(records):
        for nesting in _NESTING_KEYS:
            if isinstance(record.get(nesting), dict):
                record = record.pop(nesting) | record
        for key, value in record.items():
            if key not in attributes:
                source.check_size(8 * len(records) * (len(attributes) + 1))
                attributes[key] = [None] * len(records)
            attributes[key][place] = json.dumps(value) if isinstance(value, list | dict) else value
    return attributes


def _given_ends(links: dict[str, list[Any]], n_links: int, source: Source) -> list[Any]:
    """Take the ends out of the links' attributes."""
    pairs = zip(*(links.pop(key, [None] * n_links) for key in ("source", "target")), strict=True)
    given = [end for pair in pairs for end in pair]
    if None in given:
        raise source.error(f'link {given.index(None) // 2} (from 0) lacks "source" or "target".')
    return given


def _ends(
    given: list[Any], spellings: list[tuple[str, ...]], n_nodes: int, by: str | None, source: Source
) -> Array:
    """Find the ends by id or name; if none is one, by position, as in D3 and NetworkX 1."""
    texts = list(map(str, given))
    unknown = set(texts)
    are_positions = by != "id" and all(type(end) is int and 0 <= end < n_nodes for end in given)
    for names in [] if by == "position" else spellings:
        vertex_of = {name: vertex for vertex, name in enumerate(names)}
        if vertex_of.keys() >= set(texts):
            ends = [vertex_of[text] for text in texts]
            # NetworkX lists the links in the order of the nodes that they start from.
            are_ids = ends[::2] == sorted(ends[::2]) and given[::2] != sorted(given[::2])
            if are_positions and ends != given and not are_ids:
                source.warn(
                    "the links' numbers were taken for the nodes' names, but may be positions in "
                    "the list of nodes."
                    + cure(' If they are, pass {}; if not, "id".', Option("links_by", "position"))
                )
            return ends_array(ends)
        unknown -= vertex_of.keys()
    if are_positions and unknown == set(texts):
        return ends_array(given)
    stranger = next((text for text in texts if text in unknown), texts[0])
    raise source.error(
        f"a link goes to {stranger[:40]!r}, which is not the {by or 'id'} of a node."
    )

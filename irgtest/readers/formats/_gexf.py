"""Read Gephi's GEXF. A network that changes over time gives every edge that it ever has."""

from typing import Any

from irgtest._support.messages import Option, cure
from irgtest.graphs.inputs._arcs import WEIGHT_NAMES
from irgtest.readers._options import Options
from irgtest.readers._source import Source
from irgtest.readers.formats._xml import Element, Key, XmlReader
from irgtest.readers.networks._contents import Contents
from irgtest.readers.networks._listing import distinct_names
from irgtest.readers.tables._cells import number

# What an edge's own element may say, beside the attributes that the file declares.
_OWN_ATTRIBUTES = ("weight", "kind", "label", "start", "end", "timestamp")


def read_gexf(source: Source, options: Options) -> Contents:
    """Return the file's network."""
    return _Reader(source, options).read().contents(source, options)


class _Reader(XmlReader):
    """Nodes and edges may declare the same ids, so a key is such as "node 0" or "own weight"."""

    root = "gexf"
    title = "GEXF"

    def __init__(self, source: Source, options: Options) -> None:
        super().__init__(source)
        self._weight = str(options.named_weight).casefold()

    def begin(self, tag: str, parent: str, attributes: dict[str, str]) -> None:
        if tag == "graph":
            self._begin_graph(attributes)
        elif tag == "attribute" and parent == "attributes":
            owner = self.open[-2].attributes.get("class", "node")
            name = attributes.get("title", attributes.get("id", ""))
            if name:
                self.keys[self._key_being_declared()] = Key(owner, name, attributes.get("type", ""))
        elif tag == "node" and parent == "nodes":
            self.add_node(attributes)
            self.describe("node", "own node label", attributes.get("label", ""))
        elif tag == "edge" and parent == "edges":
            self._begin_edge(attributes)
        elif tag == "attvalue" and len(self.open) > 2 and self.open[-3].tag in ("node", "edge"):
            owner = self.open[-3].tag
            key = f"{owner} {attributes.get('for', attributes.get('id', ''))}"
            self._take_value(owner, key, attributes.get("value", ""))

    def _begin_graph(self, attributes: dict[str, str]) -> None:
        self.is_directed_by_default = attributes.get("defaultedgetype", "").lower() == "directed"
        self.keys["own node label"] = Key("node", "label")
        if self._weight == "weight":
            self._declare_own("weight")
        if attributes.get("mode") == "dynamic":
            self.source.warn(
                "the network changes over time. Every edge that it ever has was read, with its "
                "largest weight."
                + cure(" For one period, choose the edges by their start with {}.", Option("where"))
            )

    def _begin_edge(self, attributes: dict[str, str]) -> None:
        is_one_way = self.is_directed_by_default
        if "type" in attributes:
            is_one_way = attributes["type"].lower() == "directed"
        self.add_edge(attributes, is_one_way)
        for name in _OWN_ATTRIBUTES:
            if name in attributes:
                self._declare_own(name)
                self.describe("edge", f"own {name}", attributes[name])

    def _declare_own(self, name: str) -> None:
        """Declare what an edge's element says, once one does: an unused weight hides no other."""
        if f"own {name}" not in self.keys:
            self.keys[f"own {name}"] = Key("edge", name)
            if name == "weight":
                self.defaults["own weight"] = "1"

    def _take_value(self, owner: str, key: str, text: str) -> None:
        """Note a value. Of an edge's weights over time, keep the largest that is not 0."""
        name = self.keys[key].name.casefold() if key in self.keys else ""
        if owner == "edge" and name in (*WEIGHT_NAMES, self._weight):
            earlier = self.description(owner, key)
            if earlier is not None:
                text = max(earlier, text, key=lambda each: number(each) or float("-inf"))
            if name == "weight":
                # It stands in for the edge's own weight, which an edge without it still has.
                self._declare_own("weight")
                self.keys[key] = self.keys[key]._replace(name="weight")
                self.describe(owner, "own weight", text)
        self.describe(owner, key, text)

    def take_text(self, element: Element, text: str) -> None:
        if element.tag == "default":
            self.defaults[self._key_being_declared()] = text

    def _key_being_declared(self) -> str:
        around = dict(self.open)
        owner = around.get("attributes", {}).get("class", "node")
        return f"{owner} {around.get('attribute', {}).get('id')}"

    def spellings(self, ids: list[str], attributes: dict[str, list[Any]]) -> list[tuple[str, ...]]:
        return distinct_names(attributes.get("label"), ids)

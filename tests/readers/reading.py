"""What the tests of the readers share."""

import ast
import io
import re
import warnings
from typing import NamedTuple

import igraph
import openpyxl

from irgtest import read_network
from irgtest._support.messages import Option
from irgtest.exceptions import Message
from irgtest.graphs.inputs._weighted import WEIGHTED


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return function(*arguments, **options)


class Outcome(NamedTuple):
    graph: igraph.Graph | None
    warnings: list[str]
    refusal: str = ""

    @property
    def messages(self):
        return [*self.warnings, self.refusal] if self.refusal else self.warnings


def attempt(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            graph = read_network(path, **options)
        except ValueError as error:
            return Outcome(None, [each.message.message for each in caught], str(error))
    return Outcome(graph, [each.message.message for each in caught])


_QUOTED = r'"(?:[^"\\]|\\.)*"'
_VALUE = rf"{_QUOTED}|[\[{{](?:{_QUOTED}|[^\]}}\"])*[\]}}]|[\w.+-]+"
_FLAG = r"""--(?:'[^']*'|"[^"]*"|[^)'"])+"""
_CURE = re.compile(rf"(\w+)=({_VALUE}) \(({_FLAG})\)")


def cures_in(message):
    """Return each suggested option as a user would paste it: in Python, and as a flag."""
    if isinstance(message, Message):
        options = [Option(*each, is_switch=each[0] == "two_mode") for each in message.options]
        options = [WEIGHTED if each.name == "weighted" else each for each in options]
        options = [option for option in options if option.value is not None]
        for option in options:
            assert option.in_python in message
            assert option.in_command in f"{message:command}"
        return [({option.name: option.value}, option.in_command) for option in options]
    found = _CURE.findall(message)
    return [({name: ast.literal_eval(value)}, flag) for name, value, flag in found]


def names_of(graph):
    return graph.vs["name"] if "name" in graph.vs.attributes() else list(map(str, graph.vs.indices))


def edges_of(graph):
    names = names_of(graph)
    return {frozenset((names[u], names[v])) for u, v in graph.get_edgelist()}


def pairs(text):
    return {frozenset(pair.split("-")) for pair in text.split()}


def everything_in(graph):
    """Return a value that is equal for two graphs just when they are the same in every way."""
    vertices = {name: graph.vs[name] for name in graph.vs.attributes()}
    own = {name: repr(graph[name]) for name in graph.attributes()}
    return graph.vcount(), graph.is_directed(), graph.get_edgelist(), vertices, own


def written(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return written(book.save)

"""The formats, and the options that each takes. No other option passes without a word."""

from collections.abc import Callable
from typing import NamedTuple

from irgtest._support.checks import a_few
from irgtest.readers._options import Options
from irgtest.readers._source import Source
from irgtest.readers.formats._dl import read_dl
from irgtest.readers.formats._gexf import read_gexf
from irgtest.readers.formats._gml import read_gml
from irgtest.readers.formats._graph6 import read_graph6
from irgtest.readers.formats._graphml import read_graphml
from irgtest.readers.formats._json import read_json
from irgtest.readers.formats._mat import read_mat
from irgtest.readers.formats._matrix_market import read_matrix_market
from irgtest.readers.formats._npy import read_npy
from irgtest.readers.formats._pajek import read_pajek
from irgtest.readers.formats._sif import read_sif
from irgtest.readers.networks._contents import Contents


class Format(NamedTuple):
    """A format's name in words, the options that it takes, and its reader.

    The two kinds of table have no reader here, as a file, a sheet or a frame may hold either.
    """

    title: str
    options: set[str]
    read: Callable[[Source, Options], Contents] | None = None


# These are applied to what a reader has listed, and so serve every format.
_GENERAL = {"format", "vertices", "vertex_id", "directed", "threshold", "two_mode", "weighted"}
_OF_TABLES = {"header", "delimiter", "comments", "encoding", "decimal", "missing"}
_OF_ATTRIBUTES = {"encoding", "weight", "where", "by", "missing"}

FORMATS = {
    "edgelist": Format("edge list", _OF_TABLES | {"columns", "weight", "where", "by"}),
    "matrix": Format("adjacency matrix", _OF_TABLES | {"margins"}),
    "gml": Format("GML", _OF_ATTRIBUTES, read_gml),
    "graphml": Format("GraphML", _OF_ATTRIBUTES, read_graphml),
    "pajek": Format("Pajek", {"encoding", "weight", "missing"}, read_pajek),
    "mtx": Format("MatrixMarket", {"encoding", "missing"}, read_matrix_market),
    "gexf": Format("GEXF", _OF_ATTRIBUTES, read_gexf),
    "dl": Format("UCINET DL", {"encoding", "weight", "missing"}, read_dl),
    "sif": Format("SIF", {"header", "delimiter", "comments", "encoding", "weight"}, read_sif),
    "npy": Format("NumPy array", {"missing"}, read_npy),
    "mat": Format("MATLAB", {"weight", "missing"}, read_mat),
    "json": Format("node-link JSON", _OF_ATTRIBUTES | {"links_by"}, read_json),
    "graph6": Format("graph6", {"weight"}, read_graph6),
}

# These say how any table is written, and so may be meant for one that goes with the network.
TEXT_OPTIONS = {"delimiter", "comments", "encoding", "decimal"}
# A table that is no text file has settled some of its options, and a workbook adds one.
_SETTLED = {
    "workbook": {"delimiter", "encoding"},
    "data frame": {"header", "delimiter", "comments", "encoding"},
}
# These only help to find the cells. Where there is no need, the reading is still the one that was
# meant, and programs that pass them for every file must keep working. So they get a warning.
_HARMLESS = {"header", "delimiter", "comments", "encoding"}


def options_taken(format: str, container: str) -> set[str]:
    """Return the options that act on a format in a "file", a "workbook" or a "data frame"."""
    taken = (_GENERAL | FORMATS[format].options) - _SETTLED.get(container, set())
    return taken | {"sheet"} if container == "workbook" else taken


def check_options(format: str, options: Options, source: Source, used_elsewhere: set[str]) -> None:
    """Refuse, or warn of, each option that is given but acts neither here nor on another table."""
    title = FORMATS[format].title
    if source.container != "file":
        title = f"{title} in a {source.container}"
    taken = options_taken(format, source.container) | used_elsewhere
    for name, value in options._asdict().items():
        # Every format can give no weights, as False asks, and its one matrix is that at position 0.
        if value is None or name in taken or (name == "weight" and value in (False, 0)):
            continue
        message = f"the option {name} has no meaning for this format, {title}"
        if name in _HARMLESS:
            source.warn(f"{message}, and was not used.")
        else:
            raise source.error(f"{message}. {_what_to_do(name, format)}")
    if options.missing_words and FORMATS[format].read is not None:
        raise source.error(
            f"the codes in missing (--missing) must be numbers in this format, {title}, and "
            f"not {a_few(options.missing_words)}."
        )


def _what_to_do(name: str, format: str) -> str:
    """Return the advice for an option that a format does not take."""
    if name in ("where", "by") and "weight" in FORMATS[format].options:
        return "Choose one of its networks with weight= (--weight), or read all with read_networks."
    takers = [each.title for each in FORMATS.values() if name in each.options] or ["workbook"]
    return f"Drop it. It is for: {', '.join(takers)}."

"""The command's arguments. Nothing heavy is imported, so that --help answers at once."""

import argparse
from typing import NoReturn

from irgtest import __version__

_FORMATS = (
    "edgelist",
    "matrix",
    "gml",
    "graphml",
    "pajek",
    "mtx",
    "gexf",
    "dl",
    "sif",
    "npy",
    "mat",
    "json",
    "graph6",
)
_EXAMPLES = """\
examples:
  irgtest karate --groups faction                     does a block model fit the karate club?
  irgtest karate --groups faction --test gkss --calibration fixed        the paper's own test
  irgtest edges.csv --vertices people.csv --groups class --model dcsbm --plot misfit.png
  irgtest lazega-advice --directed keep --terms 'nodematch(office) + absdiff(age) + mutual'
  irgtest visits.csv --two-mode --weighted counts     a pollination web, with its counts
  irgtest lazega-friendship --compare
  irgtest lazega-work --terms 'nodematch(office) + sociality' --n-dimensions 3
  irgtest edges.csv --simulated graphs.csv --fitted-statistics statistics.csv    a fitted ERGM
  irgtest ties.csv --by classroom --model chung_lu    one verdict for many networks
  irgtest brains.csv --by subject --difference diagnosis    do two sets of networks differ?
  irgtest waves.csv --where wave=2 --missing 9,10 --directed keep
  irgtest network.gml --n-groups 3 --report fit.html
  irgtest network.gml --probabilities p0.csv --json
  irgtest large.tsv.gz --model chung_lu --simulations 199

An edge list cannot hold isolated vertices, and leaving them out changes the model: list every
vertex in --vertices. The exit status is 0 whether or not the model is rejected, 2 for bad input.
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"irgtest: error: {message} (see irgtest --help)\n")


def _resample(text: str) -> float | str:
    if text in ("auto", "all"):
        return text
    try:
        return int(text) if text.replace("_", "").isdecimal() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected auto, all, a count or a fraction, got {text!r}"
        ) from None


def _numbers(text: str) -> list[float]:
    try:
        return [float(each) for each in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected numbers with commas between them, such as 0.5,-inf, got {text!r}"
        ) from None


class _CompileAhead(argparse.Action):
    """Like ``--version``, this needs no network."""

    def __call__(self, parser: argparse.ArgumentParser, *unused: object) -> None:
        from irgtest.cli._ahead import compile_ahead

        compile_ahead()
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of all the flags."""
    parser = _Parser(
        prog="irgtest",
        usage="irgtest NETWORK [options]",
        description="Test whether a network fits a random graph model.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add(
        "network",
        metavar="NETWORK",
        help="an edge list, a matrix, a workbook or any --format, packed or not; or one of "
        "karate, florentine, southern-women, dolphins, lazega-work, lazega-advice, "
        "lazega-friendship",
    )
    add("--version", action="version", version=f"irgtest {__version__}")
    add(
        "--compile",
        action=_CompileAhead,
        nargs=0,
        help="compile the code for every usual kind of job now, which takes minutes, and exit",
    )

    _add_model(parser)
    _add_test(parser)
    _add_file(parser)
    _add_output(parser)
    return parser


def _add_model(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the model").add_argument
    add("--vertices", metavar="FILE", help="a table of all vertices, with their groups")
    add("--groups", metavar="COLUMN", help="the column or vertex attribute that holds the groups")
    add(
        "--model",
        metavar="FAMILY",
        help="er, sbm, dcsbm or chung_lu (default: sbm, which without groups is er)",
    )
    add("--n-groups", type=int, metavar="K", help="find K groups, for sbm or dcsbm")
    add(
        "--reciprocity", action="store_true", help="let the two arcs of a pair depend on each other"
    )
    add(
        "--terms",
        metavar="TERMS",
        help="a logistic model, such as 'nodematch(office) + absdiff(age) + sociality'",
    )
    add(
        "--weighted",
        choices=("counts", "poisson", "weights"),
        help="test the weights, by --terms or else vertex effects: as negative binomial counts, as "
        "Poisson counts, or as any positive amounts given the ties",
    )
    add(
        "--pair-covariate",
        action="append",
        metavar="NAME=FILE",
        help="what edgecov(NAME) reads: a matrix, a table of from, to and value, or a network. One "
        "that no term uses is a candidate for the advice",
    )
    add(
        "--offset-coef",
        type=_numbers,
        metavar="VALUES",
        help="the fixed coefficients of the offset terms; --offset-coef=-inf forbids the pairs",
    )
    add(
        "--n-dimensions",
        type=int,
        metavar="D",
        help="a latent space of D dimensions, beside --terms or else vertex effects",
    )
    add("--compare", action="store_true", help="test a ladder of models, built from the network")
    add("--probabilities", metavar="FILE", help="test this matrix of edge probabilities instead")
    add(
        "--simulated",
        metavar="FILE",
        help="test the model that these graphs come from: an edge list with the columns graph, "
        "from and to, or any file of several networks",
    )
    add(
        "--fitted-statistics",
        metavar="FILE",
        help="what that model was fitted to match: a row for NETWORK, and one for each graph",
    )
    add(
        "--same-vertices",
        choices=("yes", "no"),
        help="whether the simulated vertices are NETWORK's own, or those of --difference are "
        "shared (default: as their names say)",
    )


def _add_test(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the test").add_argument
    add(
        "--by",
        nargs="?",
        const="",
        metavar="COLUMN",
        help="test many networks jointly: one for each value of COLUMN, or else the file's own",
    )
    add(
        "--difference",
        metavar="COLUMN",
        help="with --by, test whether the networks differ by COLUMN, which is in the "
        "edges or in --vertices",
    )
    add("--paired", action="store_true", help="with --difference, each value of --by is a subject")
    add(
        "--test",
        choices=("omnibus", "gkss", "spectral"),
        default="omnibus",
        help="default: omnibus",
    )
    add(
        "--kernel",
        action="append",
        help="wl:H, graphlet:K, graphlet:K:all, histogram:SIGMA, gaussian:SIGMA or imq:C:BETA "
        "(default: wl:3). The omnibus takes it, once or more, in place of its WL heights",
    )
    add(
        "--calibration",
        choices=("auto", "fixed", "conditional"),
        default="auto",
        help="auto allows for an estimated model; fixed takes its probabilities as known",
    )
    add("--simulations", type=int, default=999, metavar="M", help="null graphs (default: 999)")
    add(
        "--resample",
        type=_resample,
        metavar="B",
        help="the kernels use B pairs, a fraction of them, all, or auto: a stratified sample on a "
        "large graph (default: auto for the omnibus, else all)",
    )
    add(
        "--resample-scheme",
        choices=("uniform", "stratified"),
        default="uniform",
        help="stratified draws half of the pairs from the edges",
    )
    add(
        "--check-level",
        action="store_true",
        help="also fit and test 20 graphs from the fitted model, to see how often it is rejected",
    )
    add("--alpha", type=float, default=0.05, metavar="A", help="the level (default: 0.05)")
    add("--seed", type=int, metavar="S", help="default: a new one, which is printed")
    add("--jobs", type=int, default=-1, metavar="J", help="cores to use (default: all)")


def _add_file(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the file, where it is directed or ambiguous").add_argument
    add(
        "--directed",
        choices=("any", "mutual", "keep"),
        help="an edge needs an arc either way, or both ways; or keep the arcs",
    )
    add(
        "--columns",
        metavar="A,B",
        help="the columns that hold the ends: names, or positions from 0",
    )
    add("--weight", metavar="COLUMN", help="the column, attribute or matrix of the ties; or 'no'")
    add(
        "--threshold",
        type=float,
        metavar="X",
        help="keep the ties whose weight, or number of rows, is above X",
    )
    add(
        "--two-mode",
        action="store_true",
        help="the two columns, or the rows and columns, are two kinds of vertex",
    )
    add(
        "--where",
        action="append",
        metavar="COLUMN=VALUE",
        help="keep the rows of one layer or wave; repeat it for more columns or values",
    )
    add("--missing", metavar="CODES", help="what marks a pair that was not observed, such as 9,10")
    add("--margins", metavar="NAMES", help="a matrix's rows and columns of totals, to leave out")
    add("--vertex-id", metavar="COLUMN", help="the column of --vertices that holds the ids")
    add("--links-by", choices=("id", "position"), help="what the numbers in JSON's links are")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--format", choices=_FORMATS, metavar="NAME", help=", ".join(_FORMATS))
    add("--header", choices=("yes", "no"), help="whether the first row names the columns")
    add("--delimiter", metavar="CHARACTER", help="between cells; also 'tab' or 'space'")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--comments", choices=("yes", "no"), help="whether a line such as #a,b is a comment")
    add("--encoding", metavar="NAME", help="of a file that is not Unicode, such as cp1250")


def _add_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--table", action="store_true", help="also print every statistic of the omnibus")
    add("--json", action="store_true", help="print the result as JSON")
    add("--report", metavar="FILE", help="save one HTML page with the result, plots and advice")
    add("--plot", metavar="FILE", help="save a picture of the result (.png, .pdf, .svg)")

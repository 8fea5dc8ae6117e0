"""What a comparison of graphs hands over: columns to rank, and what stands behind their largest."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from irgtest._support.citations import Citation
from irgtest._support.typing import Array
from irgtest.kernels._base import Kernel
from irgtest.statistics._measure import KERNELS, NO_MEASURE, Statistic

GRETTON = Citation(
    "The kernel's mean discrepancy is that of Gretton and others (2012).",
    "Gretton, A., Borgwardt, K. M., Rasch, M. J., Schoelkopf, B. and Smola, A. (2012). A kernel "
    "two-sample test. Journal of Machine Learning Research 13, 723-773.",
)
ZALESKY = Citation(
    "Connected sets of pairs were compared after Zalesky, Fornito and Bullmore (2010).",
    "Zalesky, A., Fornito, A. and Bullmore, E. T. (2010). Network-based statistic: identifying "
    "differences in brain networks. NeuroImage 53, 1197-1207.",
)


def _described(name: str, label: str, high: str, theme: str, explanation: str) -> Statistic:
    return Statistic(name, NO_MEASURE, high=high, theme=theme, label=label, explanation=explanation)


TOGETHER = _described(
    "together",
    "All statistics together",
    "the statistics differ, when taken together",
    "statistics together",
    "Hotelling's distance between the sets, over all the statistics.",
)
ALL_PAIRS = _described(
    "all_pairs",
    "All pairs together",
    "many pairs differ",
    "pairs",
    "The sum of every pair's squared z.",
)
ONE_PAIR = _described(
    "one_pair", "Furthest pair", "a pair differs", "pairs", "The largest squared z of any pair."
)
CONNECTED_SET = _described(
    "connected_set",
    "Largest connected set",
    "a connected set of pairs differs",
    "pairs",
    "The greatest sum of squared z over pairs that each differ, and that touch each other.",
)._replace(citation=ZALESKY)
BLOCK = _described(
    "block",
    "Most different block",
    "a block of vertices differs",
    "pairs",
    "About the largest eigenvalue of the matrix of the pairs' differences.",
)
PARTNERS = _described(
    "partners",
    "Most changed vertex",
    "a vertex has other partners",
    "vertices",
    "The largest sum of squared z over one vertex's pairs.",
)
ONE_DEGREE = _described(
    "one_degree",
    "Furthest degree",
    "a vertex has another degree",
    "vertices",
    "The largest squared z of any vertex's degree, or of its strength.",
)
ALL_DEGREES = _described(
    "all_degrees",
    "All degrees together",
    "many vertices have other degrees",
    "vertices",
    "The sum of the squared z of every vertex's degree, or of its strength.",
)
OWN = {
    each.name: each
    for each in (
        TOGETHER,
        ALL_PAIRS,
        ONE_PAIR,
        CONNECTED_SET,
        BLOCK,
        PARTNERS,
        ONE_DEGREE,
        ALL_DEGREES,
    )
}


def of_kernel(kernel: Kernel) -> Statistic:
    """Describe a kernel's mean discrepancy."""
    name = kernel._describe()
    words = f"Mean discrepancy of {name}", "the vertices' neighbourhoods differ", KERNELS
    return _described(name, *words, "")._replace(citation=GRETTON)


def of_number(statistic: Statistic, n_sets: int) -> Statistic:
    """Describe the difference in a graph's number. That of two sets has a sign."""
    high, low = (
        ("higher in the second", "lower in the second") if n_sets == 2 else ("differs", None)
    )
    theme = statistic.theme or statistic.name
    return Statistic(
        name=statistic.name,
        measure=NO_MEASURE,
        column=0,
        high=high,
        low=low,
        theme=theme,
        label=statistic.label,
        citation=statistic.citation,
    )


class Suspects(NamedTuple):
    """The vertices, pairs or connected sets over which a column takes its largest value."""

    column: str
    names: Sequence[Hashable]
    values: Array  # of the observed arrangement, on the column's scale
    means: Array  # by set and suspect


@dataclass
class Evidence:
    """Columns with the observed arrangement in row 0."""

    statistics: list[Statistic] = field(default_factory=list)
    columns: list[Array] = field(default_factory=list)
    means: dict[str, tuple[float, ...]] = field(default_factory=dict)  # of a number, by set
    vertices: list[Suspects] = field(default_factory=list)
    pairs: list[Suspects] = field(default_factory=list)
    connected_sets: list[Suspects] = field(default_factory=list)

    def add(self, statistic: Statistic, column: Array) -> None:
        self.statistics.append(statistic)
        self.columns.append(column)

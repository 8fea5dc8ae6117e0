"""What a statistic is: one column of a measure of a batch of graphs."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeVar, cast
from weakref import WeakKeyDictionary

import igraph

from irgtest._support.citations import Citation
from irgtest._support.typing import Array
from irgtest.graphs._covariates import Covariates
from irgtest.graphs._graph import Graph, GraphBatch, Names
from irgtest.graphs._groups import Groups
from irgtest.graphs._kind import ANY_KIND
from irgtest.graphs._probabilities import Probabilities
from irgtest.graphs._weighting import STRONG_DEGREES, STRONG_TIES, TIES, Weighting
from irgtest.kernels._flips import Cost, FlipSource, Workload
from irgtest.statistics._class_table import ClassTable

# The *layers* that a measure can see, beside the `TIES` and the `STRONG_TIES`: the ties with their
# weights, and with their influences in place of those if they have any.
WEIGHTS, INFLUENCES = "weights", "influences"
KERNELS = "local patterns"  # the theme of every kernel
# The dependence between edges that would produce a misfit.
CLOSURE, DEGREES, RECIPROCITY, CYCLES, OVERLAP, SPREAD = range(6)
Shared = TypeVar("Shared")
# One fixed model serves many graphs and tests.
_TABLES: WeakKeyDictionary[Probabilities, ClassTable] = WeakKeyDictionary()


class LackingColumns(NamedTuple):
    """Columns whose scores are linear in the totals of some covariates, and in the degrees."""

    covariates: Covariates  # the model's own, and then these
    by_total: Array
    by_end: Array
    means: Array
    signs: Array  # -1 where a column is stored upside down
    names: tuple[str, ...]
    terms: tuple[str, ...]  # that of each column, as a formula has it
    information: float  # the variance of the total of a column that is 1 for every pair


@dataclass(frozen=True, eq=False)
class Setting:
    """What is the same for the observed graph and every null graph."""

    probabilities: Probabilities
    labels: Groups  # of the ends
    # For a user's code alone, which finds them on the null graphs too.
    names: Names | None
    attributes: Mapping[str, Sequence[Any]]
    graph_attributes: Mapping[str, Any] = field(default_factory=dict)
    lacking: LackingColumns | None = None  # only where a statistic needs them
    weighting: Weighting | None = None  # only where the graphs have weights

    def layer(self, name: str, batch: GraphBatch) -> tuple["Setting", GraphBatch]:
        """Return a layer of some graphs, with the setting in which a measure sees that."""
        if name == STRONG_TIES:
            assert self.weighting is not None  # by the check of the statistics' names
            strong = batch.kept(self.weighting.are_strong(batch))
            return replace(self, probabilities=self.weighting.strong, weighting=None), strong
        if name == INFLUENCES and self.weighting:
            return self, replace(batch, weights=self.weighting.influences(batch))
        return self, batch

    def igraphs(self, batch: GraphBatch) -> Iterator[igraph.Graph]:
        """Yield some graphs as a user's code gets them."""
        return batch.igraphs(self.names, self.attributes, self.graph_attributes)

    @property
    def table(self) -> ClassTable:
        """The probabilities by pair of classes, built on first need."""
        if self.probabilities not in _TABLES:
            _TABLES[self.probabilities] = ClassTable(self.probabilities)
        return _TABLES[self.probabilities]


@dataclass(frozen=True, eq=False)
class View:
    """What a measure sees."""

    batch: GraphBatch
    setting: Setting
    flips: Callable[[bool], FlipSource]  # of all pairs if asked, or else the plan's; built once
    seeds: Array  # one for each graph
    _done: dict[object, object] = field(default_factory=dict)

    def shared(self, work: Callable[["View"], Shared]) -> Shared:
        """Do once what several measures need."""
        if work not in self._done:
            self._done[work] = work(self)
        return cast(Shared, self._done[work])


class Measure(Protocol):
    """A computation that gives one or more statistics. It may name them in a tuple ``columns``."""

    def __call__(self, view: View) -> Array:
        """Return a row for each graph."""
        ...

    def cost(self, load: Workload, n_groups: int) -> Cost:
        """Forecast one graph."""
        ...


# For a statistic whose values have been computed already.
NO_MEASURE = cast(Measure, None)


class Count(NamedTuple):
    """A column that tells of a statistic in terms that a person knows. It enters no p-value."""

    measure: Measure
    column: int | str
    words: Callable[[int], str] | str  # with {} for the number; a function takes the vertices
    is_whole: bool = True  # whether it counts things
    sign: int = 1  # -1 if it falls where the statistic rises


def _added(words: Callable[[int], str] | str, more: str, n_vertices: int) -> str:
    return (words(n_vertices) if callable(words) else words) + more


class Statistic(NamedTuple):
    """All that is known of a statistic: one column of a measure, and what its values mean."""

    name: str
    measure: Measure
    column: int | slice | str = 0  # a name is one of the measure's ``columns``
    high: str = "a higher statistic"  # as in "more triangles"
    low: str | None = None  # None where only high values count against the model
    theme: str = ""
    label: str = ""  # its plain name, where that is not its name
    explanation: str = "A function of your own."
    told_by: Count | None = None
    kinds: tuple[str, ...] = ANY_KIND
    is_default: bool = True
    citation: Citation | None = None
    headings: tuple[str, str] = "", ""  # for a high and a low value, where the theme would mislead
    shows_hubs: bool = False
    is_beyond_a_space: bool = False  # whether no latent space can explain its misfit
    is_scaled: bool = True  # whether its distances mean something, and not just its ranks
    wl_height: int | None = None
    dependence: int = CLOSURE
    needs: str = TIES  # of the model, without which it is no default
    layer: str = TIES
    # For the largest of many columns: the term at which a graph has it, and a finding.
    finds: Callable[[Graph, Setting], tuple[str, str] | None] | None = None

    @property
    def two_sided(self) -> bool:
        return self.low is not None

    @property
    def reads_weights(self) -> bool:
        return self.layer in (STRONG_TIES, WEIGHTS)

    def of_strong_ties(self) -> "Statistic":
        """Return the same statistic of a weighted graph's strong ties."""
        among, told = " among the strong ties", self.told_by
        return self._replace(
            name=f"strong_{self.name}",
            high=self.high + among,
            low=self.low and self.low + among,
            theme=self.theme if self.theme == KERNELS else STRONG_TIES,
            label=f"{self.label or self.name} (strong ties)",
            explanation=f"{self.explanation} Only the strong ties count.",
            told_by=told and told._replace(words=partial(_added, told.words, among)),
            headings=("", ""),
            shows_hubs=False,
            needs=STRONG_DEGREES if self.dependence == DEGREES else STRONG_TIES,
            layer=STRONG_TIES,
        )

    @property
    def as_counted(self) -> "Statistic":
        """The column whose numbers a reader is told."""
        told = self.told_by
        return Statistic("", told.measure, told.column, layer=self.layer) if told else self

    def taken_from(self, table: Array) -> Array:
        """Return its part of what its measure has computed."""
        column = self.column
        if isinstance(column, str):
            column = self.measure.columns.index(column)  # type: ignore[attr-defined]
        return table[:, column]

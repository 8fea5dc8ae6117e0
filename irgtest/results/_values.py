"""The values that results hold. Words and figures are made from these."""

from collections.abc import Hashable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar, NamedTuple, Self

from irgtest._support.stored import Stored, public
from irgtest._support.typing import Array
from irgtest.graphs._graph import Graph
from irgtest.statistics._catalogue import BUILT_IN


class _ComponentFields(NamedTuple):
    name: str
    statistic: float
    pvalue: float
    adjusted_pvalue: float
    direction: str
    meaning: str


@public
class Component(_ComponentFields):
    """One statistic of an omnibus test.

    Attributes
    ----------
    name : str
        The statistic's name.
    statistic : float
        Its observed value.
    pvalue : float
        Its p-value, had it been the only statistic.
    adjusted_pvalue : float
        Its Westfall-Young p-value, which allows for the others.
    direction : {"high", "low", "none"}
        Which side of the null graphs the value is on; "none" when it is on neither, as for a
        statistic that is constant under the null.
    meaning : str
        That direction in words.
    expected, deviation : float
        The null graphs' mean and standard deviation.
    interval : tuple of two floats
        Their central 95%.
    z : float
        The distance from their mean, in standard deviations.
    theme : str
        What the statistic is about, such as "clustering".
    finding : str or None
        The misfit as a plain count, where there is one that shows it.
    title : str
        The statistic's plain name.
    observed_count, expected_count, count_interval
        The plain number that tables and findings give for it, such as that of the triangles, with
        the null graphs' mean and central 95%. None for a statistic that has no such number.
    steady_z : float
        The z that tables and figures give. It is ``z``, unless that is large only because the null
        graphs hardly vary in a count. It is then the difference in whole counts.
    is_a_sign : bool
        Whether it lies on a side that counts against the model, however slightly.
    wl_height : int or None
        For the gKSS with the Weisfeiler-Lehman kernel, that kernel's height.
    term : str or None
        For ``"terms"``, the interaction or bend that is most wanted, as a formula takes it.
    factor : float or None
        By what factor ``observed_count`` lies outside ``count_interval``; 1 inside it. A count of 0
        is taken for a half. None where there is no such count, or it may be negative.

    Notes
    -----
    It unpacks to the first six, and ``pandas.DataFrame`` takes just those, so use
    `TestResult.to_frame`. The others are None in a result that was stored without them.

    Examples
    --------
    >>> from irgtest import OmnibusTest
    >>> from irgtest.datasets import load_karate
    >>> graph = load_karate()
    >>> result = OmnibusTest(["triangles"], random_state=0).fit(graph).test(graph)
    >>> result.components[0].meaning
    'more triangles than the model allows'
    """

    expected: float | None = None
    interval: tuple[float, float] | None = None
    deviation: float | None = None
    z: float | None = None
    theme: str | None = None
    finding: str | None = None
    observed_count: float | None = None
    expected_count: float | None = None
    count_interval: tuple[float, float] | None = None
    steady_z: float | None = None
    is_a_sign: bool | None = None
    label: str | None = None
    wl_height: int | None = None
    term: str | None = None

    @property
    def factor(self) -> float | None:
        """By what factor its count lies outside the null graphs' central 95%."""
        if self.observed_count is None or self.count_interval is None:
            return None
        numbers = own, low, high = self.observed_count, *self.count_interval
        if min(numbers) < 0 or max(numbers) == float("inf"):
            return None
        larger, smaller = (own, high) if own > high else (max(own, low), own)
        if all(float(each).is_integer() for each in numbers):
            larger, smaller = max(larger, 0.5), max(smaller, 0.5)
        if larger == smaller:
            return 1.0
        return larger / smaller if smaller else None

    @property
    def title(self) -> str:
        """The statistic's plain name."""
        record = BUILT_IN.get(self.name)
        return self.label or (record.label if record else self.name)

    def __new__(cls, *fields: Any, **named: Any) -> Self:
        named.pop("factor", None)  # which follows from the others
        more = {key: named.pop(key) for key in _MORE if key in named}
        component = super().__new__(cls, *fields, **named)
        vars(component).update(more)
        return component

    def _asdict(self) -> dict[str, Any]:
        return super()._asdict() | {key: getattr(self, key) for key in (*_MORE, "factor")}

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | changes)


_MORE = tuple(Component.__annotations__)


@dataclass(frozen=True, eq=False, repr=False)
class ResultValues(Stored):
    """The fields of a `TestResult`."""

    statistic: float
    pvalue: float
    reject: bool = field(init=False)
    alpha: float
    critical_values: tuple[float, float]
    null_distribution: Array
    calibration: str
    method: str
    hypothesis: str
    notes: tuple[str, ...] = ()
    components: tuple[Component, ...] = ()
    degrees_of_freedom: int | None = None
    warnings: tuple[str, ...] = ()
    pvalue_range: tuple[float, float] | None = None
    seed: int | None = None
    version: str | None = None
    used_chain: bool = False
    _: KW_ONLY
    procedure: str = ""
    kind: str | None = None
    model: str | None = None
    held: tuple[str, ...] = ()
    is_exact: bool | None = None
    n_resampled: int | None = None
    groups: str | None = None
    citations: tuple[tuple[str, str], ...] = ()

    _null_words: ClassVar = "null graphs"  # what the observed values are ranked among


@public
class VertexMisfit(NamedTuple):
    """One vertex against the null graphs.

    Attributes
    ----------
    name : hashable
        Its name, or else its position.
    share : float
        Half of the share of each of its pairs.
    degree, triangles : int
        What it has. With arcs, directions are ignored in the triangles and the degree counts
        both ways. With two modes, 4-cycles stand in for triangles.
    expected_degree, expected_triangles : float
        The means over the null graphs.
    degree_residual, triangle_residual : float
        The differences, in standard deviations.
    degree_pvalue, triangle_pvalue : float
        Two-sided, and each adjusted over all vertices.

    Examples
    --------
    >>> from irgtest import GKSSTest
    >>> from irgtest.datasets import load_florentine
    >>> graph = load_florentine()
    >>> medici = GKSSTest(random_state=0).fit(graph).explain(graph)["Medici"]
    >>> medici.degree, round(medici.expected_degree)
    (6, 2)
    """

    name: Hashable
    share: float
    degree: int
    expected_degree: float
    degree_residual: float
    degree_pvalue: float
    triangles: int
    expected_triangles: float
    triangle_residual: float
    triangle_pvalue: float


@public
class PairMisfit(NamedTuple):
    """One pair of a weighted graph against its model.

    Attributes
    ----------
    first, second : hashable
        Its vertices' names, or else their positions. An arc leaves the first.
    weight, expected : float
        What it has, and the model's mean count or fitted weight.
    z : float
        How far apart those are, in about standard deviations. It is positive for a heavy pair.
    pvalue : float or None
        Adjusted over the pairs. None for a `WeightModel`, whose noise may have any tail.

    Examples
    --------
    >>> from irgtest import CountModel, OmnibusTest
    >>> visits = [[40, 3, 2, 4, 3], [2, 5, 3, 2, 4], [3, 2, 4, 5, 3], [1, 4, 3, 3, 5]]
    >>> model = CountModel("edges", distribution="poisson").fit(visits)
    >>> OmnibusTest(random_state=0).fit(model).explain(visits).pair_misfits[0][:3]
    (0, 4, 40.0)
    """

    first: Hashable
    second: Hashable
    weight: float
    expected: float
    z: float
    pvalue: float | None


@public
class Suggestion(NamedTuple):
    """A term that the model lacks, scored against the test's null graphs.

    Attributes
    ----------
    term : str
        As `LogisticModel` takes it.
    z : float
        How far the term's total is from the null graphs', in standard deviations. For a term
        with several columns, such as ``sociality``, how far their spread is.
    adjusted_pvalue : float
        Adjusted over the suggestions. It is no part of the test's p-value.

    Examples
    --------
    >>> from irgtest import IRGModel, OmnibusTest
    >>> from irgtest.datasets import load_karate
    >>> graph = load_karate()
    >>> test = OmnibusTest(model=IRGModel("chung_lu"), random_state=0).fit(graph)
    >>> test.explain(graph).suggestions[0].term
    'nodematch(faction)'
    """

    term: str
    z: float
    adjusted_pvalue: float


@dataclass(frozen=True, eq=False, repr=False)
class ExplanationValues(Stored):
    """The fields of an `Explanation`."""

    statistic: float
    kernel: str
    calibration: str
    vertices: tuple[VertexMisfit, ...]
    names: tuple[Hashable, ...]
    pairs: Array
    pair_shares: Array
    _graph: Graph
    motif: str = "triangles"
    suggestions: tuple[Suggestion, ...] = ()
    alpha: float = 0.05
    layer: str = "ties"
    pair_misfits: tuple[PairMisfit, ...] = ()

    @property
    def unusual(self) -> tuple[VertexMisfit, ...]:
        """The vertices whose degree or triangles are off at the test's level, after adjustment."""
        return tuple(
            vertex
            for vertex in self.vertices
            if min(vertex.degree_pvalue, vertex.triangle_pvalue) <= self.alpha
        )

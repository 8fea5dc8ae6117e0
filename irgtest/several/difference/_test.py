"""Test whether sets of graphs, or two graphs, differ."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from irgtest._support.checks import check_choice, check_integer, check_real, listed
from irgtest._support.estimator import GraphEstimator
from irgtest._support.memory import memory_explained
from irgtest._support.seeds import draw_seeds, generator, root_seed
from irgtest._support.stored import public
from irgtest._support.typing import Array, GraphsLike, RandomState
from irgtest.inference._combining import combined_fields, direction_of, phrase_of
from irgtest.inference._engine import Runner
from irgtest.inference._pvalues import adjusted_within, combine
from irgtest.inference._verdict import remarks, too_few
from irgtest.inference.procedures._omnibus import StatisticLike
from irgtest.results._findings import spelled_number
from irgtest.results._values import Component
from irgtest.results._wording import in_a_sentence
from irgtest.several.difference._arrangements import Arrangements
from irgtest.several.difference._evidence import Evidence, Suspects
from irgtest.several.difference._explanation import Difference, DifferenceExplanation
from irgtest.several.difference._measuring import chosen, measured
from irgtest.several.difference._result import DifferenceResult
from irgtest.several.difference._samples import Samples, checked_samples
from irgtest.several.difference._sets import add_kernels, add_numbers, add_pairs
from irgtest.several.difference._two_graphs import exchanged_evidence
from irgtest.statistics._battery import ANY_LOAD
from irgtest.statistics._comparing import effect_size
from irgtest.statistics._measure import Statistic

_MOST_GRAPHS_FOR_A_KERNEL = 5000  # by default; its time and memory grow as their square
_OF_SETS = "The graphs were permuted among the sets, so the test is exact for independent graphs."
_OF_PAIRED = (
    "Each subject's graphs were permuted among the sets, so the test is exact for independent "
    "subjects."
)
_OF_TWO_GRAPHS = (
    "Each pair's two values were exchanged at random. The test assumes independent pairs, and is "
    "then exact. Where ties depend on each other, as in triangles, two graphs from one process can "
    "be rejected."
)


@public
@dataclass(eq=False, repr=False)
class DifferenceTest(GraphEstimator):
    """Test whether two or more sets of graphs differ, or two graphs on the same vertices.

    It needs no model and no ``fit``. The graphs must be of one kind, but may differ in size. If
    they have the edge attribute ``weight``, or are matrices of weights, those are compared too.

    Parameters
    ----------
    statistics : list, optional
        As for `OmnibusTest`. A name stands for its plain number, such as the count of triangles,
        and a kernel for its mean discrepancy. The default is every name for the graphs' kind, and
        for sets ``WLKernel(h=2)``.
    paired : bool, default=False
        Whether each set has one graph of each subject. Lists are matched by position, and mappings
        by their keys.
    same_vertices : bool, optional
        Whether all the graphs are on the same vertices, which are then matched by name, or else by
        position. Their pairs and vertices are then compared too, whatever ``statistics`` is. By
        default they are if all have the same names, other than the integers from 0.
    n_simulations : int, default=999
        The number of permutations.
    alpha, n_jobs, random_state, progress
        As for `GKSSTest`.

    Notes
    -----
    **Hypothesis.** All the graphs were drawn from one distribution, in which ties may depend on
    each other in any way. Two single graphs have independent pairs, each with one law in both.

    **Statistic.** Each graph is measured once. With the normal scores x of a statistic over all the
    graphs, two sets of the sizes a and b give::

        z = (mean of x in the second - mean in the first) / (sd(x) * sqrt(1 / a + 1 / b))

    More sets give the sum of such squares. The same z of every pair and every degree gives the
    largest pair, the sum over all, the largest connected set, and the furthest vertex.

    **Algorithm.** The graphs are permuted among the sets, and the statistics are combined as in
    `OmnibusTest`. Two single graphs exchange each pair's values instead. Both are exact.

    Examples
    --------
    >>> from irgtest import DifferenceTest, IRGModel
    >>> plain = IRGModel.from_blocks([30], [[0.25]]).sample(12, random_state=0)
    >>> split = IRGModel.from_blocks([15, 15], [[0.45, 0.06], [0.06, 0.45]]).sample(12, 0)
    >>> test = DifferenceTest(random_state=0)
    >>> test.test(plain, split).reject, test.test(plain[:6], plain[6:]).reject
    (True, False)
    """

    statistics: StatisticLike | Iterable[StatisticLike] | None = None
    _: KW_ONLY
    paired: bool = False
    same_vertices: bool | None = None
    n_simulations: int = 999
    alpha: float = 0.05
    n_jobs: int | None = None
    random_state: RandomState = None
    progress: bool | str = "auto"

    def test(self, *samples: GraphsLike) -> DifferenceResult:
        """Test whether the sets differ.

        Parameters
        ----------
        *samples : lists of graphs, or mappings from names to them
            Two or more sets. Or two single graphs on the same vertices.

        Returns
        -------
        DifferenceResult
            A `TestResult` that also says what differs.
        """
        check_choice("paired", self.paired, (True, False))
        check_choice("same_vertices", self.same_vertices, (None, True, False))
        count = check_integer("n_simulations", self.n_simulations, 1)
        alpha, root = check_real("alpha", self.alpha, 0, 1), root_seed(self.random_state)
        runner = Runner.checked(self.n_jobs, self.progress)
        checked = checked_samples(samples, self.paired, self.same_vertices)
        graphs, warnings = checked.graphs, list(checked.warnings)
        has_kernel = not checked.are_two_graphs and len(graphs) <= _MOST_GRAPHS_FOR_A_KERNEL
        statistics, kernels = chosen(self.statistics, graphs[0], has_kernel)
        if checked.is_weighted and not checked.same_vertices:
            warnings += _doubts_of_weights(statistics)
        if 1 / (count + 1) > alpha:
            warnings.append(too_few(count, 1 / (count + 1), alpha))
        with memory_explained("This test", "Use fewer graphs or statistics."):
            if checked.are_two_graphs:
                seeds = draw_seeds(root, "exchanges", count + 1)
                evidence = exchanged_evidence(graphs, statistics, kernels, seeds, runner)
            else:
                rng, evidence = generator(root, "permutations"), Evidence()
                arrangements = Arrangements.drawn(checked.sizes, self.paired, count, rng)
                warnings += _doubts_of_sizes(arrangements, alpha)
                table = measured(graphs, statistics, int(draw_seeds(root, "measure", 1)[0]), runner)
                add_numbers(evidence, arrangements, statistics, table)
                add_kernels(evidence, arrangements, kernels, graphs)
                if checked.same_vertices:
                    add_pairs(evidence, arrangements, graphs)
        return _result(evidence, checked, self.paired, alpha, root, warnings)

    def explain(self, *samples: GraphsLike) -> DifferenceExplanation:
        """Name the statistics, vertices and pairs that differ, with the family-wise error held.

        Parameters
        ----------
        *samples : lists of graphs, or mappings from names to them
            As for `test`, whose result also has this as its ``explanation``.

        Returns
        -------
        DifferenceExplanation
            What differs at the level ``alpha``.
        """
        return self.test(*samples).explanation


def _doubts_of_weights(statistics: Sequence[Statistic]) -> list[str]:
    if any(each.reads_weights or each.measure.cost(ANY_LOAD, 1).opaque for each in statistics):
        return []
    return [
        "The graphs have weights, but these statistics see only their ties. The default statistics "
        "compare the weights too."
    ]


def _doubts_of_sizes(arrangements: Arrangements, alpha: float) -> list[str]:
    if arrangements.n_distinct >= 1 / alpha:
        return []
    return [
        f"The sets are too small to reject at level {alpha:g}: their graphs can be arranged in "
        f"just {arrangements.n_distinct:,} ways, so the p-value is at least "
        f"about {1 / arrangements.n_distinct:.2g}. Give more graphs."
    ]


def _hypothesis(samples: Samples, paired: bool) -> tuple[str, str, str]:
    """Return the test's name, its hypothesis, and the note on its calibration."""
    sort = samples.graphs[0].kind.title
    if samples.is_weighted:
        sort = f"weighted {sort}"
    if samples.are_two_graphs:
        words = f"The two {sort} graphs have independent pairs, each with one law in both."
        return "Difference test of two graphs", words, _OF_TWO_GRAPHS
    n_vertices = samples.graphs[0].n_vertices
    where = f" on the same {n_vertices:,} vertices" if samples.same_vertices else ""
    if paired:
        words = f"Each subject's {len(samples.sizes)} {sort} graphs{where} are exchangeable."
        return f"Paired difference test of {samples.sizes[0]:,} subjects", words, _OF_PAIRED
    sizes = listed([f"{size:,}" for size in samples.sizes])
    words = f"All the {sort} graphs{where} were drawn from one distribution."
    return f"Difference test of {sizes} graphs", words, _OF_SETS


def _result(
    evidence: Evidence, samples: Samples, paired: bool, alpha: float, seed: int, warnings: list[str]
) -> DifferenceResult:
    # A difference is ranked by its size, so that the order of the sets cannot matter.
    signed, statistics = np.column_stack(evidence.columns), evidence.statistics
    table = np.where([each.two_sided for each in statistics], np.abs(signed), signed)
    fields = combined_fields(table, [each._replace(low=None) for each in statistics], alpha)
    rows = zip(fields.pop("components"), statistics, signed.T, strict=True)
    components = tuple(_told(*row, evidence) for row in rows)
    method, hypothesis, note = _hypothesis(samples, paired)
    return DifferenceResult(
        alpha=alpha,
        calibration="permutation",
        method=method,
        hypothesis=hypothesis,
        components=components,
        kind=samples.graphs[0].kind.title,
        is_exact=True,
        seed=seed,
        set_sizes=samples.sizes,
        paired=paired,
        same_vertices=samples.same_vertices,
        means=evidence.means,
        explanation=_explanation(evidence, table, components, samples, alpha),
        **remarks(
            warnings, [note, *samples.notes], (each.citation for each in evidence.statistics)
        ),
        **fields,
    )


def _told(
    component: Component, statistic: Statistic, signed: Array, evidence: Evidence
) -> Component:
    """Say what a component means between sets, and give a number's sign and means."""
    if statistic.two_sided:
        direction = direction_of(signed[0])
        component = component._replace(
            statistic=float(signed[0]),
            direction=direction,
            is_a_sign=direction != "none",
            **effect_size(signed)._asdict(),
        )
    meaning = phrase_of(statistic, component.direction) or "no sign of a difference"
    if (means := evidence.means.get(component.name)) is None:
        return component._replace(meaning=meaning)
    digits = next(
        (each for each in range(3, 9) if len({spelled_number(mean, each) for mean in means}) > 1), 3
    )
    against = " against ".join(spelled_number(mean, digits) for mean in means)
    if len(means) == 2 and signed[0] * (means[1] - means[0]) < 0:
        against += f" in the mean, but by ranks it is {meaning}"
    return component._replace(meaning=meaning, finding=f"{in_a_sentence(component)}: {against}")


def _explanation(
    evidence: Evidence,
    table: Array,
    components: Sequence[Component],
    samples: Samples,
    alpha: float,
) -> DifferenceExplanation:
    statistics = evidence.statistics
    combined = combine(table, [False] * len(statistics), [each.is_scaled for each in statistics])
    column_of = {each.name: column for each, column in zip(statistics, table.T, strict=True)}

    def differing(listed: Sequence[Suspects]) -> tuple[Difference, ...]:
        """Name those that any of some columns finds. All list the same suspects."""
        if not listed:
            return ()
        pvalues = np.min(
            [adjusted_within(each.values, column_of[each.column], combined) for each in listed],
            axis=0,
        )
        _, names, values, means = listed[0]
        order = np.lexsort([-values, pvalues])[: np.count_nonzero(pvalues <= alpha)]
        return tuple(
            Difference(names[i], tuple(means[:, i].tolist()), float(pvalues[i]))
            for i in order.tolist()
        )

    numbers = [
        each for each in components if each.name in evidence.means and each.adjusted_pvalue <= alpha
    ]
    numbers.sort(key=lambda each: (each.adjusted_pvalue, -abs(each.z or 0)))
    return DifferenceExplanation(
        tuple(
            Difference(each.title, evidence.means[each.name], each.adjusted_pvalue)
            for each in numbers
        ),
        differing(evidence.vertices),
        differing(evidence.pairs),
        differing(evidence.connected_sets),
        names=tuple(samples.graphs[0].vertices) if samples.same_vertices else (),
        alpha=alpha,
    )

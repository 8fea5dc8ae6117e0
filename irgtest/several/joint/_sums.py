"""Add up the networks' tables of statistics, in memory that does not grow with their number.

In each table the rows are exchangeable, and the tables are independent. So the rows of their sum
are exchangeable too, if each table is first rescaled in a way that treats all its rows alike.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from irgtest._support.typing import Array
from irgtest.inference._combining import combined_fields, phrase_of
from irgtest.inference._pvalues import standardise
from irgtest.inference._suggestions import Scored, ranked
from irgtest.results._values import Component, Suggestion
from irgtest.statistics._comparing import TIE_TOLERANCE, all_tie, effect_size, normal_scores
from irgtest.statistics._measure import NO_MEASURE, Statistic

# The last component. Like the others here it is only words.
STANDS_OUT = Statistic(
    "one network",
    NO_MEASURE,
    high="a network further off",
    theme="one network",
    label="Furthest network",
)
# The second largest of some hundred normal scores is about this share of sqrt(2 log n).
_RUNNER_UP = 0.77


class Sums:
    """The sums find a misfit that all networks share. Each row's largest score finds a far one."""

    def __init__(self) -> None:
        self.z: list[dict[str, float]] = []  # of each network, by statistic
        # By name, since a network that has dropped a term may lack a statistic.
        self._statistics: dict[str, Statistic] = {}
        self._own_largest: list[float] = []
        self._sums: dict[str, Array] = {}
        self._largest = np.zeros(1)

    def add(self, table: Array, statistics: Sequence[Statistic]) -> None:
        """Take in one network's table, whose row 0 is the observed graph."""
        varies = np.array([not all_tie(column) for column in table.T])
        by_rank = np.column_stack([normal_scores(column) for column in table.T])
        for statistic, column in zip(statistics, by_rank.T, strict=True):
            self._statistics.setdefault(statistic.name, statistic)
            self._sums[statistic.name] = self._sums.get(statistic.name, 0) + column
        finite = np.nan_to_num(table, posinf=1e100, neginf=-1e100)
        # A count that is nearly always the same would make any other value seem very far.
        is_count = (finite == np.rint(finite)).all(axis=0)
        scores = standardise(finite, added_variance=is_count.astype(float)) * varies
        scores = np.where([each.is_scaled for each in statistics], scores, by_rank)
        is_two_sided = [each.two_sided for each in statistics]
        largest = _tamed(np.where(is_two_sided, np.abs(scores), scores)).max(axis=1)
        self._largest = np.maximum(self._largest, largest)
        self._own_largest.append(float(largest[0]))
        z = np.array([effect_size(column).z for column in table.T])
        z = np.where(np.isfinite(z), z, standardise(finite)[0])
        self.z.append(dict(zip((each.name for each in statistics), z.tolist(), strict=True)))

    def adjusted_pvalues(self) -> list[float]:
        """Rank each network's largest score among the largest of any network, in each row."""
        least = np.array(self._own_largest) * (1 - TIE_TOLERANCE)
        return [float((self._largest >= each).mean()) for each in least]

    def combined(self, alpha: float) -> dict[str, Any]:
        """Return the fields of the result: a component for each sum, and the largest score."""
        self.z = [dict.fromkeys(self._sums, 0.0) | each for each in self.z]
        sums = np.column_stack(list(self._sums.values())) / len(self.z) ** 0.5
        table = np.column_stack([sums, self._largest])
        statistics = [each._replace(is_scaled=True) for each in self._statistics.values()]
        fields = combined_fields(table, [*statistics, STANDS_OUT], alpha)
        *of_sums, largest = fields["components"]
        return fields | {"components": (*map(self._with_finding, of_sums, statistics), largest)}

    def _with_finding(self, component: Component, statistic: Statistic) -> Component:
        if not (phrase := phrase_of(statistic, component.direction)):
            return component
        sign = 1 if component.direction == "high" else -1
        count = sum(sign * z[statistic.name] > 0 for z in self.z)
        return component._replace(finding=f"{phrase}, in {count:,} of {len(self.z):,}")


class Wants:
    """The same sums for the terms that the model lacks."""

    def __init__(self) -> None:
        self._sums: dict[str, Scored] = {}

    def add(self, found: Sequence[Scored]) -> None:
        for each in found:
            before = self._sums.get(each.label, each._replace(values=np.zeros(1)))
            values = before.values + normal_scores(each.values)
            self._sums[each.label] = Scored(
                each.label, values, before.is_two_sided or each.is_two_sided
            )

    def ranked(self) -> tuple[Suggestion, ...]:
        return ranked(list(self._sums.values()))


def _tamed(scores: Array) -> Array:
    """Shrink the columns whose second largest score is beyond what normal ones would have.

    On a small network some statistics have long tails. Among many networks, one of those would
    always be far out by chance, and would hide a network that is truly off.
    """
    usual = _RUNNER_UP * np.sqrt(2 * np.log(len(scores)))
    return np.asarray(scores / np.maximum(1, np.sort(scores, axis=0)[-2] / usual))

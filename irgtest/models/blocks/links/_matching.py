"""The weights and rates that expect given counts, under the model's own link.

The paper's estimates set the rates x to the counts, though p is less than x. That error stays
however many graphs are pooled, so null graphs must not be drawn from them.
"""

from dataclasses import replace

import numpy as np

from irgtest._support.cancel import checkpoint
from irgtest._support.typing import Array
from irgtest.graphs._probabilities import Probabilities
from irgtest.models._counts import Counts

_MOST_STEPS = 60  # a hub that has every edge would ask for an endless weight
_TOLERANCE = 0.02  # in standard deviations of one graph's degrees


def expecting(counts: Counts, start: Probabilities) -> Probabilities:
    """Scale the weights and the rates in turn, by what their counts lack."""
    law = start
    for _ in range(_MOST_STEPS):
        checkpoint()
        expected = law.expected_counts(law.blocks, len(law.rates))
        expected = expected + np.triu(expected, 1).T
        law = replace(law, rates=law.rates * _ratio(counts.totals, expected))
        degrees = law.row_sums.mean
        if (np.abs(degrees - counts.degrees) <= _TOLERANCE * np.sqrt(degrees + 1)).all():
            break
        law = replace(law, theta=law.theta * _ratio(counts.degrees, degrees))
    return law


def _ratio(wanted: Array, expected: Array) -> Array:
    return np.divide(wanted, expected, out=np.ones(expected.shape), where=expected > 0)

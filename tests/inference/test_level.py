"""The level on a few small models, and that of the paper's test under a true fixed null."""

import numpy as np
import pytest
from examples import problem
from oracles import binomial_error

from benchmarks.level.small_models import CELLS, rejection_rates
from irgtest import GKSSTest, IRGModel
from irgtest.power import estimate_power


@pytest.mark.parametrize(
    "options", [{}, {"resample": 0.25}, {"resample": 20, "resample_scheme": "stratified"}], ids=str
)
def test_level_under_a_true_fixed_null(options):
    case, runs = problem(12, 0.3, 2, seed=0), 1500
    model = IRGModel.from_probabilities(case.p, case.groups)
    test = GKSSTest(n_simulations=39, **options).fit(model)
    found = estimate_power(test, model, runs, random_state=0)
    assert abs(found.power - 0.05) < 3 * binomial_error(0.05, runs)
    assert abs(np.mean(found.pvalues <= 0.5) - 0.5) < 3 * binomial_error(0.5, runs)


@pytest.mark.parametrize(
    "cell", [cell for cell in CELLS if cell.n <= 30], ids=lambda cell: cell.name
)
def test_level_when_the_model_is_estimated(cell):
    runs = 400
    for rate in rejection_rates(cell, runs, n_simulations=39, n_jobs=1):
        assert 0 < rate < 0.05 + 3 * binomial_error(0.05, runs)

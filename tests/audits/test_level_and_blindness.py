"""The quick forms of the audits in benchmarks/level/audits.py, on seeds of their own."""

import numpy as np
import pytest
from oracles import binomial_error

from benchmarks.level import audits

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def outcomes(trial, key, runs):
    return np.array([trial(np.random.default_rng([key, seed]))[1:] for seed in range(runs)])


def test_true_models_of_random_designs_all_fit_and_are_rejected_at_about_the_level():
    rejected, _ = outcomes(audits.level_trial, 2001, 200).mean(axis=0)
    assert 0 < rejected < 0.05 + 3 * binomial_error(0.05, 200)


def test_gross_effects_that_random_models_lack_are_seen():
    seen, varies = outcomes(audits.blindness_trial, 2002, 35).mean(axis=0)
    assert varies == 1
    assert seen > 0.9 - 2 * binomial_error(0.9, 35)


def test_latent_and_simulated_models_hold_no_planted_total():
    _, varies = outcomes(audits.other_blindness_trial, 2004, 4).mean(axis=0)
    assert varies == 1


@pytest.mark.parametrize("trial", [audits.count_trial, audits.amount_trial])
def test_true_models_of_weights_are_rejected_at_about_the_level(trial):
    rejected, _ = outcomes(trial, 2005, 80).mean(axis=0)
    assert rejected < 0.05 + 3 * binomial_error(0.05, 80)


def test_gross_effects_on_the_weights_are_seen():
    seen, varies = outcomes(audits.weighted_blindness_trial, 2006, 15).mean(axis=0)
    assert varies == 1
    assert seen > 0.9 - 2 * binomial_error(0.9, 15)

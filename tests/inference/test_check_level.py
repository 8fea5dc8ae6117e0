"""check_level, and the null graphs of a pooled estimate."""

import json
import pickle

import igraph
import numpy as np
import pytest
from oracles import binomial_error
from sklearn.frozen import FrozenEstimator

from irgtest import (
    GKSSTest,
    IRGModel,
    LatentSpaceModel,
    LogisticModel,
    OmnibusTest,
    SimulatedModel,
    check_level,
)
from irgtest.cli import main
from irgtest.datasets import load_florentine, load_karate
from irgtest.exceptions import ValidityWarning
from irgtest.graphs.inputs._convert import as_graph
from irgtest.inference._refits import Refits

KARATE = load_karate()
QUICK = {"n_simulations": 19, "random_state": 0}


def test_an_exact_test_has_its_nominal_level():
    test = OmnibusTest(["triangles", "wedges"], model=IRGModel("sbm", "faction"), **QUICK)
    level = check_level(test, KARATE, n_repeats=400, random_state=0)
    assert level.power == pytest.approx(0.05, abs=3 * binomial_error(0.05, 400))
    assert "agrees with the nominal level" in str(level)


def test_an_estimate_that_is_taken_as_known_is_found_out():
    other = IRGModel("chung_lu").fit(KARATE).sample(random_state=0)
    test = OmnibusTest(model=IRGModel("chung_lu"), **QUICK).fit(other)
    level = check_level(test, KARATE, n_repeats=40, random_state=0)
    assert level.interval[0] > 0.05
    assert "do not trust a rejection" in str(level)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "model",
    [IRGModel("dcsbm", n_groups=2), LatentSpaceModel(), LogisticModel("absdiff(wealth)")],
    ids=repr,
)
def test_one_seed_gives_one_level_for_any_number_of_workers(model):
    graph, test = load_florentine(), OmnibusTest(["triangles"], model=model, **QUICK)
    one, two = (check_level(test, graph, n_repeats=4, n_jobs=n, random_state=1) for n in (1, 2))
    assert one.pvalues.tolist() == two.pvalues.tolist()
    assert len(set(one.pvalues)) > 1


def test_a_fitted_test_is_left_as_it_was():
    test = GKSSTest(n_simulations=39, random_state=0).fit(IRGModel("chung_lu").fit(KARATE))
    before = test.test(KARATE).to_dict()
    check_level(test, KARATE, n_repeats=2)
    assert (test.test(KARATE).to_dict(), test.progress) == (before, "auto")


@pytest.mark.parametrize(
    ("test", "n_repeats", "message"),
    [
        (OmnibusTest(), 0, "n_repeats must be an integer of at least 1"),
        (OmnibusTest(model=FrozenEstimator(IRGModel().fit(KARATE))), 5, "frozen"),
        (OmnibusTest().fit(IRGModel.from_blocks([34], [[0.1]])), 5, "fully specified"),
        (OmnibusTest(model=SimulatedModel([KARATE])), 5, "SimulatedModel"),
    ],
)
def test_what_cannot_be_repeated_is_refused(test, n_repeats, message):
    with pytest.raises(ValueError, match=message):
        check_level(test, KARATE, n_repeats=n_repeats)


@pytest.mark.parametrize(("family", "is_approximate"), [("sbm", False), ("dcsbm", True)])
def test_a_result_names_it_just_where_the_level_is_approximate(family, is_approximate):
    result = OmnibusTest(model=IRGModel(family, "faction"), **QUICK).fit(KARATE).test(KARATE)
    assert ("check_level" in str(result)) == is_approximate
    assert "check_level" not in result.methods_text()


def test_the_command_prints_the_level(capsys):
    words = ["karate", "--model", "chung_lu", "--check-level", "--simulations", "19", "--jobs", "1"]
    assert main(words) == 0
    assert "of 20 graphs from the fit" in " ".join(capsys.readouterr().out.split())
    assert main([*words, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["level"]["n_repeats"] == 20


@pytest.mark.filterwarnings("ignore:The likelihood has no maximum")
@pytest.mark.parametrize(
    ("model", "n_pooled"), [(LogisticModel("sociality"), 2), (IRGModel("dcsbm"), 60)], ids=repr
)
def test_a_pooled_estimates_error_is_in_its_null_graphs(model, n_pooled):
    """Two graphs leave a large error, and sixty the bias of the paper's estimate."""
    weights = np.exp(np.random.default_rng(0).normal(0, 0.3, 80))
    x = 0.3 * np.outer(weights, weights)
    truth = IRGModel.from_probabilities(x / (1 + x) if n_pooled == 2 else -np.expm1(-x))

    def mean_z(calibration):
        scores = []
        for seed in range(12):
            new, *pool = truth.sample(1 + n_pooled, random_state=seed)
            options = {"calibration": calibration, "n_simulations": 39, "random_state": seed}
            test = OmnibusTest(["edges", "degree_variance"], model=model, **options)
            scores.append([each.z for each in test.fit(pool).test(new).components])
        return np.abs(np.mean(scores, axis=0)).max()

    assert mean_z("auto") < 3 / 12**0.5 < mean_z("fixed")


@pytest.mark.filterwarnings("ignore:The likelihood has no maximum")
def test_many_pooled_blocks_are_evened_out_or_warned_of():
    truth = IRGModel.from_blocks([10] * 30, np.full((30, 30), 0.02))

    def result(model, seed):
        new, *pool = truth.sample(3, random_state=seed)
        test = OmnibusTest(["largest_eigenvalue"], model=model, n_simulations=39, random_state=seed)
        return test.fit(pool).test(new)

    scores = [result(IRGModel("sbm", "group"), seed).components[0].z for seed in range(8)]
    assert abs(np.mean(scores)) < 3 / 8**0.5
    truth = IRGModel.from_blocks([10] * 8, np.full((8, 8), 0.04))
    with pytest.warns(ValidityWarning, match="rest on few edges"):
        result(LogisticModel("nodemix(group)"), 0)


def test_pooled_groups_that_were_found_are_drawn_anew_for_each_model():
    pool = IRGModel.from_blocks([30, 30], [[0.12, 0.05], [0.05, 0.12]]).sample(3, random_state=0)
    model = pickle.loads(pickle.dumps(IRGModel(n_groups=2, random_state=0).fit(pool)))._fitted()
    for each in model, model.without(as_graph(pool[0]), [0]):
        laws = each.plausible_laws(np.arange(24, dtype=np.uint64))
        assert len({law.blocks.tobytes() for law in laws}) == 10


def test_the_repeats_have_hubs_as_large_as_the_graphs_own():
    graph = igraph.Graph.Star(200) | igraph.Graph.Ring(200)
    refits = Refits.of(OmnibusTest(model=IRGModel("dcsbm")), graph, 0)
    assert np.mean([each.degrees[0] for each in refits._drawn(0, 20)]) > 190


def test_a_test_that_can_never_reject_is_warned_of():
    with pytest.warns(ValidityWarning, match="too small ever to reject"):
        check_level(OmnibusTest(n_simulations=9), KARATE, n_repeats=1)

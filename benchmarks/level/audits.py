"""Look for wrong answers on designs that are drawn at random.

level: how often a true model is rejected at 5%. blindness: how often a gross misfit is seen.
sameness: whether one network gives one answer in every form. The tests run each in a quick form.
"""

import os
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np

from benchmarks._study import main, trials
from benchmarks.level._designs import true_latent, true_model, true_simulated
from benchmarks.level._misfits import false_model
from benchmarks.level._weighted import false_weighted_model, true_amounts, true_counts
from irgtest import LatentSpaceModel, OmnibusTest, SimulatedModel


def is_rightly_refused(error):
    """Tell the error for a term that chance has made constant or collinear, or for such weights."""
    return str(error).endswith(("Drop it.", "column or attribute.", "test. Use fewer terms."))


def fitted_design(design, rng, n_simulations):
    """Draw designs until one can be fitted. Return its test, its graph and the rest of it."""
    while True:
        try:
            model, graph, *rest = design(rng)
            test = OmnibusTest(n_simulations=n_simulations, random_state=rng, progress=False)
            return test.set_params(model=model).fit(graph), graph, *rest
        except ValueError as error:
            if not is_rightly_refused(error):
                raise


def level_trial(rng, design=true_model, n_simulations=19):
    """Return a design's traits, whether its true model is rejected, and whether the test warns."""
    test, graph, traits = fitted_design(design, rng, n_simulations)
    result = test.test(graph)
    traits = traits | {"p-value": "exact" if result.is_exact else "approximate"}
    return traits, result.reject, bool(result.warnings)


def latent_trial(rng):
    return level_trial(rng, true_latent)


def count_trial(rng):
    return level_trial(rng, true_counts)


def amount_trial(rng):
    return level_trial(rng, true_amounts)


def simulated_trial(rng):
    return level_trial(rng, true_simulated, 199)


def _matrix_of(graph):
    return np.array(graph.get_adjacency(attribute=next(iter(graph.es.attributes()), None)).data)


def blindness_trial(rng, design=false_model):
    """Return the traits, whether the misfit is seen, and whether the planted total varies."""
    test, graph, total, traits = fitted_design(design, rng, 39)
    totals = [total(_matrix_of(each)) for each in test.null_graphs(graph, 8)]
    varies = np.ptp(totals) > 1e-9 * np.abs(totals).max()
    return traits, test.test(graph).reject and varies, varies


def false_other_model(rng):
    """Give a false logistic model a latent space too, or hand it over as simulated graphs."""
    model, graph, total, traits = false_model(rng)
    if rng.random() < 0.5:
        other, name = LatentSpaceModel(**model.get_params()), "latent space"
    else:
        other, name = SimulatedModel(model.fit(graph).sample, same_vertices=True), "simulated"
    return other, graph, total, {"model": name, name: traits["planted"]}


def other_blindness_trial(rng):
    return blindness_trial(rng, false_other_model)


def weighted_blindness_trial(rng):
    return blindness_trial(rng, false_weighted_model)


def by_trait(outcomes):
    """Yield the number of runs and the mean outcomes, for each value of each trait and in all."""
    strata = defaultdict(list)
    for traits, *values in outcomes:
        for stratum in traits.items():
            strata[stratum].append(values)
    strata["~", "all"] = [values for _, *values in outcomes]
    for (trait, value), rows in sorted(strata.items()):
        rates = (f"{rate:.3f}" for rate in np.mean(rows, axis=0))
        yield trait.strip("~").capitalize(), value, f"{len(rows):,}", *rates


def sameness_rows(runs):
    test = Path(__file__).parents[2] / "tests" / "audits" / "test_sameness.py"
    environment = os.environ | {"IRGTEST_SAMENESS_EXAMPLES": str(runs)}
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", test], env=environment, check=False
    )
    yield (["the same" if done.returncode == 0 else "they differ: see above"])


if __name__ == "__main__":
    main(
        __doc__,
        {
            "level": (
                "Level: {runs} runs, 19 null graphs",
                ["Trait", "Value", "Runs", "Rejected", "Warned"],
                lambda runs: by_trait(trials("level audit", level_trial, runs)),
                16_000,
            ),
            "latent": (
                "Level of latent spaces: {runs} runs, 19 null graphs",
                ["Trait", "Value", "Runs", "Rejected", "Warned"],
                lambda runs: by_trait(trials("latent audit", latent_trial, runs)),
                3200,
            ),
            "simulated": (
                "Level of simulated models: {runs} runs, 199 null graphs",
                ["Trait", "Value", "Runs", "Rejected", "Warned"],
                lambda runs: by_trait(trials("simulated audit", simulated_trial, runs)),
                2000,
            ),
            "counts": (
                "Level of CountModel: {runs} runs, 19 null graphs",
                ["Trait", "Value", "Runs", "Rejected", "Warned"],
                lambda runs: by_trait(trials("count audit", count_trial, runs)),
                3000,
            ),
            "amounts": (
                "Level of WeightModel: {runs} runs, 19 null graphs",
                ["Trait", "Value", "Runs", "Rejected", "Warned"],
                lambda runs: by_trait(trials("amount audit", amount_trial, runs)),
                3000,
            ),
            "weights": (
                "Blindness of the models of weights: {runs} runs, 39 null graphs",
                ["Trait", "Value", "Runs", "Seen", "The total varies"],
                lambda runs: by_trait(trials("weights blindness", weighted_blindness_trial, runs)),
                400,
            ),
            "others": (
                "Blindness of latent and simulated models: {runs} runs, 39 null graphs",
                ["Trait", "Value", "Runs", "Seen", "The total varies"],
                lambda runs: by_trait(trials("other blindness", other_blindness_trial, runs)),
                300,
            ),
            "blindness": (
                "Blindness: {runs} runs, 39 null graphs",
                ["Trait", "Value", "Runs", "Seen", "The total varies"],
                lambda runs: by_trait(trials("blindness audit", blindness_trial, runs)),
                1500,
            ),
            "sameness": ("Sameness: {runs} networks", ["The answers"], sameness_rows, 1000),
        },
    )

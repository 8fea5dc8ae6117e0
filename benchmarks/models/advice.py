"""How good the suggestions, the ladder and the bands are, and what they cost."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy import special
from threadpoolctl import threadpool_limits

from benchmarks._report import best_of_turns
from benchmarks._study import draw, main, rates
from irgtest import GKSSTest, OmnibusTest, WLKernel, compare_models, write_report
from irgtest.datasets import fetch_lazega
from irgtest.inference._curves import diagnostic_curves

N = 60


def with_decoys(truth, rng):
    """Three categories and three numbers, of which at most one matters."""
    values = {f"c{levels}": rng.integers(levels, size=N) for levels in (2, 3, 4)}
    values |= {"x1": rng.normal(size=N), "x2": rng.lognormal(size=N), "x3": rng.random(N)}
    effects = rng.normal(0, 1, N)
    log_odds = {
        "edges": np.zeros((N, N)),
        "nodematch(c3)": 0.8 * np.equal.outer(values["c3"], values["c3"]),
        "absdiff(x1)": 0.6 - 0.6 * np.abs(np.subtract.outer(values["x1"], values["x1"])),
        "sociality": np.add.outer(effects, effects) * 1.5 + 1,
    }[truth]
    return draw(special.expit(log_odds - 2.2), rng, **values)


def fitted(graph, rng, count):
    return GKSSTest(WLKernel(1), n_simulations=count, random_state=rng, progress=False).fit(graph)


def suggestion_rows(runs):
    def trial(truth, rng):
        graph = with_decoys(truth, rng)
        first = fitted(graph, rng, 99).explain(graph).suggestions[0]
        return first.adjusted_pvalue <= 0.05 if truth == "edges" else first.term == truth

    yield rates("With decoys alone, any is significant", partial(trial, "edges"), 5 * runs)
    for truth in "nodematch(c3)", "absdiff(x1)":
        yield rates(f"{truth} comes first", partial(trial, truth), runs)


def ladder_rows(runs):
    def trial(truth, rng):
        test = OmnibusTest(["edges"], n_simulations=19)
        return (
            compare_models(with_decoys(truth, rng), test=test, random_state=rng).best.name == truth
        )

    return (
        rates(each, partial(trial, each), runs)
        for each in ("edges", "nodematch(c3)", "absdiff(x1)", "sociality")
    )


def band_rows(runs):
    def trial(rng):
        graph = with_decoys("edges", rng)
        test = fitted(graph, rng, 39)
        curves = diagnostic_curves(test._case(graph), ["degree", "shared_partners", "distance"])
        return [
            ((each.whole[0] <= each.observed) & (each.observed <= each.whole[1])).all()
            for each in curves
        ]

    yield rates("Inside throughout", trial, runs)


def speed_rows(turns):
    graph = fetch_lazega()
    with threadpool_limits(1), tempfile.TemporaryDirectory() as folder:
        test = OmnibusTest(random_state=0, progress=False).fit(graph)
        works = (
            partial(test.test, graph),
            partial(compare_models, graph, test=test),
            partial(write_report, test, graph, Path(folder, "fit.html")),
        )
        one, ladder, report = best_of_turns(works, turns)
    yield one, ladder / one, report / one


if __name__ == "__main__":
    main(
        __doc__,
        {
            "suggestions": (
                "Suggestions: {runs} runs, and five times as many with decoys alone",
                ["Event", "Rate"],
                suggestion_rows,
                400,
            ),
            "ladder": (
                "The least BIC is the truth's: {runs} runs",
                ["Truth", "Rate"],
                ladder_rows,
                100,
            ),
            "band": (
                "The whole-curve band: {runs} runs",
                ["", "Degree", "Shared partners", "Distance"],
                band_rows,
                1000,
            ),
            "speed": (
                "Lazega's friendships: best of {runs}",
                ["Default test, s", "Ladder, times", "Report, times"],
                speed_rows,
                2,
            ),
        },
    )

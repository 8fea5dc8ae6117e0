"""The level, power and speed of tests of a LogisticModel."""

from functools import partial

import numpy as np
from scipy import special
from threadpoolctl import threadpool_limits

from benchmarks._measure import isolated
from benchmarks._report import best_of_turns, seconds
from benchmarks._study import draw, main, means, omnibus, rates
from irgtest import IRGModel, LogisticModel, OmnibusTest, WLKernel, list_statistics
from irgtest.datasets import fetch_lazega

NO_KERNELS = list_statistics(kind="undirected")
LAZEGA = "nodematch(office) + nodematch(practice) + nodecov(years) + absdiff(age)"


def covariates(n, count, rng):
    """Correlated at 0.5. Every second one is log-normal, and every fourth is three levels."""
    scores = (rng.normal(size=(count, n)) + rng.normal(size=n)) / 2**0.5
    for i, x in enumerate(scores):
        x = np.exp(x) if i % 2 else x
        if i % 4 == 2:
            x = np.searchsorted(np.quantile(x, [1 / 3, 2 / 3]), x)
            yield f"nodematch(x{i})", x, np.equal.outer(x, x) * 1.0
        else:
            yield f"absdiff(x{i})", x, -np.abs(np.subtract.outer(x, x))


def true_model(n, count, sociality, rng):
    while True:  # among few vertices, two categories can coincide
        terms, values, pairs = zip(*covariates(n, count, rng), strict=True)
        if len({each.tobytes() for each in pairs}) == count:
            break
    log_odds = sum((each - each.mean()) / each.std() for each in pairs) * 0.8 / count**0.75
    effects = rng.normal(0, 0.5 * sociality, n) + np.log(min(0.5, 8 / n)) / 2
    graph = draw(
        special.expit(log_odds + np.add.outer(effects, effects)),
        rng,
        **{f"x{i}": x for i, x in enumerate(values)},
    )
    return LogisticModel(" + ".join([*terms, *["sociality"] * sociality])), graph


def both_ways(model, graph, rng, count, **options):
    return [
        omnibus(model, graph, rng, count, calibration=each, **options).reject
        for each in ("conditional", "fixed")
    ]


def level_rows(runs):
    def made_up(cell, rng):
        return both_ways(*true_model(*cell, rng), rng, 19)

    def resampled(truth, rng):
        return both_ways(LogisticModel(truth.terms), truth.sample(random_state=rng), rng, 19)

    for cell in (
        (15, 1, 0),
        (15, 4, 1),
        (15, 10, 0),
        (40, 2, 1),
        (40, 10, 0),
        (40, 10, 1),
        (150, 1, 1),
        (150, 10, 0),
    ):
        name = f"{cell[0]} vertices, d = {cell[1]}" + (", sociality" if cell[2] else "")
        yield rates(name, partial(made_up, cell), runs)
    for name, terms in (
        ("Lazega, d = 4", LAZEGA),
        (
            "Lazega, d = 3, sociality",
            "nodematch(office) + nodematch(practice) + absdiff(age) + sociality",
        ),
        (
            "Lazega, 3 categories, sociality (exact)",
            "nodematch(office) + nodematch(practice) + nodematch(status) + sociality",
        ),
    ):
        yield rates(name, partial(resampled, LogisticModel(terms).fit(fetch_lazega())), runs)


def misfit(name, rng, n=40):
    age, other, office = rng.normal(size=n), rng.normal(size=n), np.arange(n) % 3
    gap, same = np.abs(np.subtract.outer(age, age)), np.equal.outer(office, office)
    effects, hidden = rng.normal(0, 0.5, n), rng.integers(3, size=n)
    extra = {
        "Hidden vertex effects": np.add.outer(effects, effects),
        "Three hidden groups": 2 * np.equal.outer(hidden, hidden) - 0.9,
        "A covariate left out": 1.3 - 1.5 * np.abs(np.subtract.outer(other, other)),
        "A step, entered as a slope": 3 * (gap < 0.4) + 0.8 * gap - 1.7,
        "Closure": -0.3,
    }[name]
    graph = draw(special.expit(-1.3 - 0.8 * gap + same + extra), rng, age=age, office=office)
    if name == "Closure":
        x = np.array(graph.get_adjacency().data)
        open_pairs = np.argwhere(np.triu((x @ x > 0) & (x == 0), 1))
        weights = (x @ x)[tuple(open_pairs.T)] ** 2.0
        graph.add_edges(
            rng.choice(
                open_pairs, graph.ecount() // 3, replace=False, p=weights / weights.sum()
            ).tolist()
        )
    return graph


def power_rows(runs):
    def trial(name, terms, rng):
        # Fitted degrees are exactly as expected, so simulating the fit always finds them too even.
        names = [
            each for each in NO_KERNELS if each != "degree_variance" or "sociality" not in terms
        ]
        statistics = [*map(WLKernel, (1, 2, 3)), *names]
        return both_ways(LogisticModel(terms), misfit(name, rng), rng, 79, statistics=statistics)

    terms, rows = "absdiff(age) + nodematch(office)", []
    names = (
        "Hidden vertex effects",
        "Three hidden groups",
        "Closure",
        "A covariate left out",
        "A step, entered as a slope",
    )
    for name in names:
        for label, more in [(name, ""), (f"{name}, with sociality", " + sociality")][
            : 1 + ("effects" not in name)
        ]:
            rows.append(means(label, partial(trial, name, terms + more), runs))
            yield label, *rows[-1]
    yield "Mean", *np.mean(rows, axis=0).tolist()


def speed_rows(count):
    def test(model, graph, count=count, **options):
        return partial(omnibus, model, graph, 0, count, **options)

    lawyers, rng = fetch_lazega(), np.random.default_rng(0)
    model, large = true_model(1500, 3, 0, rng)
    rivals = {
        "Lazega, default, to chung_lu": (
            test(LogisticModel(LAZEGA), lawyers),
            test(IRGModel("chung_lu"), lawyers),
        ),
        "1,500 vertices, default, to chung_lu": (
            test(model, large),
            test(IRGModel("chung_lu"), large),
        ),
    }
    try:
        import ergmx
    except ImportError:
        print("Install ergmx for its row.")
    else:
        fit = ergmx.ergm(lawyers, LAZEGA.replace("(", "('").replace(")", "')") + " + edges")
        ours = test(LogisticModel(LAZEGA), lawyers, statistics=NO_KERNELS)
        rivals["Lazega, no kernels, to ergmx's gof"] = ours, partial(fit.gof, nsim=count)
    with threadpool_limits(1):
        for name, works in rivals.items():
            ours, theirs = best_of_turns(works, 2)
            yield name, 1e3 * ours / count, ours / theirs


def _huge(n):
    LogisticModel("sociality").fit(fetch_lazega("advice"))
    graph = IRGModel.from_blocks([n // 5] * 5, (1 + 5 * np.eye(5)) * 5 / n).sample(random_state=0)
    model = LogisticModel("nodemix(group) + sociality")
    fitting = seconds(partial(model.fit, graph))
    test = OmnibusTest(n_simulations=19, random_state=0, progress=False).fit(model)
    return fitting, seconds(partial(test.test, graph))


def size_rows(n):
    times, peak = isolated(_huge, n)
    yield *times, round(peak)


HEADER = ["Model", "Conditional", "Simulated from the fit"]
if __name__ == "__main__":
    main(
        __doc__,
        {
            "level": ("Level: {runs} runs, 19 null graphs", HEADER, level_rows, 2000),
            "power": ("Power: {runs} runs, 79 null graphs", HEADER, power_rows, 200),
            "speed": (
                "A whole test of {runs} null graphs",
                ["Test", "ms a null graph", "Ratio"],
                speed_rows,
                999,
            ),
            "size": (
                "nodemix + sociality, {runs} vertices",
                ["Fit, s", "19 null graphs, s", "Peak MiB"],
                size_rows,
                10**5,
            ),
        },
    )

"""The paper's tables."""

import itertools
import warnings
from functools import partial

import joblib
import numpy as np

from benchmarks._report import best_of_turns, table
from benchmarks.power._scenarios import (
    DCSBM_RATES,
    HUB_Q,
    attachment,
    erdos_renyi,
    hubs,
    paper_dcsbm,
)
from irgtest import (
    GKSSTest,
    GraphletKernel,
    IRGModel,
    SpectralTest,
    VertexEdgeHistogramKernel,
    WLKernel,
    louvain_groups,
)
from irgtest.datasets import fetch_dolphins, fetch_lazega, load_florentine, load_karate
from irgtest.power import estimate_power, power_scorer
from irgtest.theory import discrepancy_bound

papers_test = partial(GKSSTest, n_simulations=200, calibration="fixed", progress=False)

FALSE_NULL = {
    "DCSBM 1": (0.08, 0.42, 0.32, 0.00, 0.26),
    "DCSBM 2": (0.00, 0.44, 0.40, 0.00, 0.16),
    "Chung-Lu": (0.08, 1.00, 0.80, 0.00, 0.04),
}
TRUE_NULL = {
    "DCSBM 1": (None, 0.10, 0.08, 0.00, 0.04),
    "DCSBM 2": (None, 0.02, 0.04, 0.00, 0.04),
    "Chung-Lu": (0.12, 0.06, 0.04, 0.00, 0.04),
}
# In the order of n in (20, 50, 100), then power in (1, 2), then m in (1, 2).
ATTACHMENT = [
    *((0.42, 0.46, 0.14, 0.24), (0.06, 0.02, 0.42, 0.14), (1, 1, 0.94, 0.92), (0.8, 0.9, 1, 0.9)),
    *((0.94, 0.78, 0.04, 0.64), (0.38, 0.18, 0.82, 0.80), (1, 1, 1, 1), (1, 1, 1, 1)),
    *((1.00, 0.98, 0.06, 0.92), (0.98, 0.96, 0.96, 1.00), (1, 1, 1, 1), (1, 1, 1, 1)),
]
# Network, family, groups; then the p-values with h = 2, h = 3 and the spectral test.
REAL = [
    ("Florentine", "er", None, 0.856, 0.965, 0.076),
    ("Karate", "er", None, 0.030, 0.010, 0),
    ("Karate", "sbm", "faction", 0.010, 0.010, 0.001),
    ("Karate", "sbm", "louvain", 0.010, 0.010, 0.010),
    ("Karate", "dcsbm", "faction", 0.010, 0.010, None),
    ("Dolphins", "er", None, 0.786, 0.179, 0),
    ("Dolphins", "sbm", "value", 0.557, 0.667, 0.120),
    ("Work", "er", None, 0.169, None, 0),
    ("Advice", "er", None, 0.517, None, 0),
    ("Friendship", "er", None, 0.060, 0.030, 0),
    ("Friendship", "sbm", "status", 0.100, 0.030, 0),
    ("Friendship", "sbm", "gender", 0.030, 0.010, 0),
    ("Friendship", "sbm", "office", 0.100, 0.139, 0),
    ("Friendship", "sbm", "practice", 0.030, 0.010, 0),
    ("Friendship", "sbm", "school", 0.050, 0.020, 0),
    ("Friendship", "dcsbm", None, 0.030, None, None),
    ("Friendship", "dcsbm", "status", 0.030, 0.428, None),
    ("Friendship", "dcsbm", "gender", 0.040, 0.647, None),
    ("Friendship", "dcsbm", "office", 0.010, None, None),
    ("Friendship", "dcsbm", "practice", 0.030, 0.637, None),
    ("Friendship", "dcsbm", "school", 0.010, 0.856, None),
]
RATIOS = {
    "status": (333.2, 685.4),
    "gender": (45.94, 710.7),
    "office": (474.9, 550.2),
    "practice": (46.21, 704.5),
    "school": (45.30, 696.6),
}
MINUTES = {0.05: (0.03, 0.21, 1.16, 8.98), 0.25: (0.13, 1.32, 17.55, 73.98), None: (None,) * 4}


def beside(ours, theirs, digits: int = 2) -> list[str]:
    return [
        f"{a:.{digits}f}".replace("0.000", "<0.001") + ("" if b is None else f" ({b:.{digits}f})")
        for a, b in zip(ours, theirs, strict=True)
    ]


def _dcsbm_experiment(which: int, number: int) -> tuple[IRGModel, IRGModel]:
    """As in the paper's script, one draw of the groups and weights serves 50 graphs."""
    rng = np.random.default_rng([which, number])
    groups = np.sort(rng.integers(2, size=27))
    null = IRGModel.from_blocks(np.bincount(groups), DCSBM_RATES[which] / 4)
    return null, paper_dcsbm(which, rng, groups)


def _one_run(name: str, null_is_true: bool, seed: int) -> list[bool]:
    rng = np.random.default_rng(seed)
    if name == "Chung-Lu":
        weights = rng.uniform(2, 8, 30)
        null, other = IRGModel.from_weights(weights), IRGModel.from_weights(weights + 3)
    else:
        null, other = _dcsbm_experiment(int(name[-1]), seed // 50)
    graph = (null if null_is_true else other).sample(random_state=rng)
    tests = [SpectralTest(random_state=seed).fit(graph, groups=null.groups_)]
    for model in null, IRGModel(null.family).fit(graph, null.groups_):
        for kernel in WLKernel(3), GraphletKernel(3):
            tests.append(papers_test(kernel, random_state=seed).fit(model))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The graph is impossible")  # Chung-Lu caps p at 1
        return [test.test(graph).reject for test in tests]


def rejection_rates(repeats: int) -> None:
    header = ["Setting", "Spectral", "WL", "Graphlet", "WL, estimated", "Graphlet, estimated"]
    for null_is_true, printed in (False, FALSE_NULL), (True, TRUE_NULL):
        rows = []
        for name, theirs in printed.items():
            runs = (joblib.delayed(_one_run)(name, null_is_true, seed) for seed in range(repeats))
            rows.append((name, *beside(np.mean(joblib.Parallel(-1)(runs), axis=0), theirs)))
        table(f"Rejection rates for the {str(null_is_true).lower()} null", header, rows)


def dcsbm_experiments(count: int) -> None:
    """Repeat the paper's whole experiment, whose result turns on its one draw of the weights."""

    def rows():
        for which in 1, 2:
            rates, theirs = [], FALSE_NULL[f"DCSBM {which}"][1]
            for number in range(count):
                null, truth = _dcsbm_experiment(which, number)
                test = papers_test(random_state=number).fit(null)
                rates.append(power_scorer(test, truth.sample(50, random_state=number)))
            low, high = np.quantile(rates, [0.05, 0.95])
            spread, as_high = f"{low:.2f} to {high:.2f}", np.mean(np.array(rates) >= theirs)
            yield f"DCSBM {which}", *beside([np.mean(rates)], [theirs]), spread, as_high

    header = ["Setting", "Mean power", "Central 90%", "Share at or above the paper's"]
    table(f"WL against the false null: {count} experiments of 50 graphs", header, rows())


def hub_rates(repeats: int) -> None:
    """Beside the rates with the paper's own planting code, from 300 runs."""
    nulls = [IRGModel.from_blocks(sizes, HUB_Q) for sizes in ([8, 22], [15, 15])]
    options = {"n_jobs": -1, "random_state": 0, "progress": False}

    def rows():
        for r, k, *theirs in (2, 3, 0.20, 0.33), (3, 3, 0.39, 0.59), (2, 6, 0.89, 0.67):
            runs = ((papers_test().fit(null), partial(hubs, null, r, k)) for null in nulls)
            yield (
                r,
                k,
                *beside([estimate_power(*run, repeats, **options).power for run in runs], theirs),
            )

    table("WL against hubs", ["R", "k", "Groups of 8 and 22", "15 and 15"], rows())


def attachment_rates(repeats: int) -> None:
    tests = [*map(papers_test, (WLKernel(2), WLKernel(3), GraphletKernel(3))), SpectralTest()]

    def rows():
        settings = itertools.product((20, 50, 100), (1, 2), (1, 2))
        for (n, power, m), theirs in zip(settings, ATTACHMENT, strict=True):
            sampler, options = partial(attachment, n, m, power), {"n_jobs": -1, "random_state": 0}
            count = repeats if n < 100 else max(1, repeats // 4)
            ours = [
                estimate_power(t, sampler, count, progress=False, **options).power for t in tests
            ]
            yield n, power, m, *beside(ours, theirs)

    table(
        "Preferential attachment",
        ["n", "Power", "m", "WL 2", "WL 3", "Graphlet", "Spectral"],
        rows(),
    )


def real_networks() -> None:
    graphs = {
        "Florentine": load_florentine(),
        "Karate": load_karate(),
        "Dolphins": fetch_dolphins(),
    }
    graphs |= {name: fetch_lazega(name.lower()) for name in ("Work", "Advice", "Friendship")}
    graphs["Karate"].vs["louvain"] = louvain_groups(graphs["Karate"], random_state=0).tolist()

    def rows():
        for name, family, groups, *theirs in REAL:
            graph, options = graphs[name], {"random_state": 0, "n_jobs": -1}
            model, cells = IRGModel(family).fit(graph, groups), []
            for h in 2, 3:
                tests = (papers_test(WLKernel(h), n_simulations=m, **options) for m in (200, 4999))
                short, long = (test.fit(model).test(graph).pvalue for test in tests)
                cells += beside([short, long], [theirs[h - 2], None], 3)
            spectral = SpectralTest(**options).fit(model).test(graph).pvalue
            last = "" if theirs[2] is None else beside([spectral], theirs[2:], 3)[0]
            yield name, ", ".join(filter(None, [family, groups])), *cells, last

    header = ["Network", "Model", "h = 2", "M = 4,999", "h = 3", "M = 4,999", "Spectral"]
    table("P-values on real networks", header, rows())
    spectral = (
        (
            name,
            *(
                f"{SpectralTest(random_state=0).fit(g, groups=by).test(g).pvalue:.3f}"
                for by in RATIOS
            ),
        )
        for name, g in list(graphs.items())[3:5]
    )
    table(
        "Spectral p-values on the other two networks of lawyers (all 0.00)",
        ["Network", *RATIOS],
        spectral,
    )
    header = ["Groups", "LR er, sbm", "LR sbm, dcsbm", "Bound er, sbm", "er, dcsbm", "sbm, dcsbm"]
    table("Likelihood ratios and bounds", header, _ratio_rows(graphs["Friendship"]))


def _ratio_rows(graph):
    for groups, theirs in RATIOS.items():
        models = [IRGModel(family).fit(graph, groups) for family in ("er", "sbm", "dcsbm")]
        ratios = [2 * (b.score(graph) - a.score(graph)) for a, b in itertools.pairwise(models)]
        bounds = (f"{discrepancy_bound(*pair):.3f}" for pair in itertools.combinations(models, 2))
        yield groups, *beside(ratios, theirs, 1), *bounds


def _time(n: int, whole: bool, kernel=None, **options) -> float:
    model = erdos_renyi(n, 0.06)
    graph, test = model.sample(random_state=0), papers_test(kernel, random_state=0, **options)
    work = (
        (lambda: test.fit(model).test(graph))
        if whole
        else partial(test.fit(model).statistic, graph)
    )
    return best_of_turns([work], 2)[0]


def run_times() -> None:
    sizes = (100, 200, 300, 400)
    rows = (
        (
            f"{share or 1:.0%}",
            *(
                f"{_time(n, False, resample=share):.3f}"
                + (f" ({60 * theirs:,.0f})" if theirs else "")
                for n, theirs in zip(sizes, minutes, strict=True)
            ),
        )
        for share, minutes in MINUTES.items()
    )
    table("Seconds for one statistic on ER(n, 0.06)", ["Pairs", *sizes], rows)
    kernels = {f"WL {h}": WLKernel(h) for h in (2, 3, 5, 7)}
    kernels |= {"Graphlet 3": GraphletKernel(3), "Histogram": VertexEdgeHistogramKernel()}
    sizes = (25, 50, 100, 200)
    rows = ((name, *(1e3 * _time(n, False, k) for n in sizes)) for name, k in kernels.items())
    table("Milliseconds for one statistic", ["Kernel", *sizes], rows)
    rows = ((m, *(f"{_time(n, True, n_simulations=m):.3f}" for n in sizes)) for m in (50, 100, 200))
    table("Seconds for a whole test", ["M", *sizes], rows)

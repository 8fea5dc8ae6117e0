"""Whether networks differ: the level, the power beside peers, real sets, and what they share.

The part "two" needs graspologic, which may stand in another environment: name its interpreter in
GRASPOLOGIC_PYTHON. The network-based statistic and the WL kernel's mean discrepancy are written
here with NumPy and SciPy, and the latter's Gram matrix is GraKeL's.
"""

import os
import pickle
import subprocess
import sys
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.special import expit

from benchmarks._measure import isolated, processor_seconds
from benchmarks._study import draw, main, rates, trials
from benchmarks.level._weighted import weighted_graph
from irgtest import (
    DifferenceTest,
    LogisticModel,
    OmnibusTest,
    joint_test,
    outlier_scores,
    read_networks,
)


def differ(*samples, rng, count=99, **options):
    test = DifferenceTest(n_simulations=count, random_state=rng, progress=False, **options)
    return test.test(*samples)


def geometric(places, rng):
    """A graph whose ties depend on each other, through the places of its vertices."""
    moved = places + rng.normal(0, 0.1, places.shape)
    return draw(1.0 * (np.linalg.norm(moved[:, np.newaxis] - moved, axis=2) < 0.3), rng)


def one_process(sizes, rng, vertices=(30, 31), shares_places=False, **options):
    places = rng.random((vertices[1], 2))

    def graph():
        return geometric(
            places[:-1] if shares_places else rng.random((rng.integers(*vertices), 2)), rng
        )

    return differ(*([graph() for _ in range(size)] for size in sizes), rng=rng, **options)


def subjects(rng):
    own = [rng.random((30, 2)) for _ in range(10)]
    waves = ([geometric(places, rng) for places in own] for _ in range(2))
    return differ(*waves, rng=rng, paired=True, same_vertices=True)


def flows(rng):
    scale = np.outer(*rng.lognormal(size=(2, 20)))
    sets = (
        [weighted_graph(rng.poisson(scale * rng.exponential()), "directed") for _ in range(6)]
        for _ in range(3)
    )
    return differ(*sets, rng=rng, same_vertices=True)


def two_graphs(rng):
    p = expit(rng.normal(-1.5, 1.5, (40, 40)))
    return differ(draw(p, rng), draw(p, rng), rng=rng)


TRUE_NULLS = {
    "Dependent edges, 10 and 10": partial(one_process, (10, 10)),
    "Unequal sets, 4 and 30": partial(one_process, (4, 30)),
    "Mixed sizes, 15 to 25 vertices": partial(one_process, (12, 12), vertices=(15, 26)),
    "Shared vertices": partial(one_process, (10, 12), shares_places=True, same_vertices=True),
    "Paired, 10 subjects": subjects,
    "Three sets of directed counts": flows,
    "Two single graphs": two_graphs,
}


def level_trial(design, rng):
    result = design(rng)
    found = result.explanation
    return result.reject, any([found.statistics, found.vertices, found.pairs, found.connected_sets])


def level_rows(runs):
    for name, design in TRUE_NULLS.items():
        yield rates(name, partial(level_trial, design), runs)


N = 50
BLOCKS = np.arange(N) % 2
IS_WITHIN = BLOCKS[:, np.newaxis] == BLOCKS
FIRSTS = np.arange(N)[:, np.newaxis]


def among(count):
    return 1.0 * (np.maximum(FIRSTS, FIRSTS.T) < count)


def at(count):
    return 1.0 * (np.minimum(FIRSTS, FIRSTS.T) < count)


# What is added to the log odds of the second set, or of the second of two graphs.
CHANGES = {
    "sets": {
        "Local: a module of 8 vertices": 1.4 * among(8),
        "Local: one hub": 0.6 * at(1),
        "Local: three pairs": 3.2 * (np.abs(FIRSTS - FIRSTS.T) == N - 3),
        "Global: the density": 0.08 + 0 * IS_WITHIN,
        "Global: sharper blocks": np.where(IS_WITHIN, 0.09, -0.15),
        "Global: more uneven degrees": 0.16 * np.add.outer(*[np.resize([1, 1, -1, -1], N)] * 2),
    },
    "two": {
        "Local: a module of 14 vertices": 2.2 * among(14),
        "Local: three hubs": 1.5 * at(3),
        "Global: the density": 0.3 + 0 * IS_WITHIN,
        "Global: sharper blocks": np.where(IS_WITHIN, 0.55, -1.1),
    },
}


def stacks(change, count, rng):
    """Return the adjacency matrices of two sets, whose vertices have effects and two blocks."""
    effects = rng.normal(0, 0.4, N)
    log_odds = np.where(IS_WITHIN, -0.9, -2.0) + np.add.outer(effects, effects)
    uppers = [
        np.triu(rng.random((count, N, N)) < expit(log_odds + each), 1) for each in (0, change)
    ]
    return [1.0 * (upper | upper.transpose(0, 2, 1)) for upper in uppers]


def permuted_signs(count, rng):
    signs = np.repeat([-1.0, 1.0], count)
    return np.vstack([signs, rng.permuted(np.tile(signs, (999, 1)), axis=1)])


def ours(first, second, rng):
    return differ(first, second, rng=rng, count=999, same_vertices=True).pvalue


def network_based(first, second, rng):
    """Zalesky's test: the edges of the largest component of the pairs whose t is beyond 2.5."""
    u, v = np.triu_indices(N, 1)
    values, count = np.vstack([first[:, u, v], second[:, u, v]]), len(first)
    between = np.square(permuted_signs(count, rng) @ values) / (2 * count)
    within = (2 * count * values.var(axis=0) - between).clip(1e-9) / (2 * count - 2)
    sizes = []
    for is_beyond in between / within > 2.5**2:
        joined = coo_array((np.ones(is_beyond.sum()), (u[is_beyond], v[is_beyond])), (N, N))
        owners = connected_components(joined, directed=False)[1]
        sizes.append(np.bincount(owners[u[is_beyond]], minlength=1).max())
    return np.mean(np.array(sizes) >= sizes[0])


def wl_discrepancy(first, second, rng):
    from grakel import WeisfeilerLehman

    graphs = [[each, dict.fromkeys(range(N), 0)] for each in (*first, *second)]
    gram = WeisfeilerLehman(n_iter=2, normalize=True).fit_transform(graphs)
    signs = permuted_signs(len(first), rng)
    values = (signs @ gram * signs).sum(axis=1)
    return np.mean(values >= values[0] - 1e-12)


GRASPOLOGIC = """
import pickle, sys, time, warnings
import numpy as np
from graspologic.inference import density_test, latent_distribution_test, latent_position_test
warnings.simplefilter("ignore")
tests = {
    "latent_position_test": lambda a, b: latent_position_test(a, b, n_components=2, workers=1),
    "latent_distribution_test": lambda a, b: latent_distribution_test(a, b, n_components=2),
    "density_test": density_test,
}
np.random.seed(0)
cases, found = pickle.load(sys.stdin.buffer), {name: [] for name in tests}
for name, test in tests.items():
    test(*map(np.array, cases[0]))
    for case in cases:
        start = time.process_time()
        found[name].append((float(test(*map(np.array, case)).pvalue), time.process_time() - start))
pickle.dump(found, sys.stdout.buffer)
"""


def by_graspologic(cases):
    """Return each of its tests' p-value and time, for each two graphs."""
    python = os.environ.get("GRASPOLOGIC_PYTHON", sys.executable)
    sent = pickle.dumps([[each[0].tolist() for each in case] for case in cases])
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [python, "-c", GRASPOLOGIC], input=sent, capture_output=True, check=True, env=environment
    )
    return pickle.loads(done.stdout)


def timed(test, case, rng):
    start = time.process_time()
    return test(*case, rng), time.process_time() - start


def peer_rows(sort, runs):
    from threadpoolctl import threadpool_limits

    tests = [ours, network_based, wl_discrepancy] if sort == "sets" else [ours]
    table = []
    for i, (name, change) in enumerate({"No difference": 0, **CHANGES[sort]}.items()):
        rng = np.random.default_rng([i, sort == "sets"])
        cases = [stacks(change, 15 if sort == "sets" else 1, rng) for _ in range(runs)]
        with threadpool_limits(1):
            outcomes = [
                [timed(test, case, rng) for case in [cases[0], *cases]][1:] for test in tests
            ]
        outcomes += by_graspologic(cases).values() if sort == "two" else []
        table.append(np.array(outcomes))
        yield name, *(table[-1][:, :, 0] <= 0.05).mean(axis=1).tolist()
    yield "**Mean power**", *(np.array(table[1:])[..., 0] <= 0.05).mean(axis=(0, 2)).tolist()
    seconds = np.array(table)[..., 1].mean(axis=(0, 2))
    yield f"Time, over irgtest's {seconds[0]:.3f} s", *(seconds / seconds[0]).tolist()


def real_sets():
    """Return the mice of each strain, and the enzymes."""
    folder = Path(os.environ["IRGTEST_DATA"]) / "sets"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of an enzyme that is a complete graph
        mice = read_networks(
            folder / "mice_edges.csv.gz", by="mouse", vertices=folder / "mice_regions.csv"
        )
        enzymes = read_networks(
            folder / "enzymes_edges.csv.gz",
            by="enzyme",
            vertices=folder / "enzymes_vertices.csv.gz",
        )
    strains = pd.read_csv(folder / "mice.csv").groupby("genotype")["participant_id"]
    return [[mice[name] for name in names] for _, names in strains], list(enzymes.values())


def halves(sets, rng):
    graphs = sets[rng.integers(len(sets))]
    first, second = np.array_split(rng.permutation(len(graphs)), 2)
    return differ(
        [graphs[i] for i in first], [graphs[i] for i in second], rng=rng, count=199
    ).reject


def real_rows(runs):
    strains, enzymes = real_sets()
    twos = [(one, other) for i, one in enumerate(strains) for other in strains[:i]]
    n_told = sum(differ(*two, rng=0, count=999).reject for two in twos)
    yield "Two strains are told apart", f"{n_told} of {len(twos)}"
    yield (
        "Random halves of a strain are",
        f"{sum(trials('mice', partial(halves, strains), runs))} of {runs}",
    )
    firsts = [
        outlier_scores([odd, *own]).argmax() == 0
        for own in strains
        for other in strains
        if other is not own
        for odd in other
    ]
    yield (
        "A mouse of another strain is first, among eight of one",
        f"{sum(firsts)} of {len(firsts)}",
    )
    rng = np.random.default_rng(0)
    plain = [draw(np.full((each.vcount(),) * 2, each.density()), rng) for each in enzymes]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of enzymes that have one graph
        yield (
            "The enzymes against Erdős–Rényi graphs of their sizes",
            f"p = {differ(enzymes, plain, rng=0, count=999).pvalue}",
        )
    yield (
        "Random halves of the enzymes are told apart",
        f"{sum(trials('enzymes', partial(halves, [enzymes]), runs))} of {runs}",
    )


def seconds_for(count):
    rng = np.random.default_rng(0)
    graphs = [draw(np.full((100, 100), 0.1), rng) for _ in range(count)]
    differ(graphs[:5], graphs[5:10], rng=0, same_vertices=True)
    return processor_seconds(
        lambda: differ(graphs[::2], graphs[1::2], rng=0, count=999, same_vertices=True)
    )


def scale_rows(runs):
    for count in 100, 1000, 3000:
        yield f"{count:,}", *isolated(seconds_for, count)


def classroom(n, deviation, rng, base=-1):
    sexes, ages, effects = rng.integers(2, size=n), rng.normal(size=n), rng.normal(0, deviation, n)
    log_odds = rng.normal(base, 0.3) + np.add.outer(effects, effects)
    log_odds += (sexes[:, np.newaxis] == sexes) - 0.6 * np.abs(ages[:, np.newaxis] - ages)
    return draw(expit(log_odds), rng, sex=sexes.tolist(), age=ages.tolist())


def coverage_trial(count, n, has_effects, base, rng):
    graphs = [classroom(n, 0.6 * has_effects, rng, base) for _ in range(count)]
    model = LogisticModel("nodematch(sex) + absdiff(age)" + " + sociality" * has_effects)
    test = OmnibusTest(["edges"], n_simulations=1, progress=False)
    found = joint_test(graphs, model, test=test, random_state=rng).coefficients.to_frame()
    is_covered = np.abs(found["estimate"] - [1, -0.6]) < 1.96 * found["std_error"]
    return [*is_covered, (found["heterogeneity_pvalue"] <= 0.05).mean()]


def coverage_rows(runs):
    for design in (10, 20, False, -1), (10, 20, True, -1), (10, 20, True, -2.6):
        count, n, has_effects, base = design
        name = f"{count} {'sparse ' * (base < -1)}networks of {n}"
        name += ", with vertex effects" * has_effects
        yield rates(name, partial(coverage_trial, *design), runs)


if __name__ == "__main__":
    main(
        __doc__,
        {
            "level": (
                "Level: {runs} runs, 99 permutations",
                ["The sets", "Rejected", "Anything is named"],
                level_rows,
                1000,
            ),
            "sets": (
                "Two sets of 15 graphs on 50 vertices: {runs} runs, 999 permutations",
                ["The difference", "irgtest", "Network-based statistic", "WL kernel's MMD"],
                partial(peer_rows, "sets"),
                100,
            ),
            "two": (
                "Two single graphs on 50 vertices: {runs} runs",
                [
                    "The difference",
                    "irgtest",
                    "latent_position_test",
                    "latent_distribution_test",
                    "density_test",
                ],
                partial(peer_rows, "two"),
                40,
            ),
            "real": ("Mice and enzymes", ["Question", "Answer"], real_rows, 100),
            "scale": (
                "Graphs on the same 100 vertices",
                ["Graphs", "Seconds", "MiB"],
                scale_rows,
                1,
            ),
            "coverage": (
                "The shared coefficients' 95% intervals: {runs} runs",
                ["The networks", "nodematch covers", "absdiff covers", "Heterogeneity is found"],
                coverage_rows,
                400,
            ),
        },
    )

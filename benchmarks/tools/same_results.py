"""Print a digest of many seeded results, to show that a rewrite has changed no bit of them.

Run it before and after the change, and compare what it prints.
"""

import hashlib
import warnings

import igraph
import numpy as np

import irgtest
from irgtest import IRGModel, LogisticModel, datasets


def with_attributes(graph: igraph.Graph) -> igraph.Graph:
    rng, n = np.random.default_rng(0), graph.vcount()
    graph.vs["team"] = rng.choice(["a", "b", "c"], n).tolist()
    graph.vs["floor"] = rng.choice(["low", "high"], n).tolist()
    graph.vs["age"] = rng.normal(40, 10, n).round(1).tolist()
    return graph


def random_graph(n: int, mean_degree: float, kind: str) -> igraph.Graph:
    rng = np.random.default_rng(n)
    weights = rng.lognormal(0, 0.6, n)
    ties = rng.random((n, n)) < np.outer(weights, weights) * mean_degree / n
    np.fill_diagonal(ties, False)
    if kind == "undirected":
        ties = np.triu(ties) | np.triu(ties).T
    return irgtest.as_network(ties, kind=kind)


def graphs() -> dict[str, igraph.Graph]:
    incomplete = random_graph(30, 4, "undirected")
    incomplete["missing_pairs"] = incomplete.complementer(loops=False).get_edgelist()[::9]
    found = {
        "karate": datasets.load_karate(),
        "80 vertices": random_graph(80, 6, "undirected"),
        "600 vertices": random_graph(600, 5, "undirected"),
        "directed": random_graph(30, 4, "directed"),
        "directed, 150 vertices": random_graph(150, 4, "directed"),
        "two-mode": datasets.load_southern_women(),
        "missing pairs": incomplete,
    }
    return {name: with_attributes(graph) for name, graph in found.items()}


def models(graph: igraph.Graph) -> list:
    effects = "sender + receiver" if graph.is_directed() else "sociality"
    terms = ["nodematch(team) + nodefactor(floor)", "absdiff(age)", f"nodematch(team) + {effects}"]
    found = [IRGModel(family, "team") for family in ("er", "sbm", "dcsbm", "chung_lu")]
    found += [LogisticModel(each) for each in terms]
    if graph.is_directed():
        found += [IRGModel("chung_lu", reciprocity=True), LogisticModel("nodecov(age) + mutual")]
    elif "type" not in graph.vs.attributes():
        found.append(IRGModel("dcsbm", n_groups=2, random_state=0))
    return found


def floats_in(value: object) -> list[float]:
    """List the measured numbers, so that words and new fields of other types do not count."""
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple | np.ndarray):
        return [number for each in value for number in floats_in(each)]
    return [value] if isinstance(value, float) else []


def digest(value: object) -> str:
    return hashlib.blake2b(np.array(floats_in(value)).tobytes(), digest_size=6).hexdigest()


def main() -> None:
    options = {"n_simulations": 19, "random_state": 0, "progress": False}
    kernels = [irgtest.WLKernel(5), irgtest.GraphletKernel(3), irgtest.IMQKernel()]
    kernels += [irgtest.GaussianKernel(), irgtest.VertexEdgeHistogramKernel()]
    for name, graph in graphs().items():
        for model in models(graph):
            model.fit(graph)
            tests = [irgtest.OmnibusTest(**options)]
            if graph.vcount() < 100:
                tests.append(irgtest.OmnibusTest(kernels, calibration="fixed", **options))
                tests.append(irgtest.GKSSTest(resample=50, **options))
                tests.append(irgtest.SpectralTest(**options))
                tests.append(irgtest.LikelihoodRatioTest(calibration="conditional", **options))
            said = [model.p_, *(test.fit(model).test(graph).to_dict() for test in tests)]
            said.append(tests[0].explain(graph).to_dict())
            print(name, " ".join(repr(model).split()), *map(digest, said))
        if graph.vcount() < 40:
            ladder = irgtest.compare_models(graph, test=irgtest.OmnibusTest(**options))
            print(name, "ladder", digest(ladder.to_dict()))
    several = [random_graph(n, 4, "undirected") for n in (15, 20, 25)]
    joint = irgtest.joint_test(several, IRGModel("chung_lu"), test=irgtest.OmnibusTest(**options))
    simulated = irgtest.SimulatedModel(
        IRGModel().fit(several[0]).sample, fitted_statistics=igraph.Graph.ecount
    )
    result = irgtest.OmnibusTest(**options).fit(simulated).test(several[0])
    print("joint, simulated", digest(joint.to_dict()), digest(result.to_dict()))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()

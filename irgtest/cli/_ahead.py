"""``irgtest --compile``: run a small job of each kind, so that no later one waits for the compiler.

Which code a job needs depends on its model, on the graph's kind and size, and on its density.
"""

import logging
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import igraph
import numpy as np

import irgtest

_Job = Callable[[], object]
_BRIEFLY: dict[str, Any] = {"n_simulations": 3, "random_state": 0, "progress": False}
_SIZES = (30, 4), (90, 10), (150, 3), (150, 12), (300, 14), (1200, 4)  # and mean degrees
_BLOCK_FAMILIES = "sbm", "dcsbm"
_FORMULAS = "edges", "nodematch(a)", "nodematch(a) + absdiff(x)"


def compile_ahead() -> None:
    """Compile what is not yet cached, and say how far that has come."""
    logging.getLogger("irgtest").setLevel(logging.ERROR)
    steps = {
        "graphs of each size": _of_each_size,
        "block models and formulas": _of_each_model,
        "found groups and latent spaces": _of_unknowns,
        "weights": _of_weights,
        "the other tests and kernels": _of_other_tests,
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for title, jobs in steps.items():
            print(f"Compiling for {title}.", flush=True)
            for job in jobs():
                job()
    print("Done.")


def _graph(n: int, mean_degree: int, *, directed: bool = False) -> igraph.Graph:
    """Draw a graph with groups, a number for each vertex and a count for each edge."""
    rng = np.random.default_rng(0)
    edges = rng.integers(n, size=(n * mean_degree // 2, 2)).tolist()
    graph = igraph.Graph(n, edges, directed=directed).simplify()
    graph.vs["a"], graph.vs["x"] = rng.integers(3, size=n).tolist(), rng.random(n).tolist()
    graph.es["weight"] = rng.geometric(0.3, graph.ecount()).tolist()
    return graph


def _test(model: Any, graph: igraph.Graph, **options: Any) -> None:
    """Test a model, and do what people do next."""
    test = irgtest.OmnibusTest(model=model, **_BRIEFLY, **options).fit(graph)
    test.test(graph)
    test.explain(graph)
    test.model_.sample(1, random_state=0)


def _of_each_size() -> Iterator[_Job]:
    for n, mean_degree in _SIZES:
        for directed in False, True:
            graph = _graph(n, mean_degree, directed=directed)
            yield partial(_test, irgtest.IRGModel("sbm", "a"), graph)
            yield partial(_test, irgtest.LogisticModel("nodematch(a) + absdiff(x)"), graph)
            if n <= 300:
                yield partial(_test, irgtest.IRGModel("er"), graph, resample=None)
    yield partial(_test, irgtest.IRGModel("sbm", "a"), _graph(9000, 4))


def _of_each_model() -> Iterator[_Job]:
    plain, directed = _graph(40, 6), _graph(40, 10, directed=True)
    for family in _BLOCK_FAMILIES:
        yield partial(_test, irgtest.IRGModel(family, "a"), plain)
        for reciprocity in False, True:
            yield partial(_test, irgtest.IRGModel(family, "a", reciprocity=reciprocity), directed)
    yield partial(_test, irgtest.IRGModel("chung_lu"), _graph(1200, 4))
    pooled = irgtest.OmnibusTest(model=irgtest.IRGModel("dcsbm", "a"), **_BRIEFLY)
    yield partial(pooled.fit_predict, [plain, _graph(40, 6).complementer(loops=False)])
    for formula in _FORMULAS:
        for more in "", " + sociality":
            yield partial(_test, irgtest.LogisticModel(formula + more), plain)
        for more in " + mutual", " + sender + receiver", " + sender + receiver + mutual":
            yield partial(_test, irgtest.LogisticModel(formula + more), directed)


def _of_unknowns() -> Iterator[_Job]:
    graph = _graph(30, 6)
    for family in _BLOCK_FAMILIES:
        yield partial(_test, irgtest.IRGModel(family, n_groups=2, random_state=0), graph)
    yield partial(_test, irgtest.LatentSpaceModel(random_state=0), graph)


def _of_weights() -> Iterator[_Job]:
    for directed in False, True:
        graph = _graph(30, 10, directed=directed)
        for model in irgtest.CountModel, irgtest.WeightModel:
            yield partial(_test, model(), graph)
            yield partial(_test, model(_FORMULAS[-1]), graph)
    visits = np.random.default_rng(0).geometric(0.5, (12, 15)) - 1
    yield partial(
        _test, irgtest.CountModel(), irgtest.as_network(visits, "two_mode", weighted=True)
    )


def _of_other_tests() -> Iterator[_Job]:
    graph, model = _graph(30, 4), irgtest.IRGModel("sbm", "a")
    for each in graph, _graph(1200, 4):
        yield partial(irgtest.SpectralTest(model=model, **_BRIEFLY).fit(each).test, each)
    kernels = [*map(irgtest.GraphletKernel, (3, 4, 5)), irgtest.VertexEdgeHistogramKernel()]
    yield partial(
        _test, model, graph, statistics=[*kernels, *irgtest.list_statistics("undirected")]
    )
    yield partial(_test, model, _graph(30, 4, directed=True), statistics=kernels[0])
    difference = irgtest.DifferenceTest(same_vertices=True, random_state=0, progress=False)
    yield partial(difference.explain, [graph] * 4, [_graph(30, 6)] * 4)

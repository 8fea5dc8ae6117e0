import itertools
import sys

import igraph
import numpy as np
import oracles
import pytest
from examples import KERNELS, Problem, network, problem, problems, reference, symmetric
from hypothesis import given, settings
from hypothesis import strategies as st

from irgtest import (
    GaussianKernel,
    GKSSTest,
    GraKeLKernel,
    GraphletKernel,
    IMQKernel,
    IRGModel,
    OmnibusTest,
    VertexEdgeHistogramKernel,
    WLKernel,
)
from irgtest._compiled.hashing import scramble, uniforms
from irgtest.datasets import load_florentine, load_karate
from irgtest.kernels import _graphlet, _histogram, _product
from irgtest.kernels.wl import _kernel as _wl
from irgtest.kernels.wl import _table as _wl_table
from irgtest.kernels.wl import _vertices as _wl_vertices
from irgtest.kernels.wl import _walker as _wl_walker
from irgtest.kernels.wl._terms import new_slots, new_terms, squared_norm

each_kernel = pytest.mark.parametrize("kernel", KERNELS, ids=repr)


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-12)


def reference_kernels(case):
    yield from ((WLKernel(int(h)), value) for h, value in case["wl"].items())
    if "histogram_sigma_1" in case:
        yield VertexEdgeHistogramKernel(1.0), case["histogram_sigma_1"]


@pytest.mark.parametrize("case", reference("small_graphs.json"), ids=lambda case: case["name"])
def test_small_graphs_match_the_r_implementation(case):
    n, p = case["n"], np.zeros((case["n"], case["n"]))
    p[np.triu_indices(n, 1)] = case["p_upper"]
    given = Problem(oracles.from_edges(n, case["edges"]), symmetric(p), case["groups"])
    for kernel, value in reference_kernels(case):
        assert given.fitted(kernel).statistic(given.x) == pytest.approx(value, rel=1e-9, abs=0)


@pytest.mark.parametrize("case", reference("real_networks.json"), ids=lambda case: case["network"])
def test_real_networks_match_the_r_implementation(case, request):
    graph = network(case["network"], request)
    model = IRGModel(case["family"]).fit(graph, case["groups"])
    for kernel, value in reference_kernels(case):
        assert GKSSTest(kernel).fit(model).statistic(graph) == pytest.approx(value, rel=1e-9, abs=0)


@each_kernel
@settings(max_examples=20)
@given(case=problems())
def test_statistic_shares_and_matrix_equal_the_gram_oracle(kernel, case):
    pairs = oracles.pairs_of(len(case.x))
    expected = oracles.stein_matrix(oracles.gram_of(kernel), *case, pairs)
    test = case.fitted(kernel, n_simulations=3)
    assert test.statistic(case.x) == close(expected.mean())
    assert test.explain(case.x).pair_shares == close(expected.sum(axis=1) / expected.size)
    assert test.stein_matrix(case.x).matrix == close(expected)
    assert test.stein_matrix(case.x).pairs == pairs


def drawn_pairs(test, x, count):
    pairs = oracles.pairs_of(len(x))
    return [pairs[int(u * len(pairs))] for u in uniforms(test._case(x).seeds("pairs", 1), count)[0]]


@each_kernel
@settings(max_examples=12)
@given(case=problems(), count=st.integers(1, 30))
def test_resampled_statistic_equals_the_gram_oracle(kernel, case, count):
    test = case.fitted(kernel, resample=count, random_state=count)
    expected = oracles.gkss(oracles.gram_of(kernel), *case, drawn_pairs(test, case.x, count))
    assert test.statistic(case.x) == close(expected)


@each_kernel
def test_gram_matrix_equals_the_definition_and_is_positive_semidefinite(kernel):
    graphs = [problem(7, density, 1, seed).x for seed, density in enumerate(np.linspace(0, 1, 12))]
    gram = kernel(graphs, groups=list("aabbbca"))
    assert gram == close(oracles.gram_of(kernel)(graphs, list("aabbbca")))
    assert np.linalg.eigvalsh(gram).min() >= -1e-10 * gram.max()


@each_kernel
@settings(max_examples=10)
@given(case=problems(14), seed=st.integers(0, 99))
def test_statistic_ignores_vertex_order_and_group_names(kernel, case, seed):
    order = np.random.default_rng(seed).permutation(len(case.x))
    both = np.ix_(order, order)
    moved = Problem(case.x[both], case.p[both], [f"g{-case.groups[i]}" for i in order])
    assert moved.fitted(kernel).statistic(moved.x) == close(case.fitted(kernel).statistic(case.x))


@each_kernel
def test_each_graph_of_a_batch_gets_its_own_statistic(kernel):
    case = problem(9, 0.4, 2, seed=1)
    test = case.fitted(kernel, n_simulations=39, random_state=0)
    inner = test._case(case.x)
    graphs = inner.sampler.draw(inner.null_seeds(39)).dense()
    assert test.test(case.x).null_distribution == close([test.statistic(x) for x in graphs])


@pytest.mark.parametrize("kernel", [WLKernel(3), GraphletKernel(4)], ids=repr)
def test_stein_identity_holds_by_full_enumeration(kernel):
    """The mean of the Stein vector is 0, so its inner product with a fixed graph has mean 0."""
    p, groups, graphs = problem(4, 0.5, 1, seed=3).p, [0, 0, 1, 1], list(oracles.all_graphs(4))
    gram, number = kernel(graphs, groups), {x.tobytes(): i for i, x in enumerate(graphs)}
    test, mean = Problem(graphs[0], p, groups).fitted(kernel), np.zeros(len(graphs))
    for i, x in enumerate(graphs):
        operator = np.zeros(len(graphs))
        for pair in oracles.pairs_of(4):
            operator[number[oracles.flipped(x, pair).tobytes()]] += abs(x[pair] - p[pair]) / 6
            operator[i] -= abs(x[pair] - p[pair]) / 6
        assert test.statistic(x) == close(operator @ gram @ operator)
        mean += oracles.likelihood(x, p) * operator @ gram
    assert mean == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("h", [1, 2, 3, 4])
@pytest.mark.parametrize(("n", "density"), [(12, 0.3), (70, 0.04), (130, 0.03), (40, 0.5)])
def test_both_wl_routes_agree_with_the_features(n, density, h, monkeypatch):
    case, values = problem(n, density, 2, seed=n), []
    test = case.fitted(WLKernel(h), resample=150, random_state=0)
    dictionary, pairs = {}, drawn_pairs(test, case.x, 150)
    base, vector = oracles.wl_features(case.x, case.groups, h, dictionary), np.zeros(10**5)
    for pair in pairs:
        change = oracles.wl_features(oracles.flipped(case.x, pair), case.groups, h, dictionary)
        change.subtract(base)
        vector[list(change)] += abs(case.x - case.p)[pair] * np.array(list(change.values())) / 150
    for route in True, False:
        monkeypatch.setattr(_wl, "_shares_halves", lambda *_, route=route: route and h <= 3)
        assert test.statistic(case.x) == close(vector @ vector)
        values.append(case.fitted(WLKernel(h)).statistic(case.x))
    assert values[0] == close(values[1])


def test_wl_leaves_nothing_behind_for_the_next_statistic():
    cases = [problem(12, density, 2, seed=0) for density in (0.5, 0.15)]
    jobs = [(case, h) for case in cases for h in (2, 3, 1, 4)]
    forwards = [case.fitted(WLKernel(h)).statistic(case.x) for case, h in jobs]
    backwards = [case.fitted(WLKernel(h)).statistic(case.x) for case, h in jobs[::-1]]
    assert forwards == backwards[::-1]


def test_wl_in_many_passes_equals_one_pass(monkeypatch):
    case = problem(60, 0.15, 2, seed=0)
    test = case.fitted(n_simulations=3)
    expected, passes, fill = test.explain(case.x), [], _wl_walker.Walker._fill
    monkeypatch.setattr(_wl, "_MOST_TERMS", 0)
    monkeypatch.setattr(_wl, "_goes_by_vertex", lambda *_: False)
    monkeypatch.setattr(_wl_table, "MAX_SLOTS", 2**13)
    monkeypatch.setattr(_wl_walker, "MOST_LISTED", 0)
    monkeypatch.setattr(_wl_walker, "LABELS_AT_ONCE", 2**12)
    monkeypatch.setattr(_wl_walker.Walker, "_fill", lambda *a: passes.append(1) or fill(*a))
    assert test.statistic(case.x) == close(expected.statistic)
    assert len(passes) > 5
    assert test.explain(case.x).pair_shares == close(expected.pair_shares)


def test_wl_lists_give_way_to_a_table_that_grows_when_the_forecast_is_too_low(monkeypatch):
    case = problem(60, 0.15, 2, seed=0)
    expected = case.fitted().statistic(case.x)
    monkeypatch.setattr(_wl, "_reach", lambda load, h: [1e-3] * h)
    monkeypatch.setattr(_wl, "_MOST_TERMS", 0)
    assert case.fitted().statistic(case.x) == close(expected)


@settings(max_examples=25)
@given(
    case=problems(9),
    h=st.integers(1, 4),
    most_listed=st.sampled_from([0, np.inf]),
    share_traced=st.sampled_from([0, 0.7, np.inf]),
)
def test_every_way_of_the_wl_walk_equals_the_gram_oracle(case, h, most_listed, share_traced):
    expected = oracles.gkss(oracles.gram_of(WLKernel(h)), *case)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_wl, "_MOST_TERMS", 0)
        patch.setattr(_wl_walker, "MOST_LISTED", most_listed)
        patch.setattr(_wl_walker, "_MOST_SHARE_TRACED", share_traced)
        assert case.fitted(WLKernel(h)).statistic(case.x) == close(expected)


@given(count=st.integers(0, 3000), n_keys=st.integers(1, 3000), shift=st.sampled_from([0, 40]))
def test_merged_terms_have_the_norm_of_their_sums_by_key(count, n_keys, shift):
    """Keys that are shifted down all share their first slot."""
    rng = np.random.default_rng([count, n_keys])
    drawn, weights = rng.integers(n_keys, size=count), rng.normal(size=count)
    terms = new_terms(count)
    terms.keys[:count] = scramble(drawn.astype(np.uint64)) >> np.uint64(shift)
    terms.weights[:count] = weights
    _, by_key = np.unique(terms.keys[:count], return_inverse=True)
    expected = np.square(np.bincount(by_key, weights)).sum()
    assert squared_norm(terms, np.uint64(count), new_slots(count)) == close(expected)


@given(case=problems(9), resample=st.sampled_from([None, 60]), h=st.sampled_from([3, 2]))
def test_wl_by_vertex_equals_the_gram_matrix(case, resample, h):
    options = {"resample": resample, "random_state": 0}
    gram = oracles.gram_of(WLKernel(h))
    plain = case.fitted(
        lambda graphs, groups: gram(list(map(oracles.adjacency, graphs)), groups), **options
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_wl, "_MOST_TERMS", 0)
        patch.setattr(_wl, "_goes_by_vertex", lambda *_: True)
        assert case.fitted(WLKernel(h), **options).statistic(case.x) == close(
            plain.statistic(case.x)
        )


@pytest.mark.parametrize("h", [2, 3])
@pytest.mark.parametrize(("density", "n_groups"), [(0.01, 1), (0.04, 7), (0.5, 2)])
def test_wl_by_vertex_in_many_calls_equals_the_walk(density, n_groups, h, monkeypatch):
    case = problem(90, density, n_groups, seed=0)
    monkeypatch.setattr(_wl, "_MOST_TERMS", 0)
    monkeypatch.setattr(_wl, "_goes_by_vertex", lambda *_: False)
    expected = case.fitted(WLKernel(h)).statistic(case.x)
    monkeypatch.setattr(_wl, "_goes_by_vertex", lambda *_: True)
    monkeypatch.setattr(_wl_vertices, "_TERMS_AT_ONCE", 500)
    assert case.fitted(WLKernel(h)).statistic(case.x) == close(expected)


@pytest.mark.parametrize(
    ("n", "degree", "n_groups", "expected"),
    [(1000, 30, 2, True), (200, 180, 1, False), (3000, 3, 100, True), (3000, 3, 3000, False)],
)
def test_dense_graphs_and_very_many_groups_take_the_walk(n, degree, n_groups, expected):
    load = _wl.Workload(n, n * degree / 2, n_flips=n * (n - 1) // 2, branching=degree + 1)
    assert _wl._goes_by_vertex(load, n_groups, h=3) == expected


def test_wl_by_vertex_splits_a_degree_that_overflows_its_table(monkeypatch):
    case = problem(70, 0.15, 2, seed=0)
    expected, add, counts = case.fitted().statistic(case.x), _wl_vertices.add_vertices, []
    monkeypatch.setattr(_wl, "_MOST_TERMS", 0)
    monkeypatch.setattr(_wl, "_goes_by_vertex", lambda *_: True)
    monkeypatch.setattr(_wl_table, "MAX_SLOTS", 2**10)
    monkeypatch.setattr(
        _wl_vertices, "add_vertices", lambda *a: counts.append(add(*a)) or counts[-1]
    )
    assert case.fitted().statistic(case.x) == close(expected)
    assert -1 in counts


@pytest.mark.parametrize("resample", [None, 50])
@pytest.mark.parametrize("kernel", KERNELS[4:], ids=repr)
def test_flips_in_chunks_equal_flips_at_once(kernel, resample, monkeypatch):
    case = problem(13, 0.3, 3, seed=0)
    test = case.fitted(kernel, n_simulations=39, resample=resample, random_state=0)
    statistic, shares = test.statistic(case.x), test.explain(case.x).pair_shares
    for module in _graphlet, _histogram, _product:
        monkeypatch.setattr(module, "CHUNK", 7)
    assert test.statistic(case.x) == close(statistic)
    assert test.explain(case.x).pair_shares == close(shares)


@pytest.mark.parametrize("k", [3, 4, 5])
def test_connected_graphlet_counts_equal_igraphs_motifs(k):
    graphs = [load_karate(), load_florentine(), igraph.Graph.Full(6), igraph.Graph.Star(9)]
    graphs += [igraph.Graph.Adjacency(problem(12, 0.5, 1, s).x, "undirected") for s in range(25)]
    motifs = np.nan_to_num([graph.motifs_randesu(size=k) for graph in graphs])
    assert (GraphletKernel(k)(graphs) == motifs @ motifs.T).all()


@pytest.mark.parametrize(
    ("kernel", "named"),
    [
        (WLKernel(0), "h"),
        (WLKernel(2.5), "h"),
        (WLKernel(True), "h"),
        (GraphletKernel(6), "k"),
        (GraphletKernel(3, "no"), "connected"),
        (GaussianKernel(0), "sigma"),
        (VertexEdgeHistogramKernel(np.nan), "sigma"),
        (IMQKernel(c=0), "c"),
        (IMQKernel(beta=-1), "beta"),
        ("wl", "kernel"),
        (WLKernel, "kernel"),
    ],
)
def test_bad_kernel_is_refused_by_name(kernel, named):
    with pytest.raises((ValueError, TypeError), match=f"^{named} must"):
        GKSSTest(kernel).fit(load_florentine())


def degree_kernel(graphs, groups=None):
    degrees = np.array([graph.degree() for graph in graphs])
    return degrees @ degrees.T


def test_a_users_function_is_a_kernel():
    case = problem(6, 0.5, 2, seed=0)
    expected = np.square((case.p - case.x).sum(axis=1) / 15).sum()
    assert case.fitted(degree_kernel).statistic(case.x) == close(expected)
    assert case.fitted([degree_kernel], OmnibusTest).statistic(case.x) == close([expected])


def test_a_subclass_with_its_own_gram_matrix_does_not_inherit_the_fast_route():
    class Doubled(WLKernel):
        def __call__(self, graphs, groups=None):
            return 2 * super().__call__(graphs, groups)

    case = problem(6, 0.5, 2, seed=0)
    assert case.fitted(Doubled()).statistic(case.x) == close(2 * case.fitted().statistic(case.x))


@pytest.mark.parametrize(
    ("kernel", "message"),
    [
        (lambda graphs, groups=None: np.full((len(graphs),) * 2, np.nan), "NaN"),
        (lambda graphs, groups=None: np.ones(3), "shape"),
    ],
)
def test_a_broken_gram_matrix_is_an_error_and_never_a_pvalue(kernel, message):
    with pytest.raises(ValueError, match=message):
        GKSSTest(kernel).fit(load_florentine()).test(load_florentine())


def test_a_gram_matrix_too_large_is_refused_at_fit_with_a_resample_that_fits():
    model = IRGModel.from_blocks([2000], [[0.002]])
    with pytest.raises(ValueError, match=r"GiB.*resample=([\d_]+)") as caught:
        GKSSTest(degree_kernel).fit(model)
    count = int(str(caught.value).split("resample=")[1].split()[0])
    assert GKSSTest(degree_kernel, resample=count).fit(model).model_.n_parameters_ == 0


def test_stein_matrix_states_its_limit():
    model = IRGModel.from_blocks([101], [[0.1]])
    with pytest.raises(ValueError, match="5,000 pairs"):
        GKSSTest().fit(model).stein_matrix(model.sample(random_state=0))


@pytest.mark.parametrize(
    ("kernel", "calibration"), list(itertools.product(KERNELS[2::2], ["fixed", "conditional"]))
)
def test_every_kernel_runs_every_workflow(kernel, calibration):
    graph = load_florentine()
    options = {"resample": 0.5, "calibration": calibration, "n_simulations": 39, "random_state": 1}
    test = GKSSTest(kernel, **options).fit(graph)
    result, omnibus = test.test(graph), OmnibusTest([kernel], **options).fit(graph).test(graph)
    assert result.calibration == calibration
    assert result.statistic == test.statistic(graph) == close(test.explain(graph).statistic)
    assert omnibus.components[0].pvalue == result.pvalue


def test_without_grakel_the_class_says_why(monkeypatch):
    monkeypatch.setitem(sys.modules, "grakel", None)
    with pytest.raises(ImportError, match=r"Python 3\.13"):
        GKSSTest(GraKeLKernel(None)).fit(load_florentine())

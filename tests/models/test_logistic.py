import pickle

import numpy as np
import oracles
import pandas as pd
import pytest
from examples import reference
from kinds import Space
from scipy.special import expit
from sklearn.model_selection import GridSearchCV

from irgtest import (
    GKSSTest,
    IRGModel,
    LikelihoodRatioTest,
    LogisticModel,
    OmnibusTest,
    SpectralTest,
)
from irgtest.datasets import fetch_lazega, load_florentine
from irgtest.power import estimate_power

FITS = reference("logistic.json")


def people(space, seed=0, density=0.4):
    rng = np.random.default_rng(seed)
    attributes = {"g": (np.arange(space.n) % 3).tolist(), "a": rng.normal(40, 9, space.n).tolist()}
    return space.graph(space.random(density, seed), **attributes)


@pytest.fixture
def graph():
    return people(Space(24))


@pytest.mark.parametrize("name", FITS)
def test_the_reference_fits(name, request):
    fit = FITS[name]
    if name == "florentine":
        graph = load_florentine()
        assert dict(zip(graph.vs["name"], graph.vs["wealth"], strict=True)) == fit["wealth"]
    else:
        graph = fetch_lazega(
            fit["network"][7:], request.getfixturevalue("data_folder"), directed=fit["directed"]
        )
    model = LogisticModel(fit["terms"]).fit(graph)
    assert model.coef_names_ == fit["names"]
    np.testing.assert_allclose(
        [model.coef_, model.standard_errors_], [fit["coef"], fit["se"]], atol=1e-8
    )
    if "log_likelihood" in fit:
        assert model.score(graph) == pytest.approx(fit["log_likelihood"], abs=1e-8)


def columns(term, u, v, graph):
    g, a = np.array(graph.vs["g"]), np.array(graph.vs["a"])
    levels, vertices = np.eye(3), np.eye(len(g))
    cell = (
        3 * g[u] + g[v]
        if graph.is_directed()
        else np.maximum(g[u], g[v]) * 3 + np.minimum(g[u], g[v])
    )
    return {
        "edges": np.ones(len(u)),
        "nodematch(g)": g[u] == g[v],
        "nodemix(g)": np.eye(9)[cell],
        "nodefactor(g)": (levels[g[u]] + levels[g[v]])[:, 1:],
        "nodeofactor(g)": levels[g[u]][:, 1:],
        "nodeifactor(g)": levels[g[v]][:, 1:],
        "nodecov(a)": a[u] + a[v],
        "nodeocov(a)": a[u],
        "nodeicov(a)": a[v],
        "absdiff(a)": abs(a[u] - a[v]),
        "edgecov(d)": a[u] * a[v] / 100,
        "sociality": vertices[u] + vertices[v],
        "sender": vertices[u],
        "receiver": vertices[v],
    }[term]


@pytest.mark.parametrize(
    ("space", "terms"),
    [
        (Space(20), "nodefactor(g) + nodematch(g) + nodecov(a) + absdiff(a) + edgecov(d)"),
        (Space(20), "nodemix(g)"),
        (Space(20), "nodemix(g) + sociality"),
        (Space(20, missing=((0, 1), (0, 5), (7, 9))), "nodematch(g) + sociality"),
        (Space(20), "absdiff(a) + edgecov(d) + sociality"),
        (Space(16, True), "nodeofactor(g) + nodeifactor(g) + nodeocov(a) + nodeicov(a)"),
        (Space(16, True), "nodemix(g) + sender + receiver"),
        (Space(16, True, missing=((3, 1),)), "nodeicov(a) + sender"),
        (Space(30, n_rows=14), "absdiff(a) + nodematch(g) + sociality"),
    ],
)
def test_the_fit_is_a_plain_logistic_regression_on_the_full_design(space, terms):
    graph, (u, v) = people(space), np.transpose(space.pairs())
    design = np.column_stack(
        [columns(term, u, v, graph) for term in ["edges", *terms.split(" + ")]]
    ).astype(float)
    beta, log_likelihood = oracles.logistic_regression(design, oracles.adjacency(graph)[u, v])
    products = np.outer(graph.vs["a"], graph.vs["a"]) / 100
    model = LogisticModel(terms, pair_covariates={"d": products}).fit(graph)
    np.testing.assert_allclose(model.p_[u, v], expit(design @ beta), atol=1e-7)
    assert model.score(graph) == pytest.approx(log_likelihood, abs=1e-7)
    assert model.n_parameters_ == np.linalg.matrix_rank(design)
    if "nodemix" not in terms:
        shown, p = slice(1, len(model.coef_)), model.p_[u, v]
        covariance = np.linalg.pinv(design.T @ (design * (p * (1 - p))[:, None]), rcond=1e-12)
        np.testing.assert_allclose(model.coef_[1:], beta[shown], atol=1e-6)
        np.testing.assert_allclose(
            model.standard_errors_[1:], covariance.diagonal()[shown] ** 0.5, rtol=1e-6
        )


def test_sociality_expects_the_degrees_and_its_effects_give_the_probabilities(graph):
    model = LogisticModel("absdiff(a) + sociality").fit(graph)
    np.testing.assert_allclose(model.p_.sum(axis=1), graph.degree(), atol=1e-8)
    effects, a = model.vertex_effects_, graph.vs["a"]
    assert effects.mean() == pytest.approx(0, abs=1e-9)
    assert model.probability(2, 5) == pytest.approx(
        expit(model.coef_ @ [1, abs(a[2] - a[5])] + effects[2] + effects[5])
    )


def test_categories_and_sociality_need_no_square_array():
    graph = IRGModel.from_blocks([50_000] * 2, [[2e-4, 1e-4], [1e-4, 2e-4]]).sample(random_state=0)
    model = LogisticModel("nodematch(group) + sociality").fit(graph)
    assert model.coef_[1] == pytest.approx(np.log(2), abs=0.02)
    with pytest.raises(ValueError, match=r"absdiff\(group\) is numeric.*5,000"):
        LogisticModel("absdiff(group)").fit(graph)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ("triangle", "triangle makes edges depend"),
        ("nodematch(colour)", r"nodematch\(colour\).*'g', 'a'"),
        ("nodecov(word)", r"nodecov\(word\).*'w0'.*nodematch"),
        ("absdiff(holes)", r"absdiff\(holes\).*missing values, at the vertices 3"),
        ("nodematch(holes)", "missing values"),
        ("nodecov(one)", r"nodecov\(one\) is constant"),
        ("nodematch(word)", "is constant"),
        ("nodecov(a) + nodecov(twice)", r"nodecov\(twice\) is collinear with nodecov\(a\)"),
        ("nodemix(g) + nodematch(g)", r"collinear with nodemix\(g\)"),
        ("sociality + nodecov(a)", "collinear with the vertex effects"),
        ("edgecov(far)", "pair_covariates, which has: 'small'"),
        ("edgecov(small)", r"edgecov\(small\).*covariate has 3"),
        ("edgecov(skew)", "not symmetric"),
        ("edgecov(gaps)", "missing or infinite"),
        ("sender", "needs a directed graph"),
        ("mutual", "needs a directed graph"),
        ("nodematch", "needs an attribute"),
        ("sociality(g)", "takes no attribute"),
        ("edges +", "cannot be read"),
        ("__import__('os').getcwd()", "cannot be read"),
    ],
)
def test_bad_terms_are_named_with_their_cure(graph, terms, message):
    graph.vs["word"], graph.vs["one"] = [f"w{i}" for i in range(24)], 1
    graph.vs["twice"] = [2 * each + 1 for each in graph.vs["a"]]
    graph.vs["holes"] = ["NA" if i == 3 else str(i % 4) for i in range(24)]
    matrices = {
        "small": np.eye(3),
        "skew": np.arange(576).reshape(24, 24),
        "gaps": np.full((24, 24), np.nan),
    }
    with pytest.raises(ValueError, match=message):
        LogisticModel(terms, pair_covariates=matrices).fit(graph)


def test_text_with_decimal_commas_and_a_frame_in_another_order(graph):
    graph.vs["name"] = names = [f"v{i}" for i in range(24)]
    graph.vs["my age"] = [str(each).replace(".", ",") for each in graph.vs["a"]]
    gaps = pd.DataFrame(np.abs(np.subtract.outer(graph.vs["a"], graph.vs["a"])), names, names)
    expected = LogisticModel("absdiff(a)").fit(graph).coef_
    for terms in "absdiff('my age')", "absdiff(my age)", 'edgecov("d")':
        model = LogisticModel(terms, pair_covariates={"d": gaps.iloc[::-1]})
        np.testing.assert_allclose(model.fit(graph).coef_, expected)


@pytest.mark.parametrize("terms", ["absdiff(a) + nodecov(a)", "absdiff(a) + sociality"])
@pytest.mark.parametrize(("scale", "shift"), [(1e9, 0), (-1e-7, 3e-6)])
def test_rescaling_a_covariate_changes_no_pvalue(graph, terms, scale, shift):
    other = graph.copy()
    other.vs["a"] = [scale * each + shift for each in graph.vs["a"]]
    test = OmnibusTest(model=LogisticModel(terms), n_simulations=99, random_state=0)
    first, second = (
        [part.pvalue for part in test.fit(each).test(each).components] for each in (graph, other)
    )
    assert first == second


def test_without_a_maximum_the_fit_is_the_limit_and_the_test_runs(graph):
    graph.delete_edges(
        [edge for edge in graph.es if 0 in edge.tuple or {u % 3 for u in edge.tuple} == {1, 2}]
    )
    for terms in "nodemix(g) + sociality", "nodemix(g) + sociality + absdiff(a)":
        with pytest.warns(
            UserWarning, match=r"no maximum.*'mix.g.1.2' and the vertex effects of 0 are"
        ):
            model = LogisticModel(terms).fit(graph)
        assert (
            model.vertex_effects_[0] == model.coef_[model.coef_names_.index("mix.g.1.2")] == -np.inf
        )
        assert model.p_[0].max() == model.p_[1, 2] == 0
        assert "no maximum" in str(model.summary())
        assert not OmnibusTest(n_simulations=99, random_state=0).fit(model).test(graph).reject


def test_the_result_says_whether_it_is_exact(graph):
    for terms, words in ("nodemix(g) + sociality", "is exact"), ("absdiff(a)", "is approximate"):
        assert (
            words
            in OmnibusTest(model=LogisticModel(terms), n_simulations=19)
            .fit(graph)
            .test(graph)
            .notes[0]
        )


def test_likelihood_ratios_between_nested_terms(graph):
    small, large = LogisticModel("nodematch(g)"), LogisticModel("nodemix(g) + absdiff(a)")
    result = LikelihoodRatioTest(large, model=small).fit(graph).test(graph)
    assert result.statistic == pytest.approx(
        2 * (large.fit(graph).score(graph) - small.fit(graph).score(graph))
    )
    assert result.degrees_of_freedom == 5
    assert (
        LikelihoodRatioTest(IRGModel("sbm", "g"), model=small)
        .fit(graph)
        .test(graph)
        .degrees_of_freedom
        == 4
    )
    with pytest.raises(ValueError, match="not nested"):
        LikelihoodRatioTest(LogisticModel("absdiff(a) + nodecov(a)"), model=small).fit(graph).test(
            graph
        )
    test = LikelihoodRatioTest(
        model=large, calibration="conditional", n_simulations=39, random_state=0
    )
    assert test.fit(graph).test(graph).null_distribution.mean() == pytest.approx(21, abs=5)


def test_a_search_over_terms_finds_the_true_ones(graph):
    close = np.abs(np.subtract.outer(graph.vs["a"], graph.vs["a"])) < 8
    graph = Space(24).graph(
        Space(24).random(0.15, 1) | (close & Space(24).random(0.5, 2)),
        a=graph.vs["a"],
        g=graph.vs["g"],
    )
    graphs = LogisticModel("absdiff(a)").fit(graph).sample(6, random_state=0)
    for each in graphs:
        each.vs["g"] = graph.vs["g"]
    grid = {"terms": ["edges", "nodemix(g)", "absdiff(a)", "absdiff(a) + sociality"]}
    assert GridSearchCV(LogisticModel(), grid, cv=3).fit(graphs).best_params_ == {
        "terms": "absdiff(a)"
    }


@pytest.mark.parametrize("test", [GKSSTest(), SpectralTest(), OmnibusTest(n_jobs=2)])
def test_every_test_takes_it_and_is_stored_with_it(graph, test):
    test.set_params(
        model=LogisticModel("absdiff(a) + nodematch(g)"), n_simulations=39, random_state=0
    ).fit(graph)
    assert pickle.loads(pickle.dumps(test)).test(graph).to_dict() == test.test(graph).to_dict()


def test_the_tethered_test_holds_its_level(graph):
    model = LogisticModel("absdiff(a) + nodecov(a) + nodematch(g)")
    test = OmnibusTest(model=model, n_simulations=19)
    rate = estimate_power(test, model.fit(graph), 400, random_state=0).power
    assert abs(rate - 0.05) < 3 * oracles.binomial_error(0.05, 400)


def test_a_summary_keeps_names_as_text(graph):
    graph.vs["<b>"] = graph.vs["g"]
    summary = LogisticModel("nodematch('<b>')").fit(graph).summary()
    assert "nodematch.<b>" in str(summary)
    assert "<b>" not in summary._repr_html_()


def test_a_factor_alone_does_not_hide_homophily():
    graph = IRGModel.from_blocks([12] * 3, 0.05 + 0.45 * np.eye(3)).sample(random_state=0)
    test = OmnibusTest(
        model=LogisticModel("nodefactor(group)"), n_simulations=99, random_state=0
    ).fit(graph)
    assert test.test(graph).reject
    assert test.explain(graph).suggestions[0].term == "nodematch(group)"


@pytest.mark.filterwarnings("ignore:The likelihood has no maximum", "ignore:The swap chain hardly")
@pytest.mark.parametrize("density", [0, 1])
def test_an_empty_or_complete_graph_fits_in_the_limit(density):
    graph = people(Space(6), density=density)
    test = OmnibusTest(model=LogisticModel("absdiff(a)"), n_simulations=19).fit(graph)
    assert (test.model_.probability(0, 1), test.test(graph).pvalue) == (density, 1)


def test_a_graph_with_other_covariates_is_not_taken_in_silence(graph):
    model, other = LogisticModel("absdiff(a)").fit(graph), people(Space(24), seed=1)
    with pytest.warns(UserWarning, match="attribute 'a' is not the one"):
        model.score(other)
    with pytest.raises(ValueError, match="disagree on the attribute 'a'"):
        model.fit([graph, other])

import pickle

import igraph
import numpy as np
import oracles
import pytest
from kinds import Space
from scipy import stats
from scipy.spatial.distance import cdist, pdist
from scipy.special import expit
from sklearn.model_selection import GridSearchCV

from benchmarks.level import audits
from benchmarks.level._designs import true_latent
from irgtest import (
    GKSSTest,
    LatentSpaceModel,
    LikelihoodRatioTest,
    OmnibusTest,
    SpectralTest,
    compare_models,
)
from irgtest.datasets import load_karate
from irgtest.graphs.inputs._convert import as_graph
from irgtest.models._estimator import with_arcs
from irgtest.models._mixture import Mixture, _move_concentration, redraw
from irgtest.models.latent import _chain, _posterior
from irgtest.models.latent._start import Layout
from irgtest.models.logistic._family import logistic_family
from irgtest.plotting import plot_positions

PRIOR = _chain.Prior(deviation=1.0, position_variance=1.0, effect_variance=0.5)
AGES = np.array([0.0, 1.0, 3.0, 2.0, 5.0, 4.0, 1.5, 2.5, 0.5])


def laid_out(space, ties, terms, n_dimensions):
    graph = as_graph(space.graph(ties, age=AGES[: space.n]))
    (graph,) = with_arcs([graph]) if space.directed else [graph]
    formula = logistic_family(terms, graph, None).terms
    layout = Layout([graph], formula, PRIOR)
    positions = np.random.default_rng(0).normal(size=(space.n, n_dimensions))
    scale = formula.terms[-1].scale or 1
    return layout, layout.start(positions, seed=1), np.abs(AGES[:, None] - AGES) / scale


def log_likelihood(space, ties, log_odds, mutual):
    """From the definition. The log odds may have further axes in front."""
    total = 0
    for u, v in space.pairs():
        a, b = log_odds[..., u, v], log_odds[..., v, u]
        if not space.directed:
            total = total + ties[u, v] * a - np.log1p(np.exp(a))
        elif u < v:
            norm = 1 + np.exp(a) + np.exp(b) + np.exp(a + b + mutual)
            total = total + ties[u, v] * a + ties[v, u] * (b + ties[u, v] * mutual) - np.log(norm)
    return total


@pytest.mark.parametrize(
    ("space", "terms"),
    [
        (Space(9, missing=((0, 3),)), "sociality + absdiff(age)"),
        (Space(9, n_rows=4), "b2sociality + absdiff(age)"),
        (Space(9, True), "sender + receiver + absdiff(age)"),
        (Space(9, True, missing=((1, 2), (2, 1))), "receiver + mutual + absdiff(age)"),
    ],
)
def test_the_chain_keeps_the_log_likelihood_of_the_definition(space, terms):
    ties = space.random(0.4, 0)
    layout, state, scores = laid_out(space, ties, terms, 3)
    trace = np.empty(50)
    _chain.run(layout.problem, state, True, 0, trace)
    positions, effects, (intercept, slope, mutual) = _posterior.Draw.of(state, 9)
    log_odds = intercept + slope * scores + effects[0, :, None] + effects[-1]
    expected = log_likelihood(space, ties, log_odds - cdist(positions, positions), mutual)
    assert trace[-1] == pytest.approx(expected, abs=1e-3)
    assert (mutual != 0) == ("mutual" in terms)


@pytest.mark.parametrize(
    ("space", "terms"),
    [
        (Space(4), "sociality + absdiff(age)"),
        (Space(5, n_rows=2), "b1sociality"),
        (Space(3, True), "sender + receiver + mutual"),
    ],
)
def test_the_chains_law_is_that_of_integrating_over_the_prior(space, terms):
    """The integral is over 300,000 points of the prior, each weighted by its likelihood."""
    ties, n, count, rng = space.random(0.55, 3), space.n, 300_000, np.random.default_rng(0)
    layout, state, scores = laid_out(space, ties, terms, 2)

    def spread(variance):
        return np.sqrt(3 * variance / rng.chisquare(3, (count, 1)))

    modes = (np.arange(n) >= (space.n_rows or n)).astype(int)
    positions = oracles.mixture_points(
        count, modes, 2, PRIOR.position_variance, rng, draws_concentration=True
    )
    effects = rng.normal(size=(2, count, n)) * [spread(PRIOR.effect_variance) for _ in range(2)]
    if not space.directed:
        effects[:] = effects[0] * (np.arange(n) < (space.n_rows or n))
    intercept, slope, mutual = rng.normal(size=(3, count)) * [
        [1],
        ["age" in terms],
        [space.directed],
    ]
    distances = np.linalg.norm(positions[:, :, None] - positions[:, None], axis=3)
    log_odds = intercept[:, None, None] + slope[:, None, None] * scores[:n, :n] - distances
    log_odds += effects[0][:, :, None] + effects[1][:, None]
    weights = np.exp(log_likelihood(space, ties, log_odds.clip(-200, 200), mutual))

    def bounded(*values):  # so that the means have small errors, though the tails are long
        return expit(np.array(values))

    expected = bounded(
        intercept,
        slope,
        mutual,
        -distances[:, 0, 2],
        -distances[:, 1, -1],
        effects[0][:, 0],
        effects[1][:, 1] ** 2,
    )
    state.numbers[_chain.TYPICAL_DISTANCE] = 1.0
    _chain.run(layout.problem, state, True, 0, np.empty(500))
    drawn = []
    for i in range(20_000):
        _chain.run(layout.problem, state, False, i, np.empty(4))
        z, a, (first, *middle, last) = _posterior.Draw.of(state, n)
        gaps = np.linalg.norm(z[[0, 1]] - z[[2, -1]], axis=1)
        drawn.append(bounded(first, sum(middle), last, *-gaps, a[0, 0], a[-1, 1] ** 2))
    assert np.mean(drawn, axis=0) == pytest.approx(expected @ weights / weights.sum(), abs=0.008)


def test_draws_are_aligned_before_they_are_averaged():
    rng = np.random.default_rng(0)
    positions = rng.normal(size=(12, 3))
    draws = [
        positions @ np.linalg.qr(rng.normal(size=(3, 3)))[0] + rng.normal(size=3) for _ in range(9)
    ]
    assert pdist(_posterior.aligned_mean(np.array(draws))) == pytest.approx(pdist(positions))


@pytest.fixture(scope="module")
def geometric():
    rng = np.random.default_rng(0)
    positions, side = rng.normal(0, 2, (60, 2)), np.arange(60) % 2
    chances = expit(2 + np.equal.outer(side, side) - cdist(positions, positions))
    graph = Space(60).graph(
        np.triu(rng.random((60, 60)) < chances, 1), side=side, x=positions[:, 0]
    )
    return graph, positions, LatentSpaceModel("nodematch(side)", random_state=0).fit(graph)


def test_the_fit_finds_the_distances_and_the_coefficients(geometric):
    graph, positions, model = geometric
    assert np.corrcoef(pdist(model.positions_), pdist(positions))[0, 1] > 0.9
    assert model.coef_names_ == ["edges", "nodematch.side"]
    assert (np.abs(model.coef_ - [2, 1]) < 3 * model.standard_errors_).all()
    assert model.p_.sum() / 2 == pytest.approx(graph.ecount(), rel=0.02)
    assert model.n_parameters_ == 2 + 120 - 3


@pytest.mark.parametrize("kind", [OmnibusTest, GKSSTest, SpectralTest])
def test_every_test_takes_it_is_stored_with_it_and_gives_the_range(geometric, kind):
    graph, _, model = geometric
    test = kind(n_simulations=39, random_state=0).fit(model)
    result = test.test(graph)
    assert result.pvalue_range[0] <= result.pvalue <= result.pvalue_range[1]
    assert "latent space model with 2 dimensions" in result.hypothesis
    assert result.notes[-1].fact.endswith("The level is approximate.")
    twin = pickle.loads(pickle.dumps(test)).set_params(n_jobs=2)
    assert twin.test(graph).to_dict() == result.to_dict()


def test_true_latent_spaces_of_random_designs_are_not_rejected_too_often():
    def design(rng):
        return true_latent(rng, most_vertices=35)

    with pytest.warns(UserWarning):  # noqa: PT030 - of whatever chance brings
        rejected = [
            audits.level_trial(np.random.default_rng([2003, i]), design)[1] for i in range(15)
        ]
    assert np.mean(rejected) < 0.05 + 3 * oracles.binomial_error(0.05, 15)


def test_isolated_vertices_and_several_components_are_no_error():
    graph = igraph.disjoint_union([igraph.Graph.Full(5), igraph.Graph.Ring(6), igraph.Graph(3)])
    for each in graph, igraph.Graph(8):
        model = LatentSpaceModel(n_dimensions=1, random_state=0).fit(each)
        assert np.isfinite(model.positions_).all()
        assert model.p_[-1].sum() < 1


def test_in_a_directed_graph_sociality_is_both_effects_and_a_search_pools_graphs():
    graphs = [Space(12, True).graph(Space(12, True).random(0.3, seed)) for seed in range(4)]
    search = GridSearchCV(LatentSpaceModel(random_state=0), {"n_dimensions": [1]}, cv=2).fit(graphs)
    assert search.best_estimator_.vertex_effects_.shape == (12, 2)
    assert search.best_estimator_.p_.sum() == pytest.approx(
        np.mean([g.ecount() for g in graphs]), rel=0.05
    )


def test_regrouping_parts_the_clusters_that_were_merged_in_a_blur():
    rng, labels = np.random.default_rng(0), np.arange(640) % 64
    points = 4.0 * np.array(np.divmod(labels, 8)) + rng.normal(0, 0.2, (2, 640))
    merged = Mixture.around(points + rng.normal(0, 3, points.shape), np.zeros(640), 80)
    regrouped, stream = merged.regrouped(points), np.ones(1, np.uint64)
    for _ in range(100):
        redraw(merged, points, stream)
        redraw(regrouped, points, stream)
    assert len(merged.clump_sizes(1.0)) < 32
    assert regrouped.clump_sizes(1.0).tolist() == [10] * 64


def test_clusters_that_run_into_each_other_count_as_one():
    points, stream = np.random.default_rng(0).normal(0, 3, (2, 600)), np.ones(1, np.uint64)
    mixture = Mixture.around(points, np.zeros(600), 200, draws_concentration=True)
    for _ in range(100):
        redraw(mixture, points, stream)
    assert (mixture.sizes > 2).sum() > 25
    assert (mixture.clump_sizes(1.0) > 2).sum() < 3


def test_the_concentration_has_its_posterior_given_the_sizes_of_the_clusters():
    counts = np.array([[3, 2, 2, 1, 1, 0, 0, 0], [1, 1, 0, 1, 0, 1, 2, 1]], float)
    logs = np.linspace(-7, 10, 400)
    weights = stats.norm.pdf(logs, np.log(3), 1.5) * [
        stats.dirichlet_multinomial.pmf(counts, np.full(8, each / 8), counts.sum(axis=1)).prod()
        for each in np.exp(logs)
    ]
    mean = np.average(logs, weights=weights)
    deviation = np.average((logs - mean) ** 2, weights=weights) ** 0.5
    concentration, stream, drawn = np.ones(1), np.ones(1, np.uint64), []
    for _ in range(100_000):
        _move_concentration(concentration, counts, stream)
        drawn.append(np.log(concentration[0]))
    assert (np.mean(drawn), np.std(drawn)) == pytest.approx((mean, deviation), abs=0.06)


# Where ties are weak, a few stray vertices may count as clusters of their own.
@pytest.mark.parametrize(("n", "intercept", "found"), [(360, 0.5, "3[0-6]"), (150, 1.0, "3[01]")])
def test_many_tight_clusters_are_all_found_and_the_result_doubts_them(n, intercept, found):
    rng = np.random.default_rng(0)
    positions = 4.0 * np.column_stack(np.divmod(np.arange(n) % 30, 6))
    ties = np.triu(rng.random((n, n)) < expit(intercept - cdist(positions, positions)), 1)
    graph = igraph.Graph(n, np.argwhere(ties).tolist())
    model = LatentSpaceModel("edges", random_state=0).fit(graph)
    assert model.coef_[0] == pytest.approx(intercept, abs=1)  # merging them adds about 2
    test = OmnibusTest(["wedges"], n_simulations=19, random_state=0).fit(model)
    with pytest.warns(UserWarning, match=f"form about {found} clusters.*test of .* is exact"):
        test.test(graph)


@pytest.mark.parametrize(
    ("n_clusters", "n_in_cloud", "n_modes", "is_drawn"),
    [
        (30, 0, 1, True),
        (8, 0, 1, True),
        (30, 300, 1, True),
        (3, 0, 1, False),
        (0, 150, 1, False),
        (8, 300, 1, False),
        (8, 0, 2, False),
        (30, 0, 2, True),
    ],
)
def test_the_concentration_stays_free_only_among_separate_clusters(
    n_clusters, n_in_cloud, n_modes, is_drawn
):
    rng, n = np.random.default_rng(0), 5 * n_clusters + n_in_cloud
    grid = 4.0 * np.array(np.divmod(np.repeat(np.arange(n_clusters), 5), 6))
    cloud = rng.normal(-20, 2, (2, n_in_cloud))
    points = np.hstack([grid + rng.normal(0, 0.1, grid.shape), cloud])
    mixture = Mixture.around(points, np.arange(n) % n_modes, n // 3, draws_concentration=True)
    mixture, stream = mixture.regrouped(points), np.ones(1, np.uint64)
    for _ in range(100):
        redraw(mixture, points, stream)
    _, state, _ = laid_out(Space(4), Space(4).random(0.5, 0), "edges", 2)
    (chosen,) = _posterior._with_fitting_prior([state._replace(mixture=mixture)])
    for _ in range(20):
        redraw(chosen.mixture, points, stream)
    assert (chosen.mixture.concentration[0] != 3) == is_drawn


def test_vertices_that_are_all_alone_form_no_clusters():
    _, state, _ = laid_out(Space(4), Space(4).random(0.5, 0), "edges", 2)
    alone = state._replace(mixture=state.mixture._replace(sizes=np.ones_like(state.mixture.sizes)))
    assert _posterior._count_clusters([alone]) == _posterior._count_even_clusters([alone]) == 0


@pytest.mark.parametrize("seed", range(3))
def test_clusters_on_a_line_are_found_in_their_order(seed):
    rng, n = np.random.default_rng(seed), 120
    positions = 4.0 * (np.arange(n) % 20)[:, np.newaxis]
    edges = np.argwhere(np.triu(rng.random((n, n)) < expit(1 - cdist(positions, positions)), 1))
    graph = igraph.Graph(n, edges.tolist())
    found = LatentSpaceModel(n_dimensions=1, random_state=seed).fit(graph).positions_[:, 0]
    # An edge that had to pass a misplaced cluster would be twice as long as the true ones.
    longest, truly = (np.ptp(each[edges], axis=1).max() for each in (found, positions[:, 0]))
    assert longest < truly + 4


def test_a_sampler_that_has_not_settled_says_so(monkeypatch):
    stuck = np.random.default_rng(0).normal(size=(4, 100)) - np.array([[0], [5], [6], [9]])
    drifting = stuck[:1] + np.linspace(0, 3, 100) + np.zeros((4, 1))
    assert _posterior._judged(stuck)[0].tolist() == [0]
    assert not _posterior._judged(drifting)[1]
    monkeypatch.setattr(_posterior, "_MOST_ROUNDS", 1)
    monkeypatch.setattr(_posterior, "_NEAR_THE_BEST", 0)
    with pytest.warns(UserWarning, match="has not settled"):
        result = (
            OmnibusTest(model=LatentSpaceModel(), n_simulations=19)
            .fit(load_karate())
            .test(load_karate())
        )
    assert any("has not settled" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("model", "graph", "message"),
    [
        (LatentSpaceModel(n_dimensions=0), load_karate(), "n_dimensions must be an integer of at"),
        (LatentSpaceModel(n_dimensions=12), load_karate(), "too many for 34 vertices.*at most 11"),
        (LatentSpaceModel(), igraph.Graph.Ring(2501), "at most 2,500 vertices"),
        (LatentSpaceModel("triangle"), load_karate(), "triangle makes edges depend"),
        (
            LatentSpaceModel("offset(nodematch(faction))", offset_coef=[np.inf]),
            load_karate(),
            r"cannot take the term offset\(nodematch.faction\)",
        ),
    ],
)
def test_what_it_cannot_take_is_refused_by_name(model, graph, message):
    with pytest.raises(ValueError, match=message):
        model.fit(graph)


def test_the_likelihood_ratio_refuses_it_by_name(geometric):
    graph, _, model = geometric
    for test, null in (LikelihoodRatioTest(), model), (LikelihoodRatioTest(model), graph):
        with pytest.raises(ValueError, match=r"(?i)latent ?space ?model.*Use OmnibusTest"):
            test.fit(null)


def test_the_plot_is_coloured_by_a_category_or_a_number(geometric):
    graph, _, model = geometric
    ax = plot_positions(model, graph, color="side")
    assert np.asarray(ax.collections[1].get_offsets()) == pytest.approx(model.positions_)
    assert [text.get_text().strip() for text in ax.get_legend().get_texts()] == ["0", "1"]
    assert plot_positions(model, graph, color="x").figure.axes[1].get_ylabel() == "x"


@pytest.mark.filterwarnings("ignore:For ")
def test_the_ladder_goes_on_to_latent_spaces_until_one_is_not_rejected(geometric):
    graph = geometric[0].copy()
    del graph.vs["x"]
    comparison = compare_models(graph, test=OmnibusTest(n_simulations=39), random_state=0)
    names = [row.name for row in comparison]
    assert "sociality + nodematch(side)" in names
    assert [row.name for row in comparison.adequate] == names[-1:]
    assert names[-1] == "sociality + nodematch(side), 2 latent dimensions"
    assert "counts each coordinate" in str(comparison)

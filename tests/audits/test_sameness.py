"""One network gives one answer in any form and any order of its vertices, or else a warning."""

import os
import tempfile
import warnings
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from sklearn.base import clone

from benchmarks.level._designs import true_model
from irgtest import (
    IRGModel,
    LatentSpaceModel,
    LogisticModel,
    OmnibusTest,
    SimulatedModel,
    as_network,
    read_network,
)
from irgtest.datasets import load_karate

NAMINGS = {
    "from 0": lambda u: u,
    "from 1": lambda u: u + 1,
    "numbered words": lambda u: f"site{u}",
    "digits": lambda u: str(u),
}
ORDER_WARNINGS = "matched by position|have no labels but|names or their positions"


class Network:
    """A graph of a random design with names, and the forms that it takes in a shuffled order."""

    def __init__(self, graph, naming, rng):
        self.graph, self.names = graph, [naming(u) for u in range(graph.vcount())]
        self.order = rng.permutation(graph.vcount()).tolist()
        self.edges = [(self.names[u], self.names[v]) for u, v in graph.get_edgelist()]
        self.missing = [(self.names[u], self.names[v]) for u, v in graph["missing_pairs"]]
        self.attributes = pd.DataFrame({key: graph.vs[key] for key in graph.vs.attributes()})
        self.attributes.index = self.names
        self.attributes = self.attributes.iloc[self.order]

    def networkx(self):
        graph = nx.DiGraph() if self.graph.is_directed() else nx.Graph()
        graph.add_nodes_from(self.attributes.to_dict("index").items())
        graph.add_edges_from(self.edges)
        graph.graph["missing_pairs"] = self.missing
        return graph

    def named(self):
        graph = igraph.Graph.from_networkx(self.networkx(), vertex_attr_hashable="name")
        graph["missing_pairs_by"] = "name"
        return graph

    def unnamed(self, attribute):
        graph = igraph.Graph.from_networkx(self.networkx(), vertex_attr_hashable=attribute)
        place = {name: u for u, name in enumerate(graph.vs[attribute])}
        graph["missing_pairs"] = [(place[u], place[v]) for u, v in self.missing]
        graph["missing_pairs_by"] = "position"
        return graph

    def frame(self):
        ties = pd.DataFrame(self.graph.get_adjacency().data, self.names, self.names, dtype=float)
        for u, v in self.missing:
            ties.loc[u, v] = np.nan
            if not self.graph.is_directed():
                ties.loc[v, u] = np.nan
        kind = "directed" if self.graph.is_directed() else "undirected"
        graph = as_network(ties.iloc[self.order, ::-1], kind=kind)
        for key in self.attributes:
            graph.vs[key] = self.attributes[key].tolist()
        return graph

    def file(self):
        with tempfile.TemporaryDirectory() as folder:
            edges, people = Path(folder, "edges.csv"), Path(folder, "people.csv")
            pd.DataFrame(self.edges, columns=["source", "target"]).to_csv(edges, index=False)
            self.attributes.to_csv(people, index_label="name")
            directed = "keep" if self.graph.is_directed() else "any"
            graph = read_network(edges, vertices=people, directed=directed)
        graph["missing_pairs"] = [(str(u), str(v)) for u, v in self.missing]
        return graph


FORMS = {
    "NetworkX": Network.networkx,
    "igraph": Network.named,
    "igraph from NetworkX": lambda network: network.unnamed("_nx_name"),
    "igraph with labels": lambda network: network.unnamed("label"),
    "frame": Network.frame,
    "file": Network.file,
}


def with_labels(model, network, is_labelled):
    """Give a model its pair covariates and groups by label, or else in the first order."""
    model = clone(model)
    if getattr(model, "pair_covariates", None) and is_labelled:
        frames = {
            name: pd.DataFrame(matrix, network.names, network.names).iloc[::-1]
            for name, matrix in model.pair_covariates.items()
        }
        model.set_params(pair_covariates=frames)
    if isinstance(model, IRGModel):
        groups = network.graph.vs[model.groups]
        model.set_params(
            groups=dict(zip(network.names, groups, strict=True)) if is_labelled else groups
        )
    return model


def answers(model, graph):
    """Return all that involves no chance: the fit, the statistics and the terms to suggest."""
    test = OmnibusTest(model=model, calibration="fixed", n_simulations=39, random_state=0)
    test.set_params(resample=None).fit(graph)
    fitted, result = test.model_, test.test(graph)
    numbers = [fitted.score(graph), fitted.n_parameters_, *np.sort(fitted.p_, axis=None)]
    # Lanczos' steps start from a vector in the vertices' order.
    numbers += [each.statistic for each in result.components if "value" not in each.name]
    suggestions = test.explain(graph).suggestions
    signs = {each.term: np.sign(each.z) for each in suggestions if abs(each.z) > 1.5}
    words = [result.hypothesis, getattr(fitted, "coef_names_", None)]
    return words, numbers, signs, {each.term: np.sign(each.z) for each in suggestions}


@settings(max_examples=int(os.environ.get("IRGTEST_SAMENESS_EXAMPLES", "25")))
@given(
    seed=st.integers(0, 2**32),
    form=st.sampled_from(list(FORMS)),
    naming=st.sampled_from(list(NAMINGS)),
    is_labelled=st.sampled_from([True, True, False]),
)
@example(seed=992, form="NetworkX", naming="from 0", is_labelled=True)  # igraph's ARPACK fails
# The statistic "terms" must match the pair covariates by the same ids as the fit did.
@example(seed=0, form="igraph from NetworkX", naming="from 0", is_labelled=True)
def test_every_form_and_order_gives_the_same_answers_or_a_warning(seed, form, naming, is_labelled):
    rng = np.random.default_rng(seed)
    model, graph, _ = true_model(rng)
    is_plain = isinstance(model, LogisticModel) or getattr(model, "groups", None)
    assume(graph.vcount() < 50 and graph.ecount() > 5 and is_plain)
    network = Network(graph, NAMINGS[naming], rng)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            words, numbers, clear_signs, _ = answers(model, graph)
        except ValueError as error:
            assume(not str(error).endswith("Drop it."))
            raise
        # A fit that reproduces the graph has many limits, which differ on the missing pairs.
        assume(numbers[0] < -1e-5 or not network.missing)
        try:
            found = answers(with_labels(model, network, is_labelled), FORMS[form](network))
        except ValueError as error:
            found = [error]  # as where a matrix in another order forbids edges, after its warning
    if any(word in str(each.message) for each in caught for word in ORDER_WARNINGS.split("|")):
        assert not is_labelled
        return
    assert found[0] == words
    assert found[1] == pytest.approx(numbers, rel=1e-4, abs=1e-4)
    assert clear_signs.items() <= found[3].items()


@pytest.mark.parametrize("form", FORMS)
def test_latent_and_simulated_models_take_every_form_alike(form):
    graph = load_karate()
    graph["missing_pairs"] = []
    network = Network(graph, NAMINGS["numbered words"], np.random.default_rng(0))
    graph.vs["name"], other = network.names, FORMS[form](network)
    first, second = (
        LatentSpaceModel("sociality + nodematch(faction)", random_state=0).fit(each)
        for each in (graph, other)
    )
    assert (np.abs(first.coef_ - second.coef_) < first.standard_errors_).all()
    simulated = SimulatedModel(first.sample(19, random_state=0), same_vertices=True)
    test = OmnibusTest(["triangles", "degree_variance"], n_simulations=19).fit(simulated)
    assert test.statistic(other) == pytest.approx(test.statistic(graph))

"""Repeat a whole analysis, the fit included, on graphs from the model that it fitted."""

import copy
from dataclasses import dataclass, replace

import numpy as np
from sklearn.base import clone

from irgtest._support.messages import collected_warnings
from irgtest._support.seeds import draw_seeds
from irgtest._support.typing import Array, GraphLike
from irgtest.graphs._graph import Graph
from irgtest.graphs._probabilities import Probabilities
from irgtest.inference._model_test import ModelTest
from irgtest.models._given import thaw

_NOT_REFITTED = (
    "check_level fits the model anew to each graph, which it cannot do for one that is frozen, "
    "fully specified or a SimulatedModel. If that model never saw the graph, its test is exact. "
    "For a model that another program fitted, repeat that fit on graphs from it, and test each."
)


@dataclass(frozen=True, eq=False)
class Refits:
    """The job that gives a p-value for each seed, or NaN where a drawn graph cannot be fitted."""

    test: ModelTest  # fitted
    graph: Graph  # in the model's order, for its vertices' names and attributes
    laws: list[Probabilities]  # the model as it was fitted; if it has a posterior, some draws
    n_sources: int  # the graphs that it was fitted to
    is_among_them: bool

    @classmethod
    def of(cls, test: ModelTest, graph: GraphLike, seed: int) -> "Refits":
        """Take a test that is fitted, or else fit a clone of it to the graph."""
        if thaw(test.model) is not test.model:
            raise ValueError(_NOT_REFITTED)
        if not test.__sklearn_is_fitted__():
            test = clone(test).set_params(random_state=seed).fit([graph])
        if test.model_._is_specified():
            raise ValueError(_NOT_REFITTED)
        model = test.model_._fitted()
        aligned = model.align(model.read(graph))
        laws = model.laws_like(aligned)
        is_among_them = bool(model.copies_among_sources(aligned))
        return cls(copy.copy(test), aligned, laws, len(model.sources), is_among_them)

    def __call__(self, seeds: Array) -> Array:
        with collected_warnings():  # they are about graphs that the user has never seen
            return np.array([self._pvalue(seed) for seed in seeds.tolist()])

    def _pvalue(self, seed: int) -> float:
        graphs = self._drawn(seed, self.n_sources if self.is_among_them else self.n_sources + 1)
        model = clone(self.test.model_)
        if "random_state" in model.get_params():
            model.set_params(random_state=seed)
        try:
            model.fit(graphs[: self.n_sources])
        except ValueError:
            return np.nan
        test, setup = copy.copy(self.test), self.test._setup
        null = model._null_model()
        # Where the kernels see the model's groups, those may have been found anew.
        labels = null.groups if setup.labels is setup.model.groups else setup.labels
        test.model_ = model
        test._setup = replace(setup, model=null, labels=labels, root=seed, simulated={}, trials={})
        return test.test(graphs[-1]).pvalue

    def _drawn(self, seed: int, count: int) -> list[Graph]:
        model, law = self.test.model_._fitted(), self.laws[seed % len(self.laws)]
        attributes = {**self.graph.attributes, **model.attributes()}
        return [
            replace(each, names=self.graph.names, attributes=attributes)
            for each in model.drawn(draw_seeds(seed, "level", count), law).graphs()
        ]

"""Build a short ladder of models from a graph."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from sklearn.base import clone

from irgtest.advice._advice import DIMENSIONS
from irgtest.graphs._graph import Graph
from irgtest.graphs._groups import Groups
from irgtest.models._counts import has_whole_dyads
from irgtest.models._estimator import GraphModel
from irgtest.models._irg_model import IRGModel
from irgtest.models._latent_model import LatentSpaceModel, most_dimensions
from irgtest.models._logistic_model import LogisticModel
from irgtest.models._terms_model import TermsModel
from irgtest.models.logistic._family import logistic_family
from irgtest.models.terms._attributes import vertex_effects
from irgtest.models.terms._candidates import has_fixed_choices, is_premature, usable_covariates
from irgtest.models.terms._catalogue import without_absorbed
from irgtest.models.terms._text import Call, write_terms

_MOST_ATTRIBUTES = 8
_ROUNDING = 1e-3  # a BIC that is lower by less is that of the same model in other words
_FAMILIES_WITH_GROUPS = ("sbm", "dcsbm")
_GROUP_COUNTS = (*range(2, 13), 15, 20, 25, 30)
# A latent space of more vertices takes minutes to fit and to test, so it is left to the user.
MOST_LATENT_VERTICES = 500


class Ladder:
    """The default models of `compare_models`.

    They are the density alone, the degrees, each usable attribute, those that help together, the
    same with vertex effects, found groups, and then latent spaces.
    """

    def __init__(self, graph: Graph, pair_covariates: Mapping[str, Any], seed: int) -> None:
        self._graph = graph
        self._pair_covariates = pair_covariates
        self._seed = seed
        self._scores: dict[frozenset[Call], float] = {}
        usable = usable_covariates(graph, pair_covariates)
        self.skipped = usable.skipped
        by_attribute = self._strongest(usable.terms)
        terms = [[call] for name in by_attribute for call in usable.terms[name]]
        structure = [vertex_effects(graph.kind)]
        if has_whole_dyads(graph.kind) and graph.weights is None:
            structure.append([Call("mutual")])
        survey = [Call("sender")] if has_fixed_choices(graph) and graph.weights is None else []
        together = self._climbed([*structure, *terms])
        # The BIC is so harsh on vertex effects that it would never add them itself.
        self._with_effects = self._climbed([*structure[1:], *terms], start=structure[0])
        self._formulas = [
            [],
            survey,
            *structure,
            *by_attribute.values(),
            together,
            without_absorbed([*together, *(call for call in survey if call not in together)]),
            self._with_effects,
        ]

    def rungs(self) -> dict[str, GraphModel]:
        """Return the fitted models that are always tested, by name."""
        models = self._of_formulas(LogisticModel())
        if self._graph.kind.sides is None and self._graph.n >= 2 * _GROUP_COUNTS[0]:
            for family in _FAMILIES_WITH_GROUPS:
                found = self._with_found_groups(family)
                models[f"{family}, {found.n_groups} found groups"] = found
        return models

    def _of_formulas(self, template: TermsModel) -> dict[str, GraphModel]:
        """Fit a clone of a model with each formula that can be fitted, once."""
        distinct = {frozenset(calls): calls for calls in reversed(self._formulas)}
        kept = [calls for calls in self._formulas if distinct[frozenset(calls)] is calls]
        models = (self._fitted(template, calls) for calls in kept if self._bic(calls) < np.inf)
        return {model._short_name(): model for model in models}

    def _fitted(self, template: TermsModel, calls: Sequence[Call]) -> Any:
        own = {"terms": write_terms(calls), "pair_covariates": self._pairs_of(calls)}
        return clone(template).set_params(**own).fit(self._graph)

    def latent_rungs(self) -> dict[str, LatentSpaceModel]:
        """Return those to fit in turn while every model is rejected, by name."""
        n, calls = self._graph.n_vertices, self._with_effects
        if n > MOST_LATENT_VERTICES:
            self.skipped["latent spaces"] = (
                f"over {MOST_LATENT_VERTICES} vertices; fit one yourself"
            )
            return {}
        terms, pairs = write_terms(calls), self._pairs_of(calls)
        return {
            f"{terms}, {count} latent dimensions": LatentSpaceModel(
                terms, n_dimensions=count, pair_covariates=pairs, random_state=self._seed
            )
            for count in DIMENSIONS
            if count <= most_dimensions(n) and self._bic(calls) < np.inf
        }

    def _pairs_of(self, calls: Sequence[Call]) -> dict[str, Any] | None:
        """Return the pair covariates that some terms read."""
        names = [
            name
            for call in calls
            if call.name == "edgecov"
            for name in call.sources
            if name in self._pair_covariates
        ]
        return {name: self._pair_covariates[name] for name in names} or None

    def _strongest(self, terms: Mapping[str, list[Call]]) -> dict[str, list[Call]]:
        """Return the best terms of each of the strongest attributes, and note the others."""
        best = {name: self._best_of(calls) for name, calls in terms.items()}
        ranked = sorted(best, key=lambda name: self._bic(best[name]))
        for rank, name in enumerate(ranked):
            if self._bic(best[name]) == np.inf:
                self.skipped[name] = "no term can be fitted"
            elif rank >= _MOST_ATTRIBUTES:
                self.skipped[name] = "among the weakest"
        return {name: calls for name, calls in best.items() if name not in self.skipped}

    def _best_of(self, calls: list[Call]) -> list[Call]:
        """Return those of one attribute's terms that help, or else the one that harms least."""
        singles = [[call] for call in calls]
        plain = [single for single in singles if not is_premature(single[0], [])]
        return self._climbed(singles) or min(plain, key=self._bic)

    def _bic(self, calls: Sequence[Call]) -> float:
        """Return infinity for terms that are collinear, or too many for the graph's size."""
        key = frozenset(calls)
        if key not in self._scores:
            try:
                self._scores[key] = self._computed_bic(calls)
            except ValueError:
                self._scores[key] = np.inf
        return self._scores[key]

    def _computed_bic(self, calls: Sequence[Call]) -> float:
        graph, groups = self._graph, Groups.none(self._graph.n_vertices)
        family = logistic_family(write_terms(calls), graph, self._pairs_of(calls))
        penalty = family.n_parameters(groups, graph.kind) * np.log(graph.n_pairs)
        return float(penalty - 2 * family.greatest_log_likelihood(graph, groups))

    def _climbed(self, steps: list[list[Call]], start: Sequence[Call] = ()) -> list[Call]:
        """Add the step that lowers the BIC most, while any does. One that does not is dropped."""
        chosen = list(start)
        while True:
            waiting = [step for step in steps if is_premature(step[0], chosen)]
            steps = [step for step in steps if step not in waiting]
            now = self._bic(chosen) - _ROUNDING
            helpful = [step for step in steps if self._bic(_joined(chosen, step)) < now]
            if not helpful:
                return chosen
            best = min(helpful, key=lambda step: self._bic(_joined(chosen, step)))
            chosen = _joined(chosen, best)
            steps = [step for step in helpful if step is not best] + waiting

    def _with_found_groups(self, family: str) -> IRGModel:
        """Add groups until the BIC has failed twice to fall."""
        graph, tried = self._graph, {}
        for count in (count for count in _GROUP_COUNTS if 2 * count <= graph.n):
            estimator = IRGModel(family, n_groups=count, random_state=self._seed).fit(graph)
            model = estimator._fitted()
            tried[estimator] = model.bic(model.greatest_log_likelihood(graph), graph.n_pairs)
            best = min(tried, key=tried.__getitem__)
            if best not in list(tried)[-2:]:
                break
        return best


class WeightedLadder(Ladder):
    """The same formulas for a model of weights. Counts start with the usual null, Poisson's."""

    def __init__(
        self, graph: Graph, pair_covariates: Mapping[str, Any], seed: int, template: TermsModel
    ) -> None:
        self._template = template
        clone(template).set_params(terms="edges").fit(graph)  # or say why its weights are wrong
        super().__init__(graph, pair_covariates, seed)

    def rungs(self) -> dict[str, GraphModel]:
        models = self._of_formulas(self._template)
        if self._template.get_params().get("distribution") != "negative_binomial":
            return models
        poisson = clone(self._template).set_params(distribution="poisson")
        usual = self._fitted(poisson, vertex_effects(self._graph.kind))
        return {usual._short_name(): usual, **models}

    def latent_rungs(self) -> dict[str, LatentSpaceModel]:
        return {}

    def _computed_bic(self, calls: Sequence[Call]) -> float:
        return float(self._fitted(self._template, calls).bic(self._graph))


def _joined(calls: Sequence[Call], more: Sequence[Call]) -> list[Call]:
    return without_absorbed([*calls, *more])

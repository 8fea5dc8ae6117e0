"""Random designs for the audits: a model, and a graph that NumPy alone draws from it.

The author of a study tries the designs that come to mind. These are drawn by chance, so that they
also hold those that did not. Every term's columns are written here from its definition.
"""

from dataclasses import dataclass, field
from functools import partial

import igraph
import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from benchmarks.level._shapes import LINKS
from irgtest import IRGModel, LatentSpaceModel, LogisticModel, SimulatedModel

# The standard deviation, over the pairs, of all the terms' log odds together.
STRENGTHS = {"weak": 0.3, "moderate": 1.0, "strong": 2.0, "near separation": 5.0}


def _wild(n, rng):
    values = rng.random(n)
    values[rng.integers(n)] = rng.choice([20, 75, 1000])
    return values


SHAPES = {
    "uniform": lambda n, rng: rng.random(n),
    "skewed": lambda n, rng: rng.lognormal(0, rng.uniform(1, 2.2), n),
    "clustered": lambda n, rng: rng.random(n) + 10 * rng.integers(rng.integers(2, 4), size=n),
    "discrete": lambda n, rng: rng.integers(rng.integers(3, 7), size=n).astype(float),
    "mostly zero": lambda n, rng: rng.exponential(size=n) * (rng.permutation(n) < max(2, n // 7)),
    "a wild value": _wild,
}


@dataclass
class Term:
    text: str
    columns: np.ndarray  # by column, and by two vertices


@dataclass
class Design:
    """A network in the making. ``traits`` says what was chosen, for the audits' reports."""

    kind: str
    is_pair: np.ndarray  # which entries of the adjacency matrix are pairs
    modes: np.ndarray
    missing: np.ndarray
    terms: list[Term] = field(default_factory=list)
    effects: tuple[str, ...] = ()
    mutual: float | None = None
    link: str = "logistic"  # with another, the log odds are the logarithm of what it takes
    log_odds: np.ndarray | float = 0.0
    attributes: dict = field(default_factory=dict)
    pair_covariates: dict = field(default_factory=dict)
    traits: dict = field(default_factory=dict)
    offsets: dict = field(default_factory=dict)  # the fixed coefficient of each term

    @property
    def n(self):
        return len(self.is_pair)

    @property
    def formula(self):
        mutual = [] if self.mutual is None else ["mutual"]
        terms = [term.text for term in self.terms] + [f"offset({text})" for text in self.offsets]
        return " + ".join(["edges", *terms, *self.effects, *mutual])

    def model(self):
        return LogisticModel(
            self.formula,
            pair_covariates=self.pair_covariates or None,
            offset_coef=list(self.offsets.values()) or None,
        )

    def new_attribute(self, values):
        name = f"x{len(self.attributes)}"
        self.attributes[name] = values
        return name

    def effect_columns(self, name):
        """Return the columns of a term that gives each vertex an effect."""
        rows = np.broadcast_to(np.eye(self.n)[:, :, np.newaxis], (self.n,) * 3)
        columns = rows.transpose(0, 2, 1)
        # A pair of two modes stands in the row of its first.
        one_sided = {
            "sender": rows,
            "receiver": columns,
            "b1sociality": rows,
            "b2sociality": columns,
        }
        return one_sided.get(name, rows + columns)

    def draw(self, mean_degree, rng):
        """Draw a graph, after setting the intercept so that it has about this mean degree."""
        log_odds = np.broadcast_to(self.log_odds, self.is_pair.shape)
        n_edges = min(mean_degree * self.n / 2, 0.5 * self.is_pair.sum())

        def excess(intercept):
            return self._chances(log_odds + intercept)[0][self.is_pair].sum() - n_edges

        reach = 50 + np.abs(log_odds).max()
        alone, given_return, given_none = self._chances(log_odds + brentq(excess, -reach, reach))
        draws = rng.random(alone.shape)
        ties = draws < alone
        if self.mutual is not None:
            returns = draws < np.where(ties.T, given_return, given_none)
            ties = np.triu(ties) | np.tril(returns)
        pairs = np.argwhere(ties & self.is_pair & ~self.missing)
        graph = igraph.Graph(self.n, pairs.tolist(), directed=self.kind == "directed")
        graph["missing_pairs"] = np.argwhere(self.missing & self.is_pair).tolist()
        for name, values in self.attributes.items():
            graph.vs[name] = values.tolist()
        if self.kind == "two-mode":
            graph.vs["type"] = self.modes.tolist()
        return graph

    def _chances(self, log_odds):
        """Return an arc's probability: alone, and given that its return is there or is not."""
        mutual = self.mutual or 0.0
        if self.link != "logistic":
            return _with_odds_ratio(LINKS[self.link](np.exp(log_odds.clip(-60, 60))), mutual)
        odds_of_return = np.logaddexp(0, log_odds.T + mutual) - np.logaddexp(0, log_odds.T)
        return expit(log_odds + odds_of_return), expit(log_odds + mutual), expit(log_odds)


def _with_odds_ratio(p, log_ratio):
    """Return the chances of `Design._chances` for arcs that have these probabilities alone."""
    ratio, both = np.exp(log_ratio), p * p.T
    if log_ratio:  # the root of both (1 - p - q + both) = ratio (p - both) (q - both)
        s = 1 + (ratio - 1) * (p + p.T)
        both = 2 * ratio * both / (s + np.sqrt((s**2 - 4 * ratio * (ratio - 1) * both).clip(0)))
    return p, both / p.T, (p - both) / (1 - p.T).clip(1e-12)


def empty_design(n, rng, kinds=("undirected", "directed", "two-mode")):
    kind = str(rng.choice(kinds))
    modes = np.arange(n) >= int(n * rng.uniform(0.3, 0.7))
    is_pair = {
        "undirected": np.triu(np.ones((n, n), bool), 1),
        "directed": ~np.eye(n, dtype=bool),
        "two-mode": np.outer(~modes, modes),
    }[kind]
    has_gaps = rng.random() < 0.25
    missing = np.triu(rng.random((n, n)) < 0.1 * has_gaps)
    traits = {"kind": kind, "missing pairs": "some" if has_gaps else "none"}
    return Design(kind, is_pair, modes, missing | missing.T, traits=traits)


def new_levels(design, rng):
    """Give the vertices a categorical attribute, of uneven levels that all occur."""
    count = rng.integers(2, 6)
    levels = rng.choice(count, design.n, p=rng.dirichlet(np.full(count, 4.0)))
    levels[rng.permutation(design.n)[: 2 * count]] = np.arange(2 * count) % count
    return design.new_attribute(levels)


def categorical_term(design, term, name):
    levels = design.attributes[name]
    has = np.equal.outer(np.unique(levels), levels) * 1.0
    rows, columns = has[:, :, np.newaxis], has[:, np.newaxis, :]
    cells = (rows[:, np.newaxis] * columns).reshape(-1, design.n, design.n)
    if design.kind == "undirected":
        cells = np.maximum(cells, cells.transpose(0, 2, 1))
    zeros = np.zeros((design.n, design.n))
    written = {
        "nodematch": (rows * columns).sum(axis=0, keepdims=True),
        "nodemix": cells,
        "nodefactor": rows + columns,
        "nodeofactor": rows + zeros,
        "nodeifactor": columns + zeros,
        "nodematch, diff=TRUE": rows * columns,
        "nodematch, levels=-1": (rows * columns)[1:].sum(axis=0, keepdims=True),
        "absdiffcat": np.equal.outer(
            np.arange(1, levels.max() + 1), np.abs(levels[:, np.newaxis] - levels)
        )
        * 1.0,
    }
    written |= {"b1factor": written["nodeofactor"], "b2factor": written["nodeifactor"]}
    return Term(_text(term, name), written[term])


def _text(term, source):
    """Write a term, whose name may have options after a comma."""
    name, comma, options = term.partition(",")
    return f"{name}({source}{comma}{options})"


def numeric_term(design, term, shape, rng):
    values = SHAPES[shape](design.n, rng)
    rows, columns, zeros = values[:, np.newaxis], values, np.zeros((design.n, design.n))
    if term == "edgecov":
        name = f"w{len(design.pair_covariates)}"
        distances = np.hypot(rows - columns, np.subtract.outer(*[rng.random(design.n)] * 2))
        design.pair_covariates[name] = distances if rng.random() < 0.6 else rows * columns
        return Term(f"edgecov({name})", design.pair_covariates[name][np.newaxis])
    source = design.new_attribute(values)
    if values.min() > 0 and rng.random() < 0.2:
        source, rows, columns = f"log({source})", np.log(rows), np.log(columns)
    written = {
        "absdiff": np.abs(rows - columns),
        "absdiff, pow=2": (rows - columns) ** 2,
        "diff": rows - columns,
        "nodecov": rows + columns,
        "nodeocov": rows + zeros,
        "nodeicov": columns + zeros,
        "b1cov": rows + zeros,
        "b2cov": columns + zeros,
    }
    return Term(_text(term, source), written[term][np.newaxis])


def additive_terms(design, ending):
    """Return the terms of one vertex's value that the design's vertex effects do not absorb."""
    by_effect = {}
    if design.kind == "directed":
        by_effect = {"sender": f"nodeo{ending}", "receiver": f"nodei{ending}"}
    if design.kind == "two-mode" and "sociality" not in design.effects:
        by_effect = {"b1sociality": f"b1{ending}", "b2sociality": f"b2{ending}"}
    terms = [term for effect, term in by_effect.items() if effect not in design.effects]
    return terms if design.effects else [*terms, f"node{ending}"]


def add_offset(design, rng):
    """Add a fixed coefficient: of a category, of a number, or one that forbids some pairs."""
    sort = str(rng.choice(["categorical", "numeric", "forbidding"]))
    if sort == "categorical":
        term, slope = categorical_term(design, "nodematch", new_levels(design, rng)), 1.5
    elif sort == "numeric":
        term, slope = numeric_term(design, "absdiff", "uniform", rng), -2.0
    else:
        is_apart = np.triu(rng.random(design.is_pair.shape) < rng.uniform(0.05, 0.4))
        design.pair_covariates["apart"] = is_apart | is_apart.T
        term, slope = Term("edgecov(apart)", [is_apart | is_apart.T]), -np.inf
    design.offsets[term.text] = slope
    if sort == "forbidding":
        design.log_odds = np.where(term.columns[0], np.min(design.log_odds) - 100, design.log_odds)
    else:
        design.log_odds += slope * term.columns[0]
    design.traits["offset"] = sort


def add_effects(design, rng):
    choices = [(), (), ("sociality",)]
    if design.kind == "two-mode":
        choices += [("b1sociality",), ("b2sociality",)]
    if design.kind == "directed":
        choices = [(), (), ("sender",), ("receiver",), ("sender", "receiver")]
        design.mutual = rng.uniform(-0.5, 3) if rng.random() < 0.5 else None
    design.effects = choices[rng.integers(len(choices))]
    for name in design.effects:
        values = rng.normal(0, rng.uniform(0.2, 1.0), design.n)
        design.log_odds += np.tensordot(values, design.effect_columns(name), 1)
    is_one_sided = len(design.effects) == 1 and design.effects != ("sociality",)
    design.traits["vertex effects"] = "of one side" if is_one_sided else "of all"
    if not design.effects:
        design.traits["vertex effects"] = "none"
    if design.kind == "directed":
        design.traits["reciprocity"] = "none" if design.mutual is None else "mutual"


def add_terms(design, count, shape, strength, rng):
    """Add terms, of which at least one is numeric unless ``shape`` is None."""
    for i in range(count):
        if shape and (i == 0 or rng.random() < 0.5):
            choices = ["absdiff", "edgecov", "absdiff, pow=2", *additive_terms(design, "cov")]
            if design.kind != "undirected" and not design.effects:
                choices.append("diff")
            term = numeric_term(design, str(rng.choice(choices)), shape, rng)
        else:
            choices = [
                "nodematch",
                "nodemix",
                "nodematch, diff=TRUE",
                "nodematch, levels=-1",
                "absdiffcat",
                *additive_terms(design, "factor"),
            ]
            term = categorical_term(design, str(rng.choice(choices)), new_levels(design, rng))
        if rng.random() < 0.12:
            other = categorical_term(design, "nodematch", new_levels(design, rng))
            term = Term(f"{term.text}:{other.text}", term.columns * other.columns)
            design.traits["interactions"] = "some"
        design.terms.append(term)
        values = np.tensordot(rng.normal(size=len(term.columns)), term.columns, 1)
        # Half of the time the slope suits the bulk of the pairs, however far the others then lie.
        own = values[design.is_pair]
        bulk = np.subtract(*np.quantile(own, [0.4, 0.1])) if rng.random() < 0.5 and shape else 0
        design.log_odds += values / (bulk or own.std() or 1) * strength / count**0.5


def _band(value, bounds, unit):
    for low, high in zip(bounds, bounds[1:], strict=False):  # noqa: RUF007
        if value < high:
            return f"{low} to {high} {unit}"
    raise ValueError(value)


def true_logistic(rng):
    """Return a LogisticModel, a graph that was drawn from it, and the traits of its design."""
    design = empty_design(int(np.exp(rng.uniform(np.log(15), np.log(120)))), rng)
    add_effects(design, rng)
    shape = str(rng.choice(list(SHAPES))) if rng.random() < 0.8 else None
    strength, count = str(rng.choice(list(STRENGTHS))), int(rng.integers(1, 5))
    add_terms(design, count, shape, STRENGTHS[strength], rng)
    if rng.random() < 0.2:
        add_offset(design, rng)
    mean_degree = np.exp(rng.uniform(np.log(2), np.log(20)))
    design.traits |= {
        "model": "numeric terms" if shape else "categorical terms",
        "size": _band(design.n, (15, 30, 60, 120), "vertices"),
        "mean degree": _band(mean_degree, (2, 4, 9, 20), "edges"),
        "terms": str(count),
        "effect size": strength,
    } | ({"covariates": shape} if shape else {})
    return design.model(), design.draw(mean_degree, rng), design.traits


def true_blocks(rng, are_found=False):
    """The same for an IRGModel, under its own link."""
    n = int(np.exp(rng.uniform(np.log(15), np.log(80 if are_found else 120))))
    design = empty_design(n, rng, ["undirected"]) if are_found else empty_design(n, rng)
    family = str(rng.choice(["sbm", "dcsbm"] if are_found else ["er", "sbm", "dcsbm", "chung_lu"]))
    name = new_levels(design, rng)
    if family in ("sbm", "dcsbm"):
        for term, scale in ("nodemix", 0.5), ("nodematch", 1.5):
            columns = categorical_term(design, term, name).columns
            design.log_odds += np.tensordot(scale * rng.exponential(size=len(columns)), columns, 1)
    if family in ("dcsbm", "chung_lu"):
        design.link = family
        for each in ("sender", "receiver") if design.kind == "directed" else ("sociality",):
            design.log_odds += np.tensordot(rng.normal(0, 0.6, n), design.effect_columns(each), 1)
    if design.kind == "directed" and rng.random() < 0.5:
        design.mutual = rng.uniform(0, 3)
    model = IRGModel(family, name, reciprocity=design.mutual is not None)
    if are_found:
        model = IRGModel(family, n_groups=len(np.unique(design.attributes[name])))
    graph = design.draw(np.exp(rng.uniform(np.log(3), np.log(20))), rng)
    name = "dcsbm and chung_lu" if design.link != "logistic" else "er and sbm"
    return model, graph, {"model": "found groups" if are_found else name}


# The standard deviation of each coordinate.
GEOMETRIES = {"absent": 0.0, "weak": 0.5, "moderate": 1.2, "strong": 2.2}


def true_latent(rng, most_vertices=200):
    """The same for a LatentSpaceModel. Few of its graphs are large, as those take long."""
    n = int(25 * (most_vertices / 25) ** rng.random() ** 2)
    design = empty_design(n, rng)
    add_effects(design, rng)
    add_terms(design, int(rng.integers(3)), rng.choice([None, "uniform", "skewed"]), 0.7, rng)
    geometry, n_dimensions = str(rng.choice(list(GEOMETRIES))), int(rng.integers(1, 6))
    positions = rng.normal(0, GEOMETRIES[geometry], (n, n_dimensions))
    design.log_odds -= np.linalg.norm(positions[:, np.newaxis] - positions, axis=2)
    model = LatentSpaceModel(**design.model().get_params(), n_dimensions=n_dimensions)
    traits = {
        "model": "latent space",
        "kind": design.kind,
        "size": _band(n, (25, 50, 200), "vertices"),
        "dimensions": "1 or 2" if n_dimensions < 3 else "3 to 5",
        "geometry": "absent or weak" if GEOMETRIES[geometry] < 1 else "moderate or strong",
    }
    return model, design.draw(np.exp(rng.uniform(np.log(4), np.log(14))), rng), traits


def true_simulated(rng):
    """The same for a SimulatedModel: the truth itself, or a logistic fit with its totals."""
    design = empty_design(int(np.exp(rng.uniform(np.log(15), np.log(80)))), rng)
    is_fitted = rng.random() < 0.5
    if not is_fitted:
        add_effects(design, rng)
    add_terms(design, int(rng.integers(1, 3)), rng.choice([None, "uniform", "skewed"]), 1.0, rng)
    mean_degree = np.exp(rng.uniform(np.log(3), np.log(14)))
    graph = design.draw(mean_degree, rng)
    traits = {"simulated from": "a fit" if is_fitted else "the truth", "kind": design.kind}
    if not is_fitted:
        truth = SimulatedModel(partial(design.draw, mean_degree), same_vertices=True)
        return truth, graph, traits
    return simulated_fit(design.model(), graph, design), graph, traits


def simulated_fit(model, graph, design):
    """Return a logistic model as another program would give it, with the totals that it fitted."""
    columns = np.concatenate([term.columns for term in design.terms])

    def totals(each):
        u, v = np.array(each.get_edgelist(), int).reshape(-1, 2).T
        return [len(u), *columns[:, u, v].sum(axis=1)]

    return SimulatedModel(model.fit(graph).sample, fitted_statistics=totals, same_vertices=True)


# The functions that draw a true model, and the share of the level audit that each gets.
TRUE_MODELS = [
    (true_logistic, 0.8),
    (true_blocks, 0.1),
    (lambda rng: true_blocks(rng, are_found=True), 0.1),
]


def true_model(rng):
    makers, shares = zip(*TRUE_MODELS, strict=True)
    return makers[rng.choice(len(makers), p=shares)](rng)

"""Random models, each with a graph that has a gross effect of a term that the model lacks."""

from collections.abc import Callable
from typing import NamedTuple

import igraph
import numpy as np

from benchmarks.level._designs import (
    add_effects,
    add_offset,
    add_terms,
    categorical_term,
    empty_design,
    new_levels,
    numeric_term,
)

# Gross means this: the part of the planted log odds that the model cannot absorb has this standard
# deviation over the pairs.
GROSS = 1.25


class Misfit(NamedTuple):
    model: object
    graph: igraph.Graph
    total: Callable[[np.ndarray], float]  # of the planted term, from an adjacency matrix
    traits: dict


def _interaction(design, rng):
    if len(design.terms) < 2:
        return None
    first, second = (design.terms[i].columns for i in rng.permutation(len(design.terms))[:2])
    return first[rng.integers(len(first))] * second[rng.integers(len(second))]


def _of_own_attribute(term):
    def plant(design, rng):
        names = [name for name, values in design.attributes.items() if values.dtype.kind == "i"]
        if not names:
            return None
        columns = categorical_term(design, term, str(rng.choice(names))).columns
        return np.tensordot(rng.normal(size=len(columns)), columns, 1)

    return plant


def _vertex_effects(design, rng):
    names = ["sender", "receiver"] if design.kind == "directed" else ["sociality"]
    return np.tensordot(rng.normal(size=design.n), design.effect_columns(rng.choice(names)), 1)


PLANTS = {
    "an interaction": _interaction,
    "mixing of an attribute in the model": _of_own_attribute("nodemix"),
    "a factor of an attribute in the model": _of_own_attribute("nodefactor"),
    "homophily of another attribute": lambda design, rng: categorical_term(
        design, "nodematch", new_levels(design, rng)
    ).columns[0],
    "a number left out": lambda design, rng: (
        -numeric_term(design, "absdiff", "uniform", rng).columns[0]
    ),
    "vertex effects": _vertex_effects,
}


def unabsorbed(design, planted):
    """Return what least squares on the model's columns leaves of a term."""
    blocks = [np.ones((1, design.n, design.n)), *(term.columns for term in design.terms)]
    blocks += [design.effect_columns(name) for name in design.effects]
    columns = np.concatenate(blocks)
    used = columns[:, design.is_pair]
    weights = np.linalg.lstsq(used @ used.T, used @ planted[design.is_pair], rcond=1e-12)[0]
    return planted - np.tensordot(weights, columns, 1)


def false_model(rng):
    """Choose what to plant, and then draw models until one lacks it."""
    name = str(rng.choice([*PLANTS, "reciprocity"]))
    while True:
        design = empty_design(int(rng.integers(50, 90)), rng)
        add_effects(design, rng)
        shape = "uniform" if rng.random() < 0.35 else None
        add_terms(design, int(rng.integers(1, 4)), shape, 0.6, rng)
        if rng.random() < 0.15:
            add_offset(design, rng)
        model = design.model()
        if name == "reciprocity":
            if design.kind != "directed" or design.mutual is not None:
                continue
            design.mutual, total = 3.0, lambda x: (x * x.T).sum()
            break
        planted = PLANTS[name](design, rng)
        if planted is None:
            continue
        rest = unabsorbed(design, planted)
        if rest[design.is_pair].std() > 0.05 * planted[design.is_pair].std() > 0:
            design.log_odds += GROSS * rest / rest[design.is_pair].std()
            total = lambda x, planted=planted: (x * planted).sum()  # noqa: E731
            break
    traits = {"planted": name, "model": "numeric terms" if shape else "categorical terms"}
    return Misfit(model, design.draw(rng.uniform(10, 16), rng), total, traits | design.traits)

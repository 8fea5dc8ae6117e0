"""Take the graphs, the statistics and the formula of an ERGM from ergmx's fit."""

import contextlib
import re
from functools import partial
from typing import Any

import numpy as np

from irgtest._support.messages import warn
from irgtest._support.typing import State
from irgtest.exceptions import FitWarning

_FIRST_INTERVAL, _LONGEST_INTERVAL = 2**10, 2**19  # proposals between two graphs
_PILOT_GRAPHS = 100
_MOST_CORRELATION = 0.25  # from one graph of a pilot run to the next; chance gives some 0.1
_MARGIN = 2  # as the tested statistics may mix more slowly than the fitted ones


def parameters_from(fit: Any, n_graphs: int, seed: int) -> State:
    """Return the parameters of a `SimulatedModel`."""
    try:
        import ergmx
    except ImportError:
        raise ImportError(
            "from_ergmx needs ergmx, which irgtest does not install. Run: pip install ergmx"
        ) from None
    if not isinstance(fit, ergmx.ErgmFit):
        raise TypeError(f"fit must be what ergmx.ergm returns, got {type(fit).__name__}.")
    _warn_of_fit(fit)
    interval = _MARGIN * _interval(fit, seed)
    graphs = fit.simulate(n_graphs, seed=seed, interval=interval, burnin=16 * interval)
    if isinstance(graphs[0], list):
        raise ValueError("This fit is of several networks. Fit and test each by itself.")
    own = graphs[0].graph if hasattr(graphs[0], "graph") else graphs[0].attributes()
    if "missing_pairs" in own:
        raise ValueError(
            "The network lists missing_pairs, which ergmx does not read, so it has fitted them as "
            "absent ties. Delete that list, add each such pair as an edge whose attribute na is "
            "True, and fit again."
        )
    name = f"ERGM with the terms {' + '.join(map(_written, fit.formula))}"
    constraints = repr(fit.constraints)
    return {
        "source": graphs,
        "fitted_statistics": _statistics_of(fit, graphs[0]),
        "same_vertices": True,
        "name": name if constraints == "none" else f"{name} and the constraints {constraints}",
    }


def _statistics_of(fit: Any, graph: Any) -> Any:
    """Return the function that counts the estimated terms, if there are any.

    A term of two modes must be told their attribute, which a fit does not show. So each is tried.
    """
    import ergmx

    estimated = type(fit.formula)(term for term in fit.formula if not term.is_offset)
    if not len(list(estimated)):
        return None
    names = graph.vs.attributes() if hasattr(graph, "vs") else next(iter(graph.nodes.values()))
    for modes in None, True, *names:
        with contextlib.suppress(ValueError):
            ergmx.summary_stats(graph, estimated, bipartite=modes)
            return partial(ergmx.summary_stats, formula=estimated, bipartite=modes)
    raise ValueError(
        "ergmx cannot count this fit's terms on its own graphs. Give SimulatedModel those graphs, "
        "and a function for fitted_statistics."
    )


def _warn_of_fit(fit: Any) -> None:
    if not fit.converged:
        warn(
            FitWarning,
            "The ERGM's fit has not converged, so its graphs may be unlike the network for that "
            "reason alone. Fit it again with more iterations, or with a smaller decay.",
        )
    elif fit.method not in ("MLE", "MCMLE"):
        warn(
            FitWarning,
            f"The ERGM was fitted by {fit.method}, which does not match the network's statistics, "
            'as the test assumes. Fit it with estimate="MLE".',
        )


def _interval(fit: Any, seed: int) -> int:
    """Lengthen the steps between graphs until the fitted statistics hardly remember the last."""
    interval = _FIRST_INTERVAL
    while interval < _LONGEST_INTERVAL:
        table = np.asarray(
            fit.simulate(_PILOT_GRAPHS, seed=seed, interval=interval, output="stats")
        )
        centred = table - table.mean(axis=0)
        products, squares = (centred[1:] * centred[:-1]).sum(axis=0), (centred**2).sum(axis=0)
        if (products / squares.clip(1e-9)).max() <= _MOST_CORRELATION:
            break
        interval *= 2
    return interval


def _written(term: Any) -> str:
    """Write a term as R does."""
    text = str(term).replace("()", "").replace("=True", "=TRUE").replace("=False", "=FALSE")
    return re.sub(r"(?<=[(=])\[([^][]*)\]", r"c(\1)", text)


def terms_behind(fitted_statistics: Any) -> dict[str, str]:
    """Return the terms of a function that `parameters_from` has made, with their names."""
    formula = getattr(fitted_statistics, "keywords", {}).get("formula", "")
    written = [] if isinstance(formula, str) else map(_written, formula)
    return {term: term.partition("(")[0] for term in written}

"""The paper's power curves. As there, a fixed null's one set of 200 graphs serves every repeat."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from benchmarks._report import table
from benchmarks.paper._tables import papers_test
from benchmarks.power._scenarios import HUB_Q, Sampler, clique, erdos_renyi, hubs
from irgtest import (
    GraphletKernel,
    IRGModel,
    LikelihoodRatioTest,
    SpectralTest,
    VertexEdgeHistogramKernel,
    WLKernel,
)
from irgtest.plotting import plot_power, plot_stein_matrix
from irgtest.power import estimate_power

UNBALANCED, BALANCED = (IRGModel.from_blocks(sizes, HUB_Q) for sizes in ([8, 22], [15, 15]))


class Panel(NamedTuple):
    title: str
    parameter: str
    values: Sequence[float]
    sampler: Callable[[Any], Sampler | IRGModel]
    tests: dict[str, Any]  # a test, or a function from the parameter to one


def gkss(null: IRGModel, kernel: Any, **options: Any):
    return papers_test(kernel, random_state=0, **options).fit(null)


def resampled(null: IRGModel, h: int) -> dict[str, Any]:
    shares = {"gKSS": None, "gKSS, 25%": 0.25, "gKSS, 5%": 0.05}
    return {name: gkss(null, WLKernel(h), resample=share) for name, share in shares.items()}


def rivals(null: IRGModel, h: int) -> dict[str, Any]:
    estimated = IRGModel(groups="group")
    return {
        "gKSS": gkss(null, WLKernel(h)),
        "gKSS, estimated": papers_test(WLKernel(h), model=estimated),
        "Spectral": SpectralTest(model=estimated),
        "Likelihood ratio": LikelihoodRatioTest(estimated).fit(null),
    }


def by_kernel(null: IRGModel, sizes: Sequence[int]) -> dict[str, Any]:
    kernels = {f"WL {h}": WLKernel(h) for h in (2, 3, 5, 7)}
    kernels |= {f"Graphlet {k}": GraphletKernel(k) for k in sizes}
    kernels["Histogram"] = VertexEdgeHistogramKernel()
    return {name: gkss(null, kernel) for name, kernel in kernels.items()}


def by_hubs(title: str, null: IRGModel, k: int, tests: dict[str, Any]) -> Panel:
    return Panel(f"{title}, k = {k}", "R", range(6), lambda r: partial(hubs, null, r, k), tests)


def by_gain(title: str, null: IRGModel, r: int) -> Panel:
    return Panel(
        f"{title}, R = {r}", "k", range(2, 16), lambda k: partial(hubs, null, r, k), rivals(null, 3)
    )


def by_size(title: str, null: IRGModel, tests: dict[str, Any], most: int) -> Panel:
    """Plant cliques of up to ``most`` vertices, for which the null must often have the edges."""
    return Panel(title, "K", range(3, most + 1), lambda size: partial(clique, null, size), tests)


def block_panel(sizes: list[int], within: float, between: Sequence[float]) -> Panel:
    def model(q: float) -> IRGModel:
        return IRGModel.from_blocks(sizes, [[within, q], [q, within]])

    def likelihood_ratio(q: float):
        return LikelihoodRatioTest(model(q), n_simulations=200, random_state=0).fit(
            model(between[0])
        )

    tests = resampled(model(between[0]), 3) | {"Likelihood ratio": likelihood_ratio}
    return Panel(f"Groups {tuple(sizes)}, {within} within", "Q12", between, model, tests)


def figures() -> dict[str, list[Panel]]:
    sparse = erdos_renyi(30, 0.06)
    return {
        "blocks": [
            block_panel(sizes, within, np.linspace(*between, 6).round(3).tolist())
            for within, between in ((0.2, (0.01, 0.11)), (0.6, (0.1, 0.3)))
            for sizes in ([10, 40], [25, 25])
        ],
        "hubs": [
            by_hubs("Groups (8, 22)", UNBALANCED, 3, rivals(UNBALANCED, 3)),
            by_gain("Groups (8, 22)", UNBALANCED, 2),
            by_hubs("Groups (15, 15)", BALANCED, 4, rivals(BALANCED, 3)),
            by_gain("Groups (15, 15)", BALANCED, 2),
        ],
        "cliques": [
            by_size("ER(30, 0.06), h = 3", sparse, rivals(sparse, 3) | resampled(sparse, 3), 8),
            *(
                by_size(f"ER(50, {p}), h = 2", null, rivals(null, 2) | resampled(null, 2), most)
                for p, most in ((0.03, 9), (0.06, 11), (0.1, 11))
                for null in [erdos_renyi(50, p)]
            ),
            by_size("Groups (8, 22), h = 3", UNBALANCED, rivals(UNBALANCED, 3), 10),
            by_size("Groups (15, 15), h = 3", BALANCED, rivals(BALANCED, 3), 8),
        ],
        "kernels": [
            by_hubs("Hubs, groups (8, 22)", UNBALANCED, 3, by_kernel(UNBALANCED, [3])),
            by_size("Cliques in ER(30, 0.06)", sparse, by_kernel(sparse, [3, 5]), 8),
        ],
    }


def draw(panel: Panel, repeats: int, ax) -> None:
    options = {"reuse_null": True, "n_jobs": -1, "random_state": 0, "progress": False}
    curves = {
        name: [
            estimate_power(
                test(x) if callable(test) else test, panel.sampler(x), repeats, **options
            )
            for x in panel.values
        ]
        for name, test in panel.tests.items()
    }
    plot_power(panel.values, curves, xlabel=panel.parameter, ax=ax).set_title(panel.title)
    rows = ((name, *(each.power for each in curve)) for name, curve in curves.items())
    table(panel.title, [panel.parameter, *panel.values], rows)


def heat_maps() -> Figure:
    figure, rng = Figure((16, 8), layout="constrained"), np.random.default_rng(0)
    sparse = erdos_renyi(30, 0.06)
    examples = {
        "Groups (15, 15)": (BALANCED, BALANCED.sample(random_state=rng)),
        "with hubs": (BALANCED, hubs(BALANCED, 2, 3, np.random.default_rng(0))),
        "ER(30, 0.06)": (sparse, sparse.sample(random_state=np.random.default_rng(0))),
        "with a clique": (sparse, clique(sparse, 6, np.random.default_rng(0))),
    }
    for h, row in zip((2, 3), figure.subplots(2, 4), strict=True):
        for (name, (null, graph)), ax in zip(examples.items(), row, strict=True):
            matrix = gkss(null, WLKernel(h)).stein_matrix(graph)
            plot_stein_matrix(matrix, ax=ax).set_title(f"{name}, h = {h}")
    return figure


def draw_all(repeats: int, folder: Path) -> None:
    for name, panels in figures().items():
        figure = Figure((11, 1.8 * len(panels)), layout="constrained")
        for panel, ax in zip(panels, figure.subplots(len(panels) // 2, 2).flat, strict=True):
            draw(panel, repeats, ax)
        figure.savefig(folder / f"paper-{name}.png", dpi=80)
    heat_maps().savefig(folder / "paper-heat-maps.png", dpi=80)

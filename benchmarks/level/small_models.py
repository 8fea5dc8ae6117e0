"""Rejection rates at 5% under a true null that is estimated from the tested graph."""

import argparse
import warnings
from typing import NamedTuple

import joblib
import numpy as np

from benchmarks._report import hardware, table
from benchmarks.level._shapes import LINKS
from benchmarks.power._scenarios import HUB_Q, erdos_renyi
from irgtest import IRGModel, OmnibusTest


class Cell(NamedTuple):
    name: str
    family: str
    truth: IRGModel
    exact: bool = True

    @property
    def n(self) -> int:
        return len(self.truth.p_)


def heterogeneous(n: int, rates: list[list[float]], family: str) -> IRGModel:
    groups, theta = np.arange(n) % len(rates), np.linspace(0.3, 1, n)
    rate = np.outer(theta, theta) * np.array(rates)[np.ix_(groups, groups)]
    return IRGModel.from_probabilities(LINKS[family](rate), groups)


def _degree_cells(n: int, within: float) -> list[Cell]:
    two = [[within, within / 4], [within / 4, within]]
    return [
        Cell(f"{family}, n = {n}", family, heterogeneous(n, rates, family), exact=False)
        for family, rates in (("dcsbm", two), ("chung_lu", [[min(0.9, within)]]))
    ]


CELLS = [
    *(
        Cell(f"ER({n}, {p})", "er", erdos_renyi(n, p))
        for n, p in ((15, 0.3), (30, 0.06), (70, 0.05))
    ),
    Cell("sbm, 15 + 15", "sbm", IRGModel.from_blocks([15, 15], [[0.4, 0.1], [0.1, 0.3]])),
    Cell("sbm, 8 + 22", "sbm", IRGModel.from_blocks([8, 22], HUB_Q)),
    Cell("sbm, sparse, 3 + 12", "sbm", IRGModel.from_blocks([3, 12], [[0.3, 0.05], [0.05, 0.12]])),
    Cell("sbm, sparse, 10 + 60", "sbm", IRGModel.from_blocks([10, 60], HUB_Q / 7)),
    *_degree_cells(15, 2.5),
    *_degree_cells(30, 1.0),
    *_degree_cells(70, 0.2),
]


def _pvalues(cell: Cell, seed: int, n_simulations: int) -> tuple[float, float]:
    """The omnibus has the p-value of the gKSS test, on the same null graphs, as a component."""
    graph = cell.truth.sample(random_state=seed)
    test = OmnibusTest(n_simulations=n_simulations, random_state=seed, progress=False)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The swap chain hardly moves")
        result = test.fit(IRGModel(cell.family).fit(graph, "group")).test(graph)
    gkss = next(each for each in result.components if each.name == "WLKernel(h=3)")
    return gkss.pvalue, result.pvalue


def rejection_rates(cell: Cell, runs: int, n_simulations: int, n_jobs: int) -> np.ndarray:
    first = runs * CELLS.index(cell)
    tasks = (joblib.delayed(_pvalues)(cell, first + i, n_simulations) for i in range(runs))
    return np.mean(np.array(joblib.Parallel(n_jobs)(tasks)) <= 0.05, axis=0)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2000)
    runs = parser.parse_args().runs
    rows = (
        (
            cell.name,
            "exact" if cell.exact else "approximate",
            *(f"{rate:.4f}" for rate in rejection_rates(cell, runs, 79, -1)),
        )
        for cell in CELLS
    )
    title = f"Level: {runs:,} runs a cell, 79 null graphs ({hardware()})"
    table(title, ["True model", "Test is", "gKSS, WL h = 3", "Omnibus"], rows)

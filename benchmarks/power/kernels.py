"""Each kernel's power against several alternatives, and how well explain finds what was planted."""

from functools import partial

import numpy as np

from benchmarks._report import table
from benchmarks.power._scenarios import HUB_Q, OFF_PANEL, PANEL, clique, erdos_renyi, hubs
from irgtest import (
    GaussianKernel,
    GKSSTest,
    GraphletKernel,
    IMQKernel,
    IRGModel,
    VertexEdgeHistogramKernel,
    WLKernel,
)
from irgtest.power import estimate_power

RUNS = 200
KERNELS = {
    **{f"WL {h}": WLKernel(h) for h in (1, 2, 3, 5)},
    **{f"Graphlet {k}": GraphletKernel(k) for k in (3, 4, 5)},
    "Histogram": VertexEdgeHistogramKernel(),
    "Gaussian": GaussianKernel(),
    "IMQ": IMQKernel(),
}
power = partial(estimate_power, n_repeats=RUNS, n_jobs=-1, random_state=0, progress=False)


def kernel_rows():
    for scenario in *(PANEL[i] for i in (0, 2, 3, 5, 7)), OFF_PANEL[1]:
        tests = (GKSSTest(k, model=scenario.model(), n_simulations=199) for k in KERNELS.values())
        yield scenario.name, *(power(test, scenario.sampler).power for test in tests)
    null = IRGModel.from_blocks([15, 15], [[0.2, 0.05], [0.05, 0.2]])
    for name, q in (
        ("denser", [[0.27, 0.08], [0.08, 0.27]]),
        ("mixed", [[0.12, 0.12], [0.12, 0.12]]),
    ):
        tests = (GKSSTest(k, n_simulations=199).fit(null) for k in KERNELS.values())
        truth = IRGModel.from_blocks([15, 15], q)
        yield f"Fixed blocks, {name}", *(power(test, truth).power for test in tests)


def explain_rows():
    for name, sampler, top in [
        (
            "One hub, k = 3, groups (8, 22)",
            partial(hubs, IRGModel.from_blocks([8, 22], HUB_Q), 1, 3),
            1,
        ),
        ("Clique of 6 in ER(30, 0.06)", partial(clique, erdos_renyi(30, 0.06), 6), 8),
    ]:
        found = []
        for seed in range(2 * RUNS):
            graph = sampler(np.random.default_rng(seed))
            ranking = GKSSTest(random_state=seed).fit(graph, groups="group").explain(graph).ranking
            found.append(bool(graph["planted"]) and {*graph["planted"]} <= {*ranking[:top]})
        yield name, top, np.mean(found)


if __name__ == "__main__":
    table(
        f"Power by kernel: {RUNS} runs, 199 null graphs", ["Alternative", *KERNELS], kernel_rows()
    )
    table(
        f"explain: {2 * RUNS} runs", ["Planted", "Within the top", "Share of runs"], explain_rows()
    )

import pytest

pytest.importorskip("distributed")

from benchmarks.speed import cluster


def test_a_cluster_gives_the_serial_result_even_when_a_worker_ends():
    for run in cluster.runs(n_simulations=2999):
        assert run.identical
        assert run.workers_left == (1 if run.killed else 2)
        # The worker that is left may have made its own copy, and fetched none.
        assert run.most_copies in ((0, 1) if run.killed else (1,))

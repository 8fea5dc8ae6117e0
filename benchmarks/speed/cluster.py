"""Compare a test on a two-worker Dask cluster with the serial one, also when a worker dies."""

import logging
import os
import threading
import time
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import dask
import joblib
from distributed import Client, LocalCluster

from benchmarks._report import table
from irgtest import OmnibusTest
from irgtest.datasets import load_karate


class Run(NamedTuple):
    killed: bool
    identical: bool
    workers_left: int
    most_copies: int  # how often one worker was sent the model


def _n_batches_done(dask_worker) -> int:
    return dask_worker.state.executed_count


def _fetched(dask_worker) -> list[str]:
    return [key for transfer in dask_worker.transfer_incoming_log for key in transfer["keys"]]


def _kill_midway(client: Client) -> None:
    """End the worker that first held the model, once it has done some batches."""
    before = client.run(_n_batches_done)
    while True:
        holders = [where for key, where in client.who_has().items() if "null-model" in str(key)]
        done = client.run(_n_batches_done)
        if holders and holders[0] and done[holders[0][0]] >= before[holders[0][0]] + 3:
            break
        time.sleep(0.01)
    os.kill(client.run(os.getpid, workers=[holders[0][0]])[holders[0][0]], 9)


def runs(n_simulations: int) -> Iterator[Run]:
    graph = load_karate()
    test = OmnibusTest(n_simulations=n_simulations, random_state=0, progress=False)
    serial = test.fit(graph, groups="faction").test(graph).to_dict()
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    with (
        # Dask's memory manager drops the copy of a worker that happens to be idle when it looks.
        # Without it, the count of copies tells only how irgtest sends the model.
        dask.config.set({"distributed.scheduler.active-memory-manager.start": False}),
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        for killed in False, True:
            first = set(client.run(os.getpid).values())
            killer = threading.Thread(target=_kill_midway, args=[client], daemon=True)
            if killed:
                killer.start()
            with joblib.parallel_config(backend="dask"):
                identical = test.test(graph).to_dict() == serial
            copies = Counter(
                (worker, key)
                for worker, keys in client.run(_fetched).items()
                for key in keys
                if "null-model" in str(key)
            )
            left = first & set(client.run(os.getpid).values())
            yield Run(killed, identical, len(left), max(copies.values(), default=0))


if __name__ == "__main__":
    header = [
        "Worker killed",
        "Equal bit for bit",
        "First workers left",
        "Most copies of the model",
    ]
    table("Two Dask workers on loopback, 9,999 null graphs", header, runs(9999))

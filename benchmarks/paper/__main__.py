"""Rerun every experiment of Fatima and Reinert. Their figures are in brackets."""

import argparse
import time
from pathlib import Path

from benchmarks._report import hardware
from benchmarks.paper import _curves, _tables

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=200, help="the paper used 50")
    parser.add_argument("--output", type=Path, default=Path(__file__).parents[1] / "output")
    arguments, start = parser.parse_args(), time.perf_counter()
    arguments.output.mkdir(parents=True, exist_ok=True)
    _tables.rejection_rates(arguments.repeats)
    _tables.dcsbm_experiments(arguments.repeats)
    _tables.hub_rates(2 * arguments.repeats)
    _tables.attachment_rates(arguments.repeats)
    _curves.draw_all(arguments.repeats, arguments.output)
    _tables.real_networks()
    _tables.run_times()
    print(f"\nThis took {(time.perf_counter() - start) / 60:.0f} minutes ({hardware()}).")

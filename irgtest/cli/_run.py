"""Read, test and report: one model, a ladder of them, or many networks."""

import contextlib
import json
import math
import secrets
import sys
import textwrap
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import igraph

import irgtest
from irgtest import Advice, NetworkFile, NetworkSummary, PairValues, TestResult
from irgtest.cli import _choices as choices
from irgtest.cli._flags import check_flags, has_formula, names_a_model, uses_groups
from irgtest.cli._inputs import describe, read, read_many, read_sets
from irgtest.cli._lines import line_to_repeat, line_to_try
from irgtest.cli._output import in_flags, write_line

_TEXT_WIDTH = 98


class _Prepared(NamedTuple):
    """One network, with a test that is fitted to its model."""

    graph: igraph.Graph
    network: NetworkSummary
    covariates: dict[str, PairValues]
    test: choices.AnyTest
    first_line: str


def run(arguments: Namespace) -> None:
    """Do all that the arguments ask for."""
    check_flags(arguments)
    if arguments.seed is None:
        arguments.seed = secrets.randbelow(10**9)
    if arguments.difference is not None:
        _test_difference(arguments)
    elif arguments.by is not None:
        _test_jointly(arguments)
    elif arguments.compare:
        _compare(arguments, _prepare(arguments))
    else:
        _test(arguments, _prepare(arguments))


def _prepare(arguments: Namespace) -> _Prepared:
    """Read the files, fit the model and the test, and say what was read."""
    found = read(arguments)
    if uses_groups(arguments) and not has_formula(arguments) and arguments.n_groups is None:
        arguments.groups = arguments.groups or found.groups
    described = partial(
        irgtest.describe_network, found.graph, arguments.groups, weighted=bool(arguments.weighted)
    )
    try:
        network = described()
    except ValueError as error:
        raise ValueError(f"{arguments.vertices or arguments.network}: {error}") from None
    covariates = choices.pair_covariates(arguments, found)
    model = _ready_model(arguments, found, network.kind, covariates)
    if model.kind_ == "directed" and network.kind != "directed":
        network = described(keep_arcs=True)
    # The groups of a block model are its own. Beside any other, they label the kernels.
    is_by_blocks = not (arguments.probabilities or arguments.simulated or has_formula(arguments))
    test = choices.test_of(arguments, model.kind_)
    test.fit(model, groups=None if is_by_blocks else arguments.groups)
    first_line = describe(arguments, found, network)
    _introduce(arguments, first_line)
    return _Prepared(found.graph, network, covariates, test, first_line)


def _ready_model(
    arguments: Namespace, found: NetworkFile, kind: str, covariates: dict[str, PairValues]
) -> choices.AnyModel:
    """Return the model that was given in full, or else estimate one."""
    if arguments.probabilities:
        return choices.model_of_probabilities(arguments, found, kind)
    if arguments.simulated:
        return choices.simulated_model(arguments, found)
    return choices.model_to_estimate(arguments, covariates).fit(found.graph)


def _test(arguments: Namespace, prepared: _Prepared) -> None:
    """Test one model, and say what to try next."""
    test, graph, model = prepared.test, prepared.graph, prepared.test.model_
    result = test.test(graph)
    if has_formula(arguments) or arguments.n_groups:
        _paragraph(arguments, model.summary())
    _paragraph(arguments, result.summary() if arguments.table else result)
    advice = irgtest.advise(test, graph, result)
    _paragraph(arguments, _next_step(arguments, advice))
    facts = _facts(prepared.network) | {
        "suggestions": [_for_json(each._asdict()) for each in advice.suggestions],
        "advice": advice.sentence,
        "ergm": advice.ergm,
    }
    if has_formula(arguments):
        facts["coefficients"] = _coefficients(model)
    if arguments.weighted and has_formula(arguments):
        spread = {name: getattr(model, f"{name}_", None) for name in ("dispersion", "sigma")}
        facts |= _for_json(spread)
    if arguments.check_level:
        facts["level"] = _checked_level(arguments, prepared)
    _conclude(arguments, result, facts)
    if arguments.report:
        with _writing("--report", arguments.report):
            irgtest.write_report(
                test,
                graph,
                arguments.report,
                result=result,
                color=arguments.groups if has_formula(arguments) or arguments.simulated else None,
                description=prepared.first_line,
                command=line_to_repeat(arguments),
            )


def _checked_level(arguments: Namespace, prepared: _Prepared) -> dict[str, Any]:
    """Print how often the test rejects its own model, and return what the JSON says of that."""
    level = irgtest.check_level(
        prepared.test, prepared.graph, n_jobs=arguments.jobs, random_state=arguments.seed
    )
    _paragraph(arguments, textwrap.fill(str(level), _TEXT_WIDTH))
    return {"rate": level.power, "interval": level.interval, "n_repeats": level.n_repeats}


def _next_step(arguments: Namespace, advice: Advice) -> str:
    """Write the advice, with a line to paste if irgtest can fit the next model."""
    if advice.terms is None:
        return textwrap.fill(in_flags(advice.sentence), _TEXT_WIDTH, break_on_hyphens=False)
    words = textwrap.fill(
        f"{in_flags(advice.sentence)} Try next:", _TEXT_WIDTH, break_on_hyphens=False
    )
    return f"{words}\n  {line_to_try(arguments, advice)}"


def _compare(arguments: Namespace, prepared: _Prepared) -> None:
    """Test the ladder, and after it the model that the flags name, if they name one."""
    comparison = irgtest.compare_models(
        prepared.graph,
        [prepared.test.model_] if names_a_model(arguments) else None,
        ladder=True,
        weighted=arguments.weighted,
        pair_covariates=prepared.covariates,
        test=prepared.test,
    )
    _paragraph(arguments, comparison)
    _conclude(arguments, comparison, _facts(prepared.network))
    _write_own_report(arguments, comparison, prepared.first_line)


def _test_jointly(arguments: Namespace) -> None:
    """Test the networks of ``--by``, each against its own fit."""
    graphs = read_many(arguments)
    sizes = sorted(graph.vcount() for graph in graphs.values())
    kinds = {
        irgtest.describe_network(each, weighted=bool(arguments.weighted)).kind
        for each in graphs.values()
        if each.ecount()
    }
    kind = "directed" if "directed" in kinds else min(kinds, default="undirected")
    span = f"{sizes[0]:,}" if sizes[0] == sizes[-1] else f"{sizes[0]:,} to {sizes[-1]:,}"
    advice = "" if arguments.vertices else "; an edge list's isolated vertices need --vertices"
    first_line = (
        f"Read {arguments.network}: {len(graphs):,} networks of {span} vertices{advice}; {kind}"
    )
    _introduce(arguments, first_line)
    result = irgtest.joint_test(
        graphs, choices.model_to_estimate(arguments, {}), test=choices.test_of(arguments, kind)
    )
    if result.coefficients.table:
        _paragraph(arguments, result.coefficients)
    _paragraph(arguments, result.summary() if arguments.table else result)
    _paragraph(arguments, result.advice and _next_step(arguments, result.advice))
    _conclude(arguments, result, {"directed": kind == "directed"})
    _write_own_report(arguments, result, first_line)


def _test_difference(arguments: Namespace) -> None:
    """Test whether the networks of ``--by`` differ among the values of ``--difference``."""
    sets = read_sets(arguments)
    sizes = "; ".join(
        f"set {i + 1} has the {len(graphs):,} with {arguments.difference} = {value}"
        for i, (value, graphs) in enumerate(sets.items())
    )
    first_line = f"Read {arguments.network}: {sum(map(len, sets.values())):,} networks; {sizes}"
    _introduce(arguments, first_line)
    result = choices.difference_test(arguments).test(*sets.values())
    _paragraph(arguments, result.summary() if arguments.table else result)
    if result.reject:
        _paragraph(arguments, result.explanation)
    _conclude(arguments, result, {"sets": list(sets)})
    _write_own_report(arguments, result, first_line)


def _write_own_report(arguments: Namespace, outcome: Any, first_line: str) -> None:
    """Save the page of an outcome that can write its own."""
    if arguments.report:
        with _writing("--report", arguments.report):
            outcome.write_report(
                arguments.report, description=first_line, command=line_to_repeat(arguments)
            )


def _introduce(arguments: Namespace, line: str) -> None:
    """Print the first line, where it does not spoil the JSON."""
    write_line(line, sys.stderr if arguments.json else sys.stdout)


def _paragraph(arguments: Namespace, content: object) -> None:
    """Print a part of the text, unless JSON is asked for."""
    if not arguments.json:
        write_line(f"\n{in_flags(content)}", sys.stdout)


def _conclude(
    arguments: Namespace, outcome: "TestResult | irgtest.Comparison", facts: dict[str, Any]
) -> None:
    """Print the JSON or the seed, and save the plot."""
    if arguments.json:
        content = outcome.to_dict() | facts | {"seed": arguments.seed}
        write_line(json.dumps(content, allow_nan=False), sys.stdout)
    _paragraph(arguments, f"Repeat this run with --seed {arguments.seed}.")
    if arguments.plot:
        with _writing("--plot", arguments.plot):
            irgtest.plotting.save_plot(outcome.plot, arguments.plot)


def _facts(network: NetworkSummary) -> dict[str, Any]:
    """Return what the JSON says of the network."""
    return {
        "n_vertices": network.n_vertices,
        "n_edges": network.n_edges,
        "directed": network.kind == "directed",
        "mode_sizes": network.mode_sizes,
        "n_missing_pairs": network.n_missing_pairs,
    }


def _coefficients(model: Any) -> list[dict[str, Any]]:
    """List the estimates of a model that has a formula."""
    rows = zip(
        model.coef_names_, model.coef_.tolist(), model.standard_errors_.tolist(), strict=True
    )
    return [
        _for_json({"name": name, "estimate": estimate, "standard_error": error})
        for name, estimate, error in rows
    ]


def _for_json(row: dict[str, Any]) -> dict[str, Any]:
    """Put None for each number that is infinite or NaN."""
    return {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in row.items()
    }


@contextlib.contextmanager
def _writing(flag: str, path: Path) -> Iterator[None]:
    """Name the flag and the user's own path if a file cannot be written."""
    try:
        yield
    except OSError as error:
        raise ValueError(f"{flag} {path}: {error.strerror}.") from None

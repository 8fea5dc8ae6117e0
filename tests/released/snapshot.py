"""Record a release's interface and pickles: ``python snapshot.py FOLDER``, with it installed."""

import argparse
import contextlib
import gzip
import inspect
import io
import json
import pickle
import sys
from pathlib import Path

import igraph
import joblib
import numpy as np
from sklearn.frozen import FrozenEstimator

import irgtest
from irgtest import cli, power, theory
from irgtest.datasets import load_florentine, load_southern_women

MODULES = ("", "alternatives", "datasets", "plotting", "power", "theory")


def network():
    graph = load_florentine()
    graph.vs["era"] = ["early" if name < "M" else "late" for name in graph.vs["name"]]
    return graph


def with_covariates():
    graph = network()
    graph.vs["grade"] = [str(8 + u % 3) for u in range(16)]  # as a file gives them
    return graph


def arcs():
    ties = np.random.default_rng(0).random((16, 16)) < 0.3 * (1 - np.eye(16))
    graph = irgtest.as_network(ties, kind="directed")
    graph.vs["era"], graph.vs["wealth"] = network().vs["era"], network().vs["wealth"]
    return graph


def two_modes():
    graph = load_southern_women()
    graph.vs["era"] = ["early" if u % 3 else "late" for u in range(graph.vcount())]
    return graph


def with_gaps():
    graph = network()
    graph["missing_pairs"] = [("Pucci", "Medici"), ("Pazzi", "Strozzi")]
    return graph


def graph_for(name):
    """An object's name starts with that of its graph, unless that is the plain network."""
    builders = {"covariates": with_covariates, "arcs": arcs, "modes": two_modes, "gaps": with_gaps}
    return builders.get(name.removeprefix("result of ").partition(":")[0], network)()


def degree_kernel(graphs, groups=None):
    degrees = np.array([graph.degree() for graph in graphs])
    return degrees @ degrees.T


def diameter(graph):
    return graph.diameter()


def public_objects():
    graph, model = network(), irgtest.IRGModel
    families = ("er", "sbm", "dcsbm", "chung_lu")
    models = {family: model(family).fit(graph, "era") for family in families}
    others = models["sbm"].sample(5, random_state=0)
    models |= {f"pooled {each}": model(each, "era").fit([graph, *others]) for each in families}
    models |= {
        "blocks": model.from_blocks([6, 10], [[0.3, 0.1], [0.1, 0.2]]),
        "weights": model.from_weights(np.linspace(1, 4, 16)),
        "matrix": model.from_probabilities(np.full((16, 16), 0.2), [0, 1] * 8),
    }
    kernels = [irgtest.WLKernel(2), irgtest.GraphletKernel(4, False), irgtest.IMQKernel(2, 1)]
    kernels += [irgtest.GaussianKernel(2), irgtest.VertexEdgeHistogramKernel(3)]
    gkss, omnibus = irgtest.GKSSTest, irgtest.OmnibusTest
    ratio, options = irgtest.LikelihoodRatioTest, {"n_simulations": 99, "random_state": 0}
    sampled = {"resample": 30, "resample_scheme": "stratified", **options}
    by_name = dict(zip(graph.vs["name"], graph.vs["era"], strict=True))
    tests = {
        "gkss": gkss(kernels[0], **options).fit(models["dcsbm"]),
        "gkss, sampled": gkss(**sampled).fit(models["blocks"]),
        "gkss, labels by attribute": gkss(**options).fit(models["matrix"].p_, groups="era"),
        "gkss, labels by name": gkss(**options).fit(models["matrix"].p_, groups=by_name),
        "gkss, own kernel": gkss(degree_kernel, **sampled).fit(graph),
        "gkss, changed after fit": gkss(**options).fit(graph).set_params(kernel__h=1, resample=5),
        "omnibus": omnibus(model=model("sbm", "era"), **options).fit(graph),
        "omnibus, own list": omnibus([*kernels, degree_kernel, "wedges", diameter], **sampled).fit(
            models["weights"]
        ),
        "spectral": irgtest.SpectralTest(n_bootstrap=20, **options).fit(models["sbm"]),
        "ratio": ratio(model("sbm", "era"), **options).fit(models["er"]),
        "ratio, fitted rival": ratio(models["sbm"], **options).fit(models["er"]),
        "ratio, given rival": ratio(FrozenEstimator(models["blocks"]), **options).fit(models["er"]),
    }
    results = {f"result of {name}": test.test(graph) for name, test in tests.items()}
    return {
        **models,
        **tests,
        **results,
        **{type(kernel).__name__: kernel for kernel in kernels},
        "unfitted model": model("dcsbm", "era"),
        "unfitted test": omnibus(["triangles"], model=model("er"), **options),
        "simplifier": irgtest.SimplifyGraph("any"),
        "features": irgtest.SteinFeatures(kernels[:2], model=model(groups="era")).fit(others),
        "explanation": tests["gkss"].explain(graph),
        "stein matrix": gkss().fit(igraph.Graph.Star(4)).stein_matrix(igraph.Graph.Star(4)),
        "power": power.estimate_power(tests["omnibus"], models["er"], 3, random_state=0),
        "moments": theory.null_moments(models["er"]),
    }


def later_objects():
    """Those that the second release added."""
    blocks, logistic = irgtest.IRGModel, irgtest.LogisticModel
    wealth = np.array(network().vs["wealth"], float)
    pairs = {"product": np.sqrt(np.outer(wealth, wealth))}
    unfitted = {
        "covariates: levels": logistic("nodefactor(grade) + nodematch(era)"),
        "covariates: degrees": logistic("nodemix(era) + sociality"),
        "covariates: numbers": logistic(
            "absdiff(wealth) + edgecov(product)", pair_covariates=pairs
        ),
        "covariates: found groups": blocks("dcsbm", n_groups=2, random_state=0),
        "arcs: blocks": blocks("sbm", "era"),
        "arcs: reciprocity": blocks("chung_lu", reciprocity=True),
        "arcs: terms": logistic("sender + mutual + nodeicov(wealth)"),
        "modes: margins": blocks("chung_lu"),
        "modes: mixing": logistic("nodemix(era)"),
        "gaps: blocks": blocks("sbm", "era"),
    }
    models = {name: model.fit(graph_for(name)) for name, model in unfitted.items()}
    options = {"n_simulations": 99, "random_state": 0}
    tests = {
        f"{name}, tested": irgtest.OmnibusTest(**options).fit(model)
        for name, model in models.items()
    }
    ratio = irgtest.LikelihoodRatioTest(logistic("nodemix(grade) + nodematch(era)"), **options)
    tests["covariates: ratio"] = ratio.fit(logistic("nodematch(era)").fit(with_covariates()))
    results = {f"result of {name}": test.test(graph_for(name)) for name, test in tests.items()}
    waves = [with_covariates(), *models["covariates: levels"].sample(2, random_state=0)]
    quick = irgtest.OmnibusTest(["triangles"], **options)
    return {
        **models,
        **tests,
        **results,
        "covariates: pooled": logistic("nodefactor(grade)").fit(waves),
        "unfitted terms": logistic("edgecov(product)", pair_covariates=pairs),
        "arcs: explanation": tests["arcs: blocks, tested"].explain(arcs()),
        "comparison": irgtest.compare_models(network(), test=quick),
        "summary": models["covariates: numbers"].summary(),
    }


def attachment(rng):
    return igraph.Graph.Barabasi(16, 1)


def n_edges(graph):
    return graph.ecount()


def third_objects():
    """Those that the third release added."""
    blocks, logistic, latent = irgtest.IRGModel, irgtest.LogisticModel, irgtest.LatentSpaceModel
    simulated, options = irgtest.SimulatedModel, {"n_simulations": 39, "random_state": 0}
    graphs = blocks("er").fit(network()).sample(39, random_state=0)
    unfitted = {
        "covariates: latent": latent("nodematch(era) + sociality", random_state=0),
        "arcs: latent": latent("sender + mutual", n_dimensions=1, random_state=0),
        "covariates: offset": logistic("nodematch(era) + offset(nodematch(grade))", offset_coef=1),
        "covariates: interaction": logistic("nodematch(era):absdiff(log(wealth))"),
        "covariates: simulator": simulated(attachment),
        "covariates: simulated": simulated(graphs, fitted_statistics=n_edges),
    }
    models = {name: model.fit(graph_for(name)) for name, model in unfitted.items()}
    tests = {
        f"{name}, tested": irgtest.OmnibusTest(**options).fit(model)
        for name, model in models.items()
    }
    tests["covariates: detector"] = irgtest.OmnibusTest(**options).fit(graphs[:9])
    results = {f"result of {name}": test.test(graph_for(name)) for name, test in tests.items()}
    quick, name = irgtest.OmnibusTest(["triangles", "wedges"], **options), "covariates: offset"
    return {
        **models,
        **tests,
        **results,
        "covariates: pooled latent": latent(random_state=0).fit(graphs[:3]),
        "joint result": irgtest.joint_test(graphs[:4], blocks("chung_lu"), test=quick),
        "advice": irgtest.advise(
            tests[f"{name}, tested"], with_covariates(), results[f"result of {name}, tested"]
        ),
    }


def answers(name, value):
    """Use an object as its owner would, and return what it says."""
    graph = graph_for(name)
    if not hasattr(value, "get_params"):
        if hasattr(value, "table"):
            return [value.title, value.lines, value.table]
        if hasattr(value, "pair_shares") and graph.is_directed():
            return [value.to_dict(), value.names, value.pairs, value.pair_shares]
        if hasattr(value, "pair_shares"):
            return [value.to_dict(), value.names, value.pairs, value.pair_shares, value["Pucci"]]
        if hasattr(value, "to_dict"):
            return value.to_dict()
        return vars(value) if isinstance(value, power.PowerResult) else value._asdict()
    said = {"class": type(value).__name__}
    if hasattr(value, "n_parameters_"):
        said |= {"p": value.p_[:4], "groups": value.groups_, "names": value.vertex_names_}
        said |= {"bic": value.bic(graph), "sample": value.sample(random_state=0).get_edgelist()}
        fitted = ("coef_", "coef_names_", "standard_errors_", "group_probabilities_", "positions_")
        said |= {key: getattr(value, key) for key in fitted if hasattr(value, key)}
    elif hasattr(value, "transform"):
        found = value.transform([graph])[0]
        said["output"] = found.get_edgelist() if isinstance(found, igraph.Graph) else found
    elif hasattr(value, "fitted_statistics"):
        said["sample"] = value.sample(random_state=0).get_edgelist()
    elif hasattr(value, "model_"):
        result = value.test(graph)
        said |= {"statistic": value.statistic(graph), "calibration": result.calibration}
        said["p"] = value.model_.p_[0] if hasattr(value.model_, "p_") else None
        said["names"] = getattr(value, "statistic_names_", None)
        said["pvalues"] = [each.pvalue for each in result.components] or result.pvalue
    elif callable(value):
        said["gram"] = value([graph], "era")
    simple = str | int | float | None
    return said | {k: v for k, v in value.get_params().items() if isinstance(v, simple)}


def as_json(value):
    return json.loads(json.dumps(value, default=lambda array: array.tolist()))


def parameters(function):
    listed = inspect.signature(function).parameters.values()
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in listed
    ]


def signatures():
    found = {}
    for path in MODULES:
        module = getattr(irgtest, path) if path else irgtest
        for name in module.__all__:
            value, key = getattr(module, name), f"{path}.{name}"
            found[key] = parameters(value)
            for member in dir(value) if isinstance(value, type) else ():
                part = getattr(value, member)
                if member[0] != "_" and getattr(part, "__module__", "").startswith("irgtest"):
                    found[f"{key}.{member}"] = parameters(part)
                elif isinstance(part, property) and member[0] != "_":
                    found[f"{key}.{member}"] = []
    return found


def flags():
    # In the releases, _parser is the function that builds it.
    parser = getattr(cli._parser, "build_parser", cli._parser)()
    return {
        flag: {"choices": list(action.choices or ()), "takes_value": action.nargs != 0}
        for action in parser._actions
        if action.default != argparse.SUPPRESS
        for flag in action.option_strings
    }


def printed_json(*words):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        cli.main(["florentine", "--json", "--simulations", "39", *words])
    return json.loads(printed.getvalue())


def json_keys():
    graph = network()
    result, with_terms = printed_json(), printed_json("--terms", "nodecov(wealth)")
    comparison = printed_json("--compare")
    explanation = irgtest.GKSSTest(n_simulations=39).fit(graph).explain(graph).to_dict()
    rings = [igraph.Graph.Ring(8), igraph.Graph.Ring(9)]
    joint = irgtest.joint_test(rings, test=irgtest.GKSSTest(n_simulations=39))
    parts = {
        "joint": joint.to_dict(),
        "network of a joint result": joint.to_dict()["networks"][0],
        "result": result,
        "component": result["components"][0],
        "suggestion": result["suggestions"][0],
        "result with terms": with_terms,
        "coefficient": with_terms["coefficients"][0],
        "comparison": comparison,
        "compared model": comparison["models"][0],
        "explanation": explanation,
        "vertex": explanation["vertices"][0],
    }
    return {name: list(part) for name, part in parts.items()}


def record(folder):
    objects = public_objects() | later_objects() | third_objects()
    interface = {"signatures": signatures(), "flags": flags(), "json": json_keys()}
    (folder / "interface.json").write_text(json.dumps(interface).replace("]], ", "]],\n") + "\n")
    said = json.dumps({name: as_json(answers(name, value)) for name, value in objects.items()})
    (folder / "answers.json.gz").write_bytes(gzip.compress(said.encode(), mtime=0))
    (folder / "objects.pickle.gz").write_bytes(gzip.compress(pickle.dumps(objects), mtime=0))
    joblib.dump(objects, folder / "objects.joblib", compress=9)


if __name__ == "__main__":
    import snapshot  # so that the pickles name its functions, not those of __main__

    snapshot.record(Path(sys.argv[1]))

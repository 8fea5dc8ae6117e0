"""Build the model and the test that the command is asked for."""

from argparse import Namespace
from typing import Any, TypeAlias

from irgtest import (
    CountModel,
    DifferenceTest,
    GaussianKernel,
    GKSSTest,
    GraphletKernel,
    IMQKernel,
    IRGModel,
    LatentSpaceModel,
    LogisticModel,
    NetworkFile,
    OmnibusTest,
    PairValues,
    SimulatedModel,
    SpectralTest,
    VertexEdgeHistogramKernel,
    WeightModel,
    WLKernel,
    join_terms,
    list_statistics,
    read_fitted_statistics,
)
from irgtest.cli._inputs import read_pairs, read_simulated_graphs, text_options

Estimated: TypeAlias = IRGModel | LogisticModel | LatentSpaceModel | CountModel | WeightModel
AnyModel: TypeAlias = Estimated | SimulatedModel
AnyTest: TypeAlias = OmnibusTest | GKSSTest | SpectralTest

# Each kernel's class, and how its parameters are read.
_KERNELS: dict[str, tuple[Any, ...]] = {
    "wl": (WLKernel, int),
    "graphlet": (GraphletKernel, int, {"connected": True, "all": False}.__getitem__),
    "histogram": (VertexEdgeHistogramKernel, float),
    "gaussian": (GaussianKernel, float),
    "imq": (IMQKernel, float, float),
}


def kernel_of(text: str) -> Any:
    """Read a ``--kernel``."""
    name, *values = text.lower().split(":")
    try:
        build, *readers = _KERNELS[name]
        pairs = zip(readers[: len(values)], values, strict=True)
        return build(*(read(value) for read, value in pairs))
    except (KeyError, ValueError):
        raise ValueError(
            f"--kernel {text}: expected wl:H, graphlet:K, graphlet:K:all, histogram:SIGMA, "
            "gaussian:SIGMA or imq:C:BETA, such as wl:3."
        ) from None


def pair_covariates(arguments: Namespace, found: NetworkFile) -> dict[str, PairValues]:
    """Read each ``--pair-covariate NAME=FILE``."""
    covariates: dict[str, PairValues] = {}
    for given in arguments.pair_covariate or ():
        name, _, path = given.partition("=")
        if not (name and path) or name in covariates:
            raise ValueError(
                f"--pair-covariate {given}: expected NAME=FILE, with a name of its own."
            )
        covariates[name] = read_pairs(arguments, path, found)
    return covariates


def model_to_estimate(arguments: Namespace, covariates: dict[str, PairValues]) -> Estimated:
    """Return the model that the flags name, not yet fitted."""
    if arguments.weighted:
        return _model_of_weights(arguments, covariates)
    if arguments.terms is None and arguments.n_dimensions is None:
        return IRGModel(
            arguments.model or "sbm",
            arguments.groups,
            n_groups=arguments.n_groups,
            reciprocity=arguments.reciprocity,
            random_state=arguments.seed,
        )
    terms = LatentSpaceModel().terms if arguments.terms is None else arguments.terms
    if arguments.reciprocity:
        terms = join_terms(terms, "mutual")
    if arguments.n_dimensions is None:
        return LogisticModel(
            terms, pair_covariates=covariates or None, offset_coef=arguments.offset_coef
        )
    return LatentSpaceModel(
        terms,
        n_dimensions=arguments.n_dimensions,
        pair_covariates=covariates or None,
        offset_coef=arguments.offset_coef,
        random_state=arguments.seed,
    )


def _model_of_weights(arguments: Namespace, covariates: dict[str, PairValues]) -> Estimated:
    terms = CountModel().terms if arguments.terms is None else arguments.terms
    if arguments.weighted == "weights":
        return WeightModel(terms, pair_covariates=covariates or None)
    return CountModel(
        terms,
        distribution="poisson" if arguments.weighted == "poisson" else "negative_binomial",
        pair_covariates=covariates or None,
        offset_coef=arguments.offset_coef,
    )


def model_of_probabilities(arguments: Namespace, found: NetworkFile, kind: str) -> IRGModel:
    """Return the model of ``--probabilities``, for a network of some kind."""
    path = arguments.probabilities
    p = read_pairs(arguments, path, found, probabilities=True)
    try:
        model = IRGModel.from_probabilities(p, kind="directed" if kind == "directed" else None)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    if ((p.values == 0) | (p.values == 1)).all():
        raise ValueError(
            f"{path} holds only 0 and 1. Is it an adjacency matrix, not probabilities?"
        )
    return model


def simulated_model(arguments: Namespace, found: NetworkFile) -> SimulatedModel:
    """Return the model of ``--simulated``."""
    statistics = None
    if arguments.fitted_statistics:
        statistics = read_fitted_statistics(arguments.fitted_statistics, **text_options(arguments))
    return SimulatedModel(
        read_simulated_graphs(arguments, found),
        fitted_statistics=statistics,
        same_vertices={"yes": True, "no": False}.get(arguments.same_vertices),
    )


def test_of(arguments: Namespace, kind: str) -> AnyTest:
    """Return the test of a network of some kind, not yet fitted."""
    kernels = [kernel_of(text) for text in arguments.kernel or ()]
    settings = {
        "n_simulations": arguments.simulations,
        "resample_scheme": arguments.resample_scheme,
        "calibration": arguments.calibration,
        "alpha": arguments.alpha,
        "n_jobs": arguments.jobs,
        "random_state": arguments.seed,
    }
    if arguments.resample is not None:
        settings["resample"] = None if arguments.resample == "all" else arguments.resample
    if arguments.test == "gkss":
        return GKSSTest(*kernels, **settings)
    if arguments.test == "spectral":
        return SpectralTest(**settings)
    if not kernels:
        return OmnibusTest(**settings)
    if arguments.weighted:
        raise ValueError("With --weighted, --kernel needs --test gkss. Add that, or drop it.")
    names = list(list_statistics(kind))
    if arguments.terms:
        names.append("terms")
    return OmnibusTest([*kernels, *names], **settings)


def difference_test(arguments: Namespace) -> DifferenceTest:
    """Return the test of ``--difference``."""
    return DifferenceTest(
        paired=arguments.paired,
        same_vertices={"yes": True, "no": False}.get(arguments.same_vertices),
        n_simulations=arguments.simulations,
        alpha=arguments.alpha,
        n_jobs=arguments.jobs,
        random_state=arguments.seed,
    )

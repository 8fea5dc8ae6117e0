"""Say what a misfit of a model of weights calls for, other than one more term."""

from irgtest._support.checks import listed
from irgtest._support.messages import Option, cure
from irgtest.exceptions import Message
from irgtest.graphs._weighting import STRONG_TIES
from irgtest.models._model import Model
from irgtest.results._findings import heading_of, what_is_off
from irgtest.results._result import TestResult
from irgtest.statistics._catalogue import BUILT_IN
from irgtest.statistics._measure import DEGREES, SPREAD

NEGATIVE_BINOMIAL = Option("distribution", "negative_binomial")
_WITH_DISPERSION = NEGATIVE_BINOMIAL._replace(flag="weighted counts", is_switch=True)
_OF_BLOCKS = [
    f"{layer}largest_{value}"
    for layer in ("", "strong_")
    for value in ("eigenvalue", "singular_value")
]
_OF_TIES = Option("terms", python="a LogisticModel")
_OF_WEIGHTS = Option("weighted", "weights", python="a WeightModel")


def overdispersion(result: TestResult, model: Model) -> Message | None:
    """Tell a rejection of Poisson's law by counts that vary too much, which hides all else."""
    is_too_wide = any(
        each.name == "dispersion" and each.direction == "high" and each.pvalue <= result.alpha
        for each in result.components
    )
    if not (result.reject and is_too_wide and model.family and model.family.fixes_the_variance):
        return None
    return (
        "The counts vary more than Poisson's law allows. That alone makes every statistic look "
        "wrong, so this rejection says nothing of structure."
    ) + cure(" Test the same terms with {}.", _WITH_DISPERSION)


def what_remains(result: TestResult, model: Model) -> Message:
    """Say whether a misfit is of structure, or of how many pairs are tied for their counts."""
    if too_wide := overdispersion(result, model):
        return too_wide
    off = what_is_off(result, result.components)
    headings = listed([heading_of(each) for each in off] or ["this statistic"])
    remains = f"No term is lacking, but a misfit remains in {headings}."
    # Hidden blocks also move the degrees, but only they raise an eigenvalue.
    found = {each.name for each in result.components if each.adjusted_pvalue <= result.alpha}
    found = (found or {each.name for each in off}) & BUILT_IN.keys()
    is_of_ties = "edges" in found or (
        any(map(_counts_ties, found)) and found.isdisjoint(_OF_BLOCKS)
    )
    if model.response == "counts" and is_of_ties:
        return (
            f"{remains} The counts do not tell how many ties there are, or who has them. So the "
            "ties and their weights need separate models:"
        ) + cure(" {} for the ties, and {} for their weights.", _OF_TIES, _OF_WEIGHTS)
    allowed = "the dispersion" if model.response == "counts" else "any law of the noise"
    return Message(
        f"{remains} That is structure, since the model allows for {allowed}. Look for an attribute "
        "that explains it among the heavy and light pairs, or test graphs from a richer model with "
        "SimulatedModel."
    )


def _counts_ties(name: str) -> bool:
    """Tell a statistic of how many ties the vertices have, for their counts."""
    record = BUILT_IN[name]
    if record.layer == STRONG_TIES or name == "strength_variance":
        return False
    return record.dependence in (DEGREES, SPREAD)

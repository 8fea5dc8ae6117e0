"""What to say of a term that is not ours: many are ergm's, and the others are slips."""

import difflib
import re
from collections.abc import Collection

# ergm's terms whose pairs are independent, and what does their work here.
_LACKING = {
    "asymmetric": "mutual, which gives the same model",
    "attrcov": "nodemix, or edgecov with a matrix",
    "density": "edges, which is always in",
    "dyadcov": "edgecov",
    "hamming": "edgecov with the other network",
    "match": "nodematch",
    "meandeg": "edges, which is always in",
    "mm": "nodemix, or an interaction such as nodeofactor(a):nodeifactor(b)",
    "nodemain": "nodecov",
    "smalldiff": "edgecov with a matrix of 0 and 1",
}
_DEPENDENT = re.compile(
    r"d?gw\w+|d?[den]sp|b[12]dsp|(b[12]|[io])?(min)?(degree(1\.5)?|degrange|concurrent(ties)?)"
    r"|(b[12]|[iok]|m2|altk)(two)?star(mix)?|b[12]nodematch|\w+(covrange|factordistinct)"
    r"|(local)?triangles?|[ct]tri(ple|ad)|tri(adcensus|percent)|(in)?transitive(ties)?|cycl\w+"
    r"|(near)?simmelian(ties)?|balance|coincidence|degc\w+|isolate\w+|opentriad|threetrail|twopath"
)
_OF_LATENTNET = {
    "euclidean": "LatentSpaceModel(terms, n_dimensions=2) with that d, and leave it out of terms",
    "bilinear": "LatentSpaceModel(terms, n_dimensions=2), whose space has distances instead",
    "rsociality": "sociality",
    "rsender": "sender",
    "rreceiver": "receiver",
}
_OPERATORS = ("Curve", "Exp", "F", "For", "Label", "Log", "NodematchFilter", "Prod", "S", "Sum")


def why_unknown(name: str, known: Collection[str]) -> str:
    """Say what a name is, and what to use in its place."""
    if name in _LACKING:
        return f"irgtest lacks ergm's term {name}. Use {_LACKING[name]}."
    if name in _OF_LATENTNET:
        return f"{name} is a term of latentnet. Use {_OF_LATENTNET[name]}."
    if name in _OPERATORS:
        return f"irgtest lacks ergm's operator {name}. Compute the covariate, and use edgecov."
    if _DEPENDENT.fullmatch(name):
        return (
            f"ergm's term {name} makes edges depend on each other, and irgtest fits no such term. "
            "Leave it out, and the test looks for that dependence; LatentSpaceModel explains "
            "clustering with independent pairs. Or fit it with ergm or ergmx, and test that fit "
            "with SimulatedModel."
        )
    near = difflib.get_close_matches(name[:40].lower(), known, 1)
    hint = f" Did you mean {near[0]}?" if near else ""
    return f"The term {name[:40]!r} is unknown.{hint} The terms are {', '.join(known)}."

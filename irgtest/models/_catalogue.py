"""The families, by the names that users and stored objects give."""

import importlib
import pkgutil

from irgtest._support.checks import check_choice
from irgtest._support.typing import State
from irgtest.graphs._kind import Kind
from irgtest.models import blocks
from irgtest.models._family import Family
from irgtest.models._likelihood import Likelihood
from irgtest.models.blocks._dcsbm import DegreeCorrected
from irgtest.models.blocks._family import BlockFamily
from irgtest.models.blocks._sbm import BlockModel
from irgtest.models.latent._family import LatentSpace
from irgtest.models.logistic._family import Logistic
from irgtest.models.weighted._families import AmountFamily, CountFamily

# Those of IRGModel are all that the modules of ``blocks`` define with a name.
FAMILIES: dict[str, type[BlockFamily]] = {
    each.name: each
    for module in pkgutil.iter_modules(blocks.__path__, f"{blocks.__name__}.")
    for each in vars(importlib.import_module(module.name)).values()
    if isinstance(each, type) and issubclass(each, BlockFamily) and hasattr(each, "name")
}
_STORED: dict[str, type[Family]] = {
    **FAMILIES,
    Logistic.name: Logistic,
    LatentSpace.name: LatentSpace,
    CountFamily.name: CountFamily,
    AmountFamily.name: AmountFamily,
}


def family_named(name: str | None, reciprocity: bool = False) -> BlockFamily:
    """Check a user's ``family`` and ``reciprocity`` arguments."""
    check_choice("family (--model)", name, tuple(FAMILIES))
    check_choice("reciprocity", reciprocity, (True, False))
    return FAMILIES[str(name)](bool(reciprocity))


def family_from_plain(state: State | None) -> Family | None:
    """Undo ``Family.to_plain``."""
    if state is None:
        return None
    return _STORED[state["name"]].from_plain({key: state[key] for key in state.keys() - {"name"}})


def larger_families(family: Family | None, kind: Kind) -> list[Likelihood]:
    """Return the natural alternatives to a family, the smallest first."""
    if isinstance(family, Logistic):
        return [family.with_vertex_effects(kind)]
    reciprocity = isinstance(family, BlockFamily) and family.reciprocity
    return [BlockModel(reciprocity), DegreeCorrected(reciprocity)]

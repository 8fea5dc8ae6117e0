"""Test whether a network fits a random graph model.

Examples
--------
>>> from irgtest import IRGModel, OmnibusTest
>>> from irgtest.datasets import load_karate
>>> graph = load_karate()
>>> model = IRGModel().fit(graph, "faction")
>>> OmnibusTest(random_state=0).fit(model).test(graph).reject
True
"""

import pkgutil as _pkgutil

import lazy_loader as _lazy_loader

from irgtest._support.format_1 import stand_in_for_gone_modules as _stand_in_for_gone_modules

__version__ = "0.4.0"

# The names are in __init__.pyi. They load on first use, so that the command's --help needs neither
# Numba nor scikit-learn.
__getattr__, __dir__, _names = _lazy_loader.attach_stub(__name__, __file__)
# A star import leaves out the modules, whose names (power, datasets) users often have taken.
__all__ = sorted(set(_names) - {module.name for module in _pkgutil.iter_modules(__path__)})

_stand_in_for_gone_modules()

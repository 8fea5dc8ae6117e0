"""Keep a first run short, and tell the user once why it is slow."""

import gc
import logging
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.event import Listener, register


class _Library(JITCodeLibrary):
    """Numba's unit of machine code, less a round of optimising that the next one repeats."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class QuickCompiler(Compiler):
    """Numba's own compiler, with that library. It makes code that is just as fast."""

    def compile_extra(self, function: Any) -> Any:
        if self.state.library is None:
            self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__)  # type: ignore[no-untyped-call, unused-ignore]
            self.state.library.enable_object_caching()
        return super().compile_extra(function)  # type: ignore[no-untyped-call, unused-ignore]


class _Compilations(Listener):
    """Hears of each compilation. They nest, but Numba runs them in one thread at a time.

    Python's garbage collector rests meanwhile. It would go through every imported module again
    and again, for a sixth of the time.
    """

    has_said = False
    paused_for: Any = None  # the function during whose compilation the collector rests

    def on_start(self, event: Any) -> None:
        dispatcher = event.data["dispatcher"]
        if not dispatcher.py_func.__module__.startswith("irgtest."):
            return
        if not self.has_said:
            self.has_said = True
            logging.getLogger("irgtest").warning(
                "irgtest: compiling for this machine, which each new kind of job needs once. "
                '"irgtest --compile" does it ahead for all the usual ones.'
            )
        if gc.isenabled():
            self.paused_for = dispatcher
            gc.disable()

    def on_end(self, event: Any) -> None:
        if event.data["dispatcher"] is self.paused_for:
            self.paused_for = None
            gc.enable()


def watch_compilations() -> None:
    """Listen for the compilation of this package's code."""
    register("numba:compile", _Compilations())  # type: ignore[no-untyped-call, unused-ignore]

"""Let Ctrl-C stop threads and native code, which Python cannot do for us."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from typing import TypeVar

_LONG = 0.2  # seconds, by a rough forecast
Value = TypeVar("Value")
_cancelled: set[str] = set()
_thread = threading.local()


def work_for(run: str | None) -> None:
    """Say which run the current thread serves."""
    _thread.run = run


def cancel(run: str) -> None:
    """Make a run's threads stop at their next `checkpoint`."""
    _cancelled.add(run)


def checkpoint() -> None:
    """Raise if the current thread's run was cancelled."""
    if getattr(_thread, "run", None) in _cancelled:
        raise CancelledError


def interruptibly(work: Callable[[], Value], seconds: float) -> Value:
    """Call native code that frees the GIL. If it may take long, wait for it from another thread.

    Python hears Ctrl-C only between its own steps. After one, the work ends unseen.
    """
    if seconds < _LONG or threading.current_thread() is not threading.main_thread():
        return work()
    outcome: Future[Value] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not wait([outcome], _LONG).done:  # on some systems no signal ends a wait
        pass
    return outcome.result()

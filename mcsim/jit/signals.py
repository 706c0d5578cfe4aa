"""Keep Ctrl-C from crashing the process as a kernel returns.

Python handles a signal in the first Python code that runs. After a kernel, that is numba's own, as
it wraps the result, and numba uses a null pointer if that code raises.
"""

# The public module converts to enums, which would cost more than a short kernel.
import _signal  # type: ignore[import-not-found]
import threading
from collections.abc import Callable
from typing import Any

# Those whose handlers usually raise. Windows has no alarm.
_SIGNALS = [vars(_signal)[n] for n in ("SIGALRM", "SIGTERM", "SIGINT") if hasattr(_signal, n)]


def call_holding_signals(compiled: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """A signal's handler runs once the call is over, or at once if numba is compiling."""
    if threading.current_thread() is not threading.main_thread():
        return compiled(*arguments)
    handlers = {number: own for number in _SIGNALS if callable(own := _signal.getsignal(number))}
    held = []

    def hold(number: int, frame: Any) -> None:
        from numba.core.compiler_lock import global_compiler_lock

        if global_compiler_lock.is_locked():
            handlers[number](number, frame)
        else:
            held.append(number)

    try:
        for number in handlers:
            _signal.signal(number, hold)
        return compiled(*arguments)
    finally:
        for number, own in handlers.items():
            _signal.signal(number, own)
        for number in held:
            handlers[number](number, None)

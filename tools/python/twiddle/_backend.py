"""The backend for scipy.fft. What we cannot do, or would do more slowly, goes back to SciPy."""

import functools
import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ._devices import context_for
from ._errors import ArgumentError, ForkError, UnsupportedError

# Below this many elements, SciPy is done before a launch has begun.
FEWEST_SERVED = 1 << 16


@functools.cache
def _scipys_own() -> Callable[..., Any]:
    from scipy.fft._backend import _ScipyBackend

    return _ScipyBackend.__ua_function__  # type: ignore[no-any-return]


def hand_back(method: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    """Declining is not enough: as the global backend, we have taken SciPy's place."""
    return _scipys_own()(method, args, kwargs)


def serve(
    ours: Mapping[str, Callable[..., Any]],
    method: Any,
    args: tuple[Any, ...],
    kwargs: dict[str, Any],
) -> Any:
    x = args[0] if args else kwargs.get("x")
    if not isinstance(x, np.ndarray) or x.size < FEWEST_SERVED or method.__name__ not in ours:
        return hand_back(method, args, kwargs)
    workers = kwargs.get("workers")
    is_usual = kwargs.get("plan") is None and (
        workers is None or (workers != 0 and workers >= -(os.cpu_count() or 1))
    )
    try:
        if is_usual and context_for("auto") is not context_for("reference"):
            return ours[method.__name__](*args, **kwargs)
    except (ArgumentError, ForkError, TypeError, UnsupportedError):
        pass
    return hand_back(method, args, kwargs)

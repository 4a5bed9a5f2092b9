"""The backend for scipy.fft. What we cannot do, or would do more slowly, goes back to SciPy."""

import functools
import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ._arrays import Array
from ._devices import context_for
from ._errors import ArgumentError, ForkError, UnsupportedError

# Below this many elements, SciPy is nearly done before a launch has begun.
FEWEST_SERVED = 1 << 18


def repays(name: str, x: Array, axis: Any) -> bool:
    """The limits are from a CPU; tools/run bench backend times calls near them."""
    if x.size < FEWEST_SERVED:
        return False
    if name.endswith(("2", "n")):
        return True
    if axis not in (-1, x.ndim - 1):  # NumPy would have to transpose it, there and back
        return False
    if name.endswith("dct"):
        return bool(x.shape[-1] <= 4096)
    # From four rows up, SciPy has one in each lane of a vector.
    return "rfft" not in name or not 8192 < x.shape[-1] <= x.size // 4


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
    name, x = method.__name__, args[0] if args else kwargs.get("x")
    place = 3 if name.endswith("dct") else 2
    axis = args[place] if len(args) > place else kwargs.get("axis", -1)
    if not isinstance(x, np.ndarray) or name not in ours or not repays(name, x, axis):
        return hand_back(method, args, kwargs)
    workers = kwargs.get("workers")
    is_usual = kwargs.get("plan") is None and (
        workers is None or (workers != 0 and workers >= -(os.cpu_count() or 1))
    )
    try:
        if is_usual and context_for("auto") is not context_for("reference"):
            return ours[name](*args, **kwargs)
    except (ArgumentError, ForkError, TypeError, UnsupportedError):
        pass
    return hand_back(method, args, kwargs)

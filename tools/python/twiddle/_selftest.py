"""The package's functions on a device, against the reference."""

from collections.abc import Callable

import numpy as np

from . import _deblur, _gaussian, _products, _restore, fft
from ._arrays import Array
from ._devices import Device
from ._errors import DeviceError


def selftest(device: Device = "auto") -> dict[str, float]:
    """Relative errors against the reference. Raises `DeviceError` if one is too large.

    The command of the same name tries more, and prints a report for a bug tracker.

    >>> selftest()["polymul"]
    0.0
    """
    random = np.random.default_rng(0)
    image, words = random.random((48, 60), np.float32), random.integers(0, 3329, (9, 256))
    trials: dict[str, tuple[float, Callable[[Device], Array]]] = {
        "fft": (8e-7, lambda on: fft.rfft2(image, device=on)),
        "dct": (8e-7, lambda on: fft.dct(image, device=on)),
        "polymul": (0, lambda on: _products.polymul(words, words, "negacyclic", 3329, device=on)),
        "gaussian": (2e-5, lambda on: _gaussian.gaussian(image, 2, device=on)),
        "deblur": (1e-3, lambda on: _deblur.deblur(image, gaussian=0.7, device=on)),
        "inpaint": (1e-3, lambda on: _restore.inpaint(image, image > 0.7, device=on)),
    }
    errors = {}
    for name, (allowed, trial) in trials.items():
        got, wanted = trial(device), trial("reference")
        errors[name] = float(np.linalg.norm(got - wanted) / np.linalg.norm(wanted))
        if not errors[name] <= allowed:
            raise DeviceError(
                f"{name} differs from the reference by {errors[name]:.1e}, over {allowed:.0e}"
            )
    return errors

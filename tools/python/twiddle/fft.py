"""FFTs and DCTs with SciPy's signatures. The module is also a backend for ``scipy.fft``.

`overwrite_x` and `workers` are accepted and have no effect: the input is kept, and the device uses
all its cores. Single precision stays single, and integers become doubles.

>>> import scipy.fft, twiddle
>>> with scipy.fft.set_backend(twiddle.fft):
...     scipy.fft.fft([1, 0]).real
array([1., 1.])
"""

import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array
from ._backend import serve
from ._devices import Device
from ._errors import ArgumentError, UnsupportedError
from ._library import library
from ._transforms import Integers, Kind, shift, transform

__all__ = [
    "dct",
    "dctn",
    "fft",
    "fft2",
    "fftfreq",
    "fftn",
    "fftshift",
    "idct",
    "idctn",
    "ifft",
    "ifft2",
    "ifftn",
    "ifftshift",
    "irfft",
    "irfft2",
    "irfftn",
    "next_fast_len",
    "rfft",
    "rfft2",
    "rfftfreq",
    "rfftn",
]
__ua_domain__ = "numpy.scipy.fft"

_FFT, _IFFT = Kind("fft", inverse=False), Kind("fft", inverse=True)
_RFFT, _IRFFT = Kind("fft", inverse=False, real=True), Kind("fft", inverse=True, real=True)


def __ua_function__(method: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:  # noqa: N807
    return serve(_TRANSFORMS, method, args, kwargs)


def _cosine(
    inverse: bool, dct_type: int, norm: str | None, orthogonalize: bool | None
) -> tuple[Kind, str | None]:
    """Type III is type II's inverse, with the division on the other side."""
    if dct_type not in (2, 3) or orthogonalize not in (None, norm == "ortho"):
        raise UnsupportedError(
            "only types 2 and 3 are offered, orthogonalized just when norm is 'ortho'"
        )
    if dct_type == 3:
        norm = {None: "forward", "backward": "forward", "forward": "backward"}.get(norm, norm)
    return Kind("dct", inverse != (dct_type == 3)), norm


def fft(
    x: ArrayLike,
    n: int | None = None,
    axis: int = -1,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """The DFT along one axis.

    >>> fft([1, 1]).real
    array([2., 0.])
    """
    return transform(_FFT, x, n, axis, norm, device, out)


def ifft(
    x: ArrayLike,
    n: int | None = None,
    axis: int = -1,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """The inverse DFT along one axis.

    >>> ifft([2, 0]).real
    array([1., 1.])
    """
    return transform(_IFFT, x, n, axis, norm, device, out)


def rfft(
    x: ArrayLike,
    n: int | None = None,
    axis: int = -1,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """The n // 2 + 1 bins of n reals.

    >>> rfft([1, 1, 1, 1]).real
    array([4., 0., 0.])
    """
    return transform(_RFFT, x, n, axis, norm, device, out)


def irfft(
    x: ArrayLike,
    n: int | None = None,
    axis: int = -1,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """The n reals of n // 2 + 1 bins. An odd n must be given.

    >>> irfft([3, 0], n=3)
    array([1., 1., 1.])
    """
    return transform(_IRFFT, x, n, axis, norm, device, out)


def fft2(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = (-2, -1),
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """The DFT over two axes.

    >>> fft2([[1, 1], [1, 1]]).real.tolist()
    [[4.0, 0.0], [0.0, 0.0]]
    """
    return transform(_FFT, x, s, axes, norm, device, out)


def ifft2(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = (-2, -1),
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """The inverse DFT over two axes.

    >>> ifft2([[4, 0], [0, 0]]).real.tolist()
    [[1.0, 1.0], [1.0, 1.0]]
    """
    return transform(_IFFT, x, s, axes, norm, device, out)


def rfft2(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = (-2, -1),
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """The DFT of reals over two axes, of which the last is halved.

    >>> rfft2([[1, 2, 3, 4]] * 2).shape
    (2, 3)
    """
    return transform(_RFFT, x, s, axes, norm, device, out)


def irfft2(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = (-2, -1),
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """The inverse of `rfft2`.

    >>> irfft2([[1, 0, 0]] * 2, s=(2, 5)).shape
    (2, 5)
    """
    return transform(_IRFFT, x, s, axes, norm, device, out)


def fftn(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = None,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """The DFT over any axes; by default, all.

    >>> fftn([[[1]], [[1]]]).real.ravel()
    array([2., 0.])
    """
    return transform(_FFT, x, s, axes, norm, device, out)


def ifftn(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = None,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """The inverse DFT over any axes.

    >>> ifftn([[[2]], [[0]]]).real.ravel()
    array([1., 1.])
    """
    return transform(_IFFT, x, s, axes, norm, device, out)


def rfftn(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = None,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """The DFT of reals over any axes, of which the last is halved.

    >>> rfftn([[[1, 2, 3, 4]]]).shape
    (1, 1, 3)
    """
    return transform(_RFFT, x, s, axes, norm, device, out)


def irfftn(
    x: ArrayLike,
    s: Integers = None,
    axes: Integers = None,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    *,
    plan: None = None,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """The inverse of `rfftn`.

    >>> irfftn([[[1, 0, 0]]]).shape
    (1, 1, 4)
    """
    return transform(_IRFFT, x, s, axes, norm, device, out)


def dct(
    x: ArrayLike,
    type: int = 2,
    n: int | None = None,
    axis: int = -1,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    orthogonalize: bool | None = None,
    *,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """The cosine transform, of type 2 or 3, along one axis.

    >>> dct([1, 1]).round(9) + 0
    array([4., 0.])
    """
    kind, norm = _cosine(False, type, norm, orthogonalize)
    return transform(kind, x, n, axis, norm, device, out)


def idct(
    x: ArrayLike,
    type: int = 2,
    n: int | None = None,
    axis: int = -1,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    orthogonalize: bool | None = None,
    *,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """The inverse of `dct`.

    >>> idct([4, 0]).round(9)
    array([1., 1.])
    """
    kind, norm = _cosine(True, type, norm, orthogonalize)
    return transform(kind, x, n, axis, norm, device, out)


def dctn(
    x: ArrayLike,
    type: int = 2,
    s: Integers = None,
    axes: Integers = None,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    orthogonalize: bool | None = None,
    *,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """The cosine transform over any axes; by default, all.

    >>> dctn([[1, 1], [1, 1]], norm="ortho")[0, :1].round(9)
    array([2.])
    """
    kind, norm = _cosine(False, type, norm, orthogonalize)
    return transform(kind, x, s, axes, norm, device, out)


def idctn(
    x: ArrayLike,
    type: int = 2,
    s: Integers = None,
    axes: Integers = None,
    norm: str | None = None,
    overwrite_x: bool = False,
    workers: int | None = None,
    orthogonalize: bool | None = None,
    *,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """The inverse of `dctn`.

    >>> idctn([[2, 0], [0, 0]], norm="ortho")[0].round(9)
    array([1., 1.])
    """
    kind, norm = _cosine(True, type, norm, orthogonalize)
    return transform(kind, x, s, axes, norm, device, out)


_TRANSFORMS = {
    name: globals()[name] for name in __all__ if name.rstrip("2n").endswith(("fft", "dct"))
}


def fftshift(x: ArrayLike, axes: Integers = None) -> Array:
    """Moves zero frequency to the middle.

    >>> fftshift([0, 1, -1])
    array([-1,  0,  1])
    """
    return shift(x, axes, back=False)


def ifftshift(x: ArrayLike, axes: Integers = None) -> Array:
    """Moves it back to the start.

    >>> ifftshift([-1, 0, 1])
    array([ 0,  1, -1])
    """
    return shift(x, axes, back=True)


def fftfreq(n: int, d: float = 1.0) -> Array:
    """The frequencies of `fft`'s bins, for samples that are `d` apart.

    >>> fftfreq(4).tolist()
    [0.0, 0.25, -0.5, -0.25]
    """
    return np.fft.fftfreq(n, d)


def rfftfreq(n: int, d: float = 1.0) -> Array:
    """Those of `rfft`'s.

    >>> rfftfreq(4).tolist()
    [0.0, 0.25, 0.5]
    """
    return np.fft.rfftfreq(n, d)


def next_fast_len(target: int, real: bool = False) -> int:
    """The least length from `target` up with no factor above 5, which is fast, real or not.

    >>> next_fast_len(1009)
    1024
    """
    if not 0 <= operator.index(target) < 2**62:
        raise ArgumentError(f"a length cannot be {target}")
    return int(library.tw_next_fast_length(int(target))) if target else 0

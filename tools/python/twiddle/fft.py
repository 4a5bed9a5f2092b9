"""FFTs and DCTs with SciPy's signatures. The module is also a backend for ``scipy.fft``.

`overwrite_x` and `workers` are accepted and have no effect: the input is kept, and the device uses
all its cores. Single precision stays single, and integers become doubles.

>>> import scipy.fft, twiddle
>>> with scipy.fft.set_backend(twiddle.fft):
...     scipy.fft.fft([1, 0]).real
array([1., 1.])
"""

from typing import Any

from numpy.typing import ArrayLike

from ._devices import Device
from ._errors import ArgumentError, ForkError, UnsupportedError
from ._plans import Array
from ._transforms import Integers, Kind, transform

__all__ = [
    "dct",
    "dctn",
    "fft",
    "fft2",
    "fftn",
    "idct",
    "idctn",
    "ifft",
    "ifft2",
    "ifftn",
    "irfft",
    "irfft2",
    "irfftn",
    "rfft",
    "rfft2",
    "rfftn",
]
__ua_domain__ = "numpy.scipy.fft"

_FFT, _IFFT = Kind("fft", inverse=False), Kind("fft", inverse=True)
_RFFT, _IRFFT = Kind("fft", inverse=False, real=True), Kind("fft", inverse=True, real=True)


def __ua_function__(method: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:  # noqa: N807
    """Serves a call from SciPy, or declines it, so that SciPy computes or complains by itself."""
    foreign = (
        args and hasattr(args[0], "__dlpack__") and not hasattr(args[0], "__array_interface__")
    )
    unusual = kwargs.get("plan") is not None or (
        kwargs.get("workers") is not None and kwargs["workers"] < 1
    )
    if method.__name__ not in __all__ or foreign or unusual:
        return NotImplemented
    try:
        return globals()[method.__name__](*args, **kwargs)
    except (ArgumentError, ForkError, TypeError, UnsupportedError):
        return NotImplemented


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

"""The Gaussian along any axes, as a series of the library's, along one or two."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, as_array, moved
from ._devices import Device
from ._errors import ArgumentError
from ._images import LAST, Image, border_code
from ._plans import deliver, describe


def gaussian(
    image: ArrayLike,
    sigma: float | Sequence[float],
    *,
    order: int | Sequence[int] = 0,
    border: str = "mirror",
    highpass: bool = False,
    alpha: bool | None = None,
    channel_axis: int | None = LAST,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """A Gaussian blur, or the image minus that. `border` is "mirror", "wrap", "zero" or "edge".

    One sigma blurs a signal, or each picture. A sequence has one for each axis, or for each of the
    last that are not the channels'; 0 leaves an axis as it is. `order`, up to 4, takes derivatives
    likewise, in float32.

    >>> gaussian(np.uint8([[0, 0, 255, 0, 0]]), 1).tolist()
    [[15, 62, 102, 62, 15]]
    """
    array: Any = image if isinstance(image, np.ma.MaskedArray) else as_array(image)
    sigmas, orders = _for_each_axis(sigma, order, min(array.ndim, 2))
    if len(sigmas) > array.ndim or not array.size:
        raise ArgumentError(f"{len(sigmas)} axes of the shape {array.shape} cannot be blurred")
    if len(sigmas) == array.ndim:
        if (
            array.ndim > 2
            and channel_axis is not None
            and not sigmas[channel_axis]
            and not orders[channel_axis]
        ):
            del sigmas[channel_axis], orders[channel_axis]
            channel_axis = int(channel_axis)
        else:
            channel_axis = None

    def blur(source: Image, pair: slice, out: Array | None, dtype: type | None) -> Array:
        (down, across), (order_down, order_across) = (
            [0, *each[pair]][-2:] for each in (sigmas, orders)
        )
        return _blur(
            source, across, down, order_across, order_down, border, highpass, device, out, dtype
        )

    dtype = np.float32 if highpass or any(orders) else None
    if array.ndim == 1:
        row = Image(array.reshape(1, -1), alpha, None)
        return deliver(
            blur(row, np.s_[:], None, dtype if out is None else out.dtype.type).reshape(-1), out
        )
    source = Image(array, alpha, channel_axis)
    further = [
        (-i - 1, s, o)
        for i, (s, o) in enumerate(zip(sigmas[::-1], orders[::-1], strict=True))
        if i > 1 and (s or o)
    ]
    if not further:
        return blur(source, np.s_[-2:], out, dtype)
    if highpass:
        raise ArgumentError("highpass is for the last two axes")

    # The passes between are in floats, with the channels last.
    final = out.dtype.type if out is not None else dtype or source.dtype
    volume = blur(source, np.s_[-2:], None, np.float32)
    is_moved = source.axis not in (None, -1, array.ndim - 1)
    volume = moved(volume, source.axis, -1) if is_moved else volume
    shape, extent = volume.shape, (*source.stack, source.height, source.width)
    for axis, down, order_down in further:
        pictures = volume.reshape(math.prod(extent[:axis]), extent[axis], -1, source.channels)
        kind = final if axis == further[-1][0] else np.float32
        volume = _blur(
            Image(pictures, source.has_alpha, -1),
            0,
            down,
            0,
            order_down,
            border,
            False,
            device,
            None,
            kind,
        )
    volume = volume.reshape(shape)
    return deliver(moved(volume, -1, source.axis) if is_moved else volume, out)


def _for_each_axis(sigma: Any, order: Any, usual: int) -> tuple[list[Any], list[Any]]:
    if isinstance(sigma, int | float) and isinstance(order, int) and not order:
        return [sigma] * usual, [0] * usual
    counts = {len(each) for each in (sigma, order) if np.ndim(each)} or {usual}
    if len(counts) > 1 or 0 in counts:
        raise ArgumentError("sigma and order must be for the same axes, and at least one")
    (count,) = counts
    sigmas, orders = (np.broadcast_to(each, count).tolist() for each in (sigma, order))
    if not all(each in range(5) for each in orders):
        raise ArgumentError(f"order must be from 0 to 4, not {order}")
    return sigmas, orders


def _blur(
    source: Image,
    across: float,
    down: float,
    order_across: int,
    order_down: int,
    border: str,
    highpass: bool,
    device: Device,
    out: Array | None,
    dtype: type | None,
) -> Array:
    options = describe(
        "gaussian_options",
        sigma=float(across),
        sigma_down=float(down),
        by_axis=True,
        order=(int(order_across), int(order_down)),
        border=border_code(border),
        highpass=bool(highpass),
    )
    return source.apply("gaussian", options, device, out, dtype=dtype)

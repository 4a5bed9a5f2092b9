"""Arrays as the library's images."""

from collections.abc import Callable, Hashable

import numpy as np
from numpy.typing import ArrayLike

from ._devices import Device
from ._errors import ArgumentError
from ._library import choice
from ._plans import Array, Description, Plan, Request, describe, packed, run

_PLAIN: dict[type, int] = {np.float32: 1, np.uint8: 2, np.uint16: 3}
_SAMPLES = _PLAIN | {np.int8: 4, np.int16: 5, np.int32: 6, np.uint32: 7, np.float64: 8}
_LEAVE_NO_GAPS = "inpaint", "spectrum", "watermark_detect"


class Image:
    """(height, width), (height, width, channels), or a batch of the latter."""

    def __init__(self, values: ArrayLike, alpha: bool | None) -> None:
        self.given = array = np.asarray(values)
        if array.dtype.kind not in "biuf":
            raise TypeError(f"an image cannot be {array.dtype}")
        if not 2 <= array.ndim <= 4 or not array.size:
            raise ArgumentError(f"an image cannot have the shape {array.shape}")
        self.dtype = array.dtype.type if array.dtype.type in _PLAIN else np.float32
        self.masked = np.ma.getmaskarray(values) if isinstance(values, np.ma.MaskedArray) else None
        self.batch, self.height, self.width, self.channels = (1, *array.shape, 1)[
            array.ndim == 4 :
        ][:4]
        self.has_alpha = self.channels in (2, 4) if alpha is None else alpha

    def _pixels(self, result: type) -> Array:
        """As the library is to read them, with NaN for what is masked."""
        if self.masked is not None:
            white = 1 if self.dtype == np.float32 else np.iinfo(self.given.dtype).max
            return packed(np.where(self.masked, np.nan, self.given / np.float32(white)), np.float32)
        return packed(self.given, result if self.given.dtype.type == result else self.dtype)

    def _mask_again(self, result: Array) -> Array:
        if self.masked is None:
            return result
        if result.shape != self.masked.shape:
            return np.ma.MaskedArray(result, np.isnan(result))
        if result.dtype == self.given.dtype:
            np.copyto(result, self.given, where=self.masked)
        return np.ma.MaskedArray(result, self.masked.copy())

    def shaped(self, height: int, width: int) -> tuple[int, ...]:
        shape, first = self.given.shape, int(self.given.ndim == 4)
        return (*shape[:first], height, width, *shape[first + 2 :])

    def apply(
        self,
        planner: str,
        options: Description | None,
        device: Device,
        out: Array | None,
        *,
        shape: tuple[int, ...] | None = None,
        dtype: type | None = None,
        mask: Array | None = None,
        inspect: Callable[[Plan], None] | None = None,
    ) -> Array:
        """The result has the type of `out`, or else `dtype`, or else the image's own."""
        dtype = (dtype or self.dtype) if out is None else out.dtype.type
        if dtype not in _SAMPLES:
            raise TypeError(f"a result cannot be {np.dtype(dtype)}")
        pixels = self._pixels(dtype)
        image = describe(
            "image",
            width=self.width,
            height=self.height,
            channels=self.channels,
            batch=self.batch,
            sample=_SAMPLES[pixels.dtype.type],
            output_sample=_SAMPLES[dtype],
            has_alpha=self.has_alpha,
        )
        request = Request(planner, device, (image, options) if options else (image,))
        result = run(
            request, pixels, mask, pixels.shape if shape is None else shape, dtype, out, inspect
        )
        return result if planner in _LEAVE_NO_GAPS else self._mask_again(result)


def single(image: ArrayLike, alpha: bool | None) -> Image:
    source = Image(image, alpha)
    if source.batch > 1:
        raise ArgumentError("this takes one image at a time")
    return source


def border_code(border: str) -> int:
    return choice("border", border, ("mirror", "wrap", "zero", "edge"))


def basis_code(basis: str | None) -> int:
    return choice("basis", basis, (None, "dct", "dft"))


def kernel_array(values: ArrayLike) -> Array:
    kernel = np.atleast_2d(values)
    if kernel.ndim != 2 or not kernel.size or kernel.dtype.kind not in "biuf":
        raise ArgumentError(f"a kernel cannot be {kernel.dtype} of shape {kernel.shape}")
    return packed(kernel, np.float32)


def kernel_fields(name: str, kernel: Array) -> dict[str, Hashable]:
    return {
        name: kernel.tobytes(),
        f"{name}_width": kernel.shape[1],
        f"{name}_height": kernel.shape[0],
    }

"""Arrays as the library's images."""

from collections.abc import Callable, Hashable

import numpy as np
from numpy.typing import ArrayLike

from ._devices import Device
from ._errors import ArgumentError
from ._library import choice
from ._plans import Array, Description, Plan, Request, describe, packed, run

_SAMPLES: dict[type, int] = {np.float32: 1, np.uint8: 2, np.uint16: 3}


class Image:
    """(height, width), (height, width, channels), or a batch of the latter."""

    def __init__(self, values: ArrayLike, alpha: bool | None) -> None:
        array = np.asarray(values)
        if array.dtype.kind not in "biuf":
            raise TypeError(f"an image cannot be {array.dtype}")
        if not 2 <= array.ndim <= 4 or not array.size:
            raise ArgumentError(f"an image cannot have the shape {array.shape}")
        self.pixels = packed(
            array, array.dtype.type if array.dtype.type in _SAMPLES else np.float32
        )
        self.batch, self.height, self.width, self.channels = (1, *array.shape, 1)[
            array.ndim == 4 :
        ][:4]
        self.has_alpha = self.channels in (2, 4) if alpha is None else alpha

    def shaped(self, height: int, width: int) -> tuple[int, ...]:
        shape, first = self.pixels.shape, int(self.pixels.ndim == 4)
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
        dtype = (dtype or self.pixels.dtype.type) if out is None else out.dtype.type
        if dtype not in _SAMPLES:
            raise TypeError(f"a result is float32, uint8 or uint16, not {np.dtype(dtype)}")
        image = describe(
            "image",
            width=self.width,
            height=self.height,
            channels=self.channels,
            batch=self.batch,
            sample=_SAMPLES[self.pixels.dtype.type],
            output_sample=_SAMPLES[dtype],
            has_alpha=self.has_alpha,
        )
        request = Request(planner, device, (image, options) if options else (image,))
        return run(
            request,
            self.pixels,
            mask,
            self.pixels.shape if shape is None else shape,
            dtype,
            out,
            inspect,
        )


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

"""Transforms over any axes, as a series of the library's transforms over one or two."""

import math
import operator
from collections.abc import Sequence
from typing import NamedTuple, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from ._devices import Device
from ._errors import ArgumentError, UnsupportedError
from ._library import choice
from ._plans import Array, Request, deliver, describe, packed, run

Integers = SupportsIndex | Sequence[SupportsIndex] | None
_REALS, _COMPLEXES = (np.float32, np.float64), (np.complex64, np.complex128)
_PRECISIONS = dict.fromkeys("efF", 0) | dict.fromkeys("dD?bBhHiIlLqQ", 1)


class Kind(NamedTuple):
    planner: str
    inverse: bool
    real: bool = False


def _integers(values: SupportsIndex | Sequence[SupportsIndex]) -> list[int]:
    if isinstance(values, Sequence) or (isinstance(values, np.ndarray) and values.ndim):
        return [operator.index(value) for value in values]
    return [operator.index(values)]


def _resolve(
    x: Array, lengths: Integers, axes: Integers, to_real: bool
) -> tuple[list[int], list[int]]:
    """SciPy's rules for `s` and `axes`."""
    given = None if lengths is None else _integers(lengths)
    listed = (
        range(-(x.ndim if given is None else len(given)), 0) if axes is None else _integers(axes)
    )
    if not listed or not all(-x.ndim <= axis < x.ndim for axis in listed):
        raise ArgumentError(f"an array of shape {x.shape} has no axes {list(listed)}")
    places = [axis % x.ndim for axis in listed]
    if len(set(places)) < len(places) or (given is not None and len(given) != len(places)):
        raise ArgumentError("the axes must differ, and be as many as the lengths")
    if given is None:
        sizes = [x.shape[axis] for axis in places]
        if to_real:
            sizes[-1] = 2 * (sizes[-1] - 1)
    else:
        # In a list of lengths, -1 stands for the axis's own.
        own = -1 if isinstance(lengths, Sequence | np.ndarray) else None
        sizes = [x.shape[axis] if n == own else n for n, axis in zip(given, places, strict=True)]
    if min(sizes) < 1:
        raise ArgumentError(f"a transform's length cannot be {min(sizes)}")
    return sizes, places


def _resize(x: Array, lengths: list[int], axes: list[int]) -> Array:
    """Crops or pads with zeros, as the caller asked."""
    for n, axis in zip(lengths, axes, strict=True):
        if n < x.shape[axis]:
            x = x[(slice(None),) * axis + (slice(n),)]
        elif n > x.shape[axis]:
            x = np.pad(x, [(0, (n - size) * (i == axis)) for i, size in enumerate(x.shape)])
    return x


def _step(
    kind: Kind,
    x: Array,
    lengths: list[int],
    axes: list[int],
    norm: int,
    device: Device,
    out: Array | None,
) -> Array:
    """One call of the library. Axes are moved only where its strides cannot reach them."""
    last = list(range(x.ndim - len(axes), x.ndim))
    strided = axes != last and axes == [0] and kind.planner == "fft"
    if axes != last and not strided:
        moved = _step(kind, np.moveaxis(x, axes, last), lengths, last, norm, device, None)
        return deliver(np.moveaxis(moved, last, axes), out)

    precision, shape = _PRECISIONS[x.dtype.char], list(x.shape)
    batch = math.prod(x.shape[1:] if strided else x.shape[: -len(axes)])
    if kind.real:
        shape[axes[-1]] = lengths[-1] if kind.inverse else lengths[-1] // 2 + 1
    source, target = (
        (
            _REALS
            if kind.planner == "dct" or (kind.real and kind.inverse == is_target)
            else _COMPLEXES
        )[precision]
        for is_target in (False, True)
    )
    if not batch:
        return deliver(np.empty(shape, target), out)
    name, fields = describe(
        f"{kind.planner}_options",
        shape=tuple(lengths),
        batch=batch,
        direction=kind.inverse,
        precision=precision,
        norm=norm,
    )
    if kind.real:
        fields += (("kind", 1),)
    if strided:
        fields += (("input", (batch, 0, 1)), ("output", (batch, 0, 1)))
    return run(
        Request(kind.planner, device, ((name, fields),)),
        packed(x, source),
        None,
        tuple(shape),
        target,
        out,
    )


def transform(
    kind: Kind,
    values: ArrayLike,
    lengths: Integers,
    axes: Integers,
    norm: str | None,
    device: Device,
    out: Array | None,
) -> Array:
    x, to_real = np.asarray(values), kind.real and kind.inverse
    if x.dtype.char not in _PRECISIONS:
        raise UnsupportedError(f"there is no transform of {x.dtype}")
    if x.dtype.kind == "c" and (kind.planner == "dct" or (kind.real and not kind.inverse)):
        raise TypeError("this transform takes reals, and the array is complex")
    scaling = choice("norm", "backward" if norm is None else norm, ("backward", "ortho", "forward"))
    sizes, places = _resolve(x, lengths, axes, to_real)
    x = _resize(x, [*sizes[:-1], sizes[-1] // 2 + 1] if to_real else sizes, places)
    if len(places) <= 2:
        return _step(kind, x, sizes, places, scaling, device, out)

    # The last axis is the real one: first on the way there, and last on the way back.
    others = Kind(kind.planner, kind.inverse)
    if to_real:
        x = transform(others, x, None, places[:-2], norm, device, None)
        return _step(kind, x, sizes[-2:], places[-2:], scaling, device, out)
    x = _step(kind, x, sizes[-2:], places[-2:], scaling, device, None)
    return transform(others, x, None, places[:-2], norm, device, out)

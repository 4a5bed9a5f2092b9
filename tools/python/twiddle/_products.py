"""Exact products of polynomials and of big integers."""

import math
import numbers
import operator

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._devices import Device
from ._errors import ArgumentError, ResultOverflowError
from ._library import choice
from ._plans import Array, Request, deliver, describe, packed, run

_TYPES = (np.uint64, np.int64, np.uint32, np.int32, np.float64, np.float32)
_CODES = {np.dtype(kind): code for code, kind in enumerate(_TYPES)}


def _from_python(values: ArrayLike, mod: int | None) -> Array:
    """NumPy would round a list that mixes negative integers with very large ones."""
    objects = np.array(values, object)
    if not all(isinstance(value, numbers.Integral) for value in objects.flat):
        return np.array(objects.tolist())
    integers = [int(value) % mod if mod else int(value) for value in objects.flat]
    try:
        return np.array(integers, np.uint64 if mod else np.int64).reshape(objects.shape)
    except OverflowError:
        raise ResultOverflowError("a coefficient overflows 64 bits") from None


def _coefficients(values: ArrayLike, mod: int | None) -> Array:
    array = (
        values
        if isinstance(values, np.ndarray) and values.dtype != object
        else _from_python(values, mod)
    )
    if array.dtype.kind not in ("biu" if mod else "biuf") or array.itemsize > 8:
        raise TypeError(
            f"coefficients cannot be {array.dtype}" + (" under a modulus" if mod else "")
        )
    if not array.ndim or not array.shape[-1]:
        raise ArgumentError(f"a polynomial cannot have the shape {array.shape}")
    return packed(array, f"{array.dtype.kind.replace('b', 'u')}{max(array.itemsize, 4)}")


def _magnitude_bound(array: Array) -> int:
    """It lets the plan take fewer primes. A power of two keeps the plans few."""
    return (1 << max(int(array.max()), -int(array.min()), 1).bit_length()) - 1


def _result_type(a: Array, b: Array, mod: int | None) -> DTypeLike:
    if a.dtype.kind == "f":
        return a.dtype
    if not mod:
        return np.int64
    return np.uint32 if a.itemsize == b.itemsize == 4 and mod <= 2**32 else np.uint64


def polymul(
    a: ArrayLike,
    b: ArrayLike,
    ring: str = "linear",
    mod: int | None = None,
    *,
    sum: bool = False,
    device: Device = "auto",
    out: Array | None = None,
) -> Array:
    """Products of polynomials along the last axis, lowest degree first; other axes broadcast.

    `ring` is "linear", "cyclic" or "negacyclic", and `mod` is from 2 to 2**64. Integer results are
    exact, or `ResultOverflowError` is raised. `sum` adds up the whole batch's products.

    >>> polymul([1, 2], [3, 4], "negacyclic", 17).tolist()
    [12, 10]
    """
    mod = None if mod is None else operator.index(mod)
    if mod is not None and not 2 <= mod <= 2**64:
        raise ArgumentError(f"mod must be from 2 to 2**64, not {mod}")
    f, g = _coefficients(a, mod), _coefficients(b, mod)
    if "f" in (f.dtype.kind, g.dtype.kind) and f.dtype != g.dtype:
        f, g = packed(f, np.float64), packed(g, np.float64)
    batch = (
        f.shape[:-1]
        if f.shape[:-1] == g.shape[:-1]
        else np.broadcast_shapes(f.shape[:-1], g.shape[:-1])
    )
    count = math.prod(batch)
    if f.size == f.shape[-1] and count != 1:
        f, g = g, f
    n, m, shared = f.shape[-1], g.shape[-1], g.size == g.shape[-1] and not sum
    if f.size != count * n:
        f = packed(np.broadcast_to(f, (*batch, n)), f.dtype)
    if g.size != count * m and not shared:
        g = packed(np.broadcast_to(g, (*batch, m)), g.dtype)

    shape, dtype = (
        (*(() if sum else batch), n + m - 1 if ring == "linear" else n),
        _result_type(f, g, mod),
    )
    if not count:
        return deliver(np.zeros(shape, dtype), out)
    options = describe(
        "polymul_options",
        length=(n, m),
        batch=1 if sum else count,
        terms=count if sum else 1,
        modulus=(mod or 0) % 2**64,
        modulus_log2=64 * (mod == 2**64),
        largest=(_magnitude_bound(f), _magnitude_bound(g)) if dtype is np.int64 else (0, 0),
        ring=choice("ring", ring, ("linear", "cyclic", "negacyclic")),
        type=(_CODES[f.dtype], _CODES[g.dtype]),
        shared_second=shared,
    )
    return run(Request("polymul", device, (options,)), f, g, shape, dtype, out)


def _limbs(number: int) -> Array:
    """Padded to one of sixteen sizes an octave, so that similar numbers share a plan."""
    count = max(-(-number.bit_length() // 64), 1)
    count += -count % (1 << max(count.bit_length() - 5, 0))
    return packed(np.frombuffer(abs(number).to_bytes(8 * count, "little"), "<u8"), np.uint64)


def bigmul(x: int, y: int, *, device: Device = "auto") -> int:
    """The product of two integers of any size.

    >>> bigmul(10**20 + 1, -(10**20) + 1) == 1 - 10**40
    True
    """
    x, y = operator.index(x), operator.index(y)
    f, g = _limbs(x), _limbs(y)
    request = Request("bigmul", device, (describe("bigmul_options", limbs=(f.size, g.size)),))
    limbs = run(request, f, g, (f.size + g.size,), np.uint64, None)
    size = int.from_bytes(limbs.astype("<u8", copy=False).tobytes(), "little")
    return -size if (x < 0) != (y < 0) else size

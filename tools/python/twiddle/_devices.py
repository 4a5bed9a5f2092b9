"""Devices, and the one context that is kept for each."""

import dataclasses
import functools
from ctypes import byref, c_size_t, c_void_p

from ._errors import ArgumentError
from ._library import check, choice, library
from ._structs import struct

Device = str | int
_KINDS = ("auto", "gpu", "cpu", "reference")


@dataclasses.dataclass(frozen=True)
class DeviceInfo:
    """An OpenCL device. `index` is what `device=` takes."""

    index: int
    name: str
    platform: str
    driver: str
    kind: str
    has_double: bool
    compute_units: int
    memory_bytes: int


def devices() -> list[DeviceInfo]:
    """The OpenCL devices.

    >>> devices()[0].kind in ("cpu", "gpu")
    True
    """
    count, info, found = c_size_t(), struct("device_info"), []
    check(library.tw_device_count(byref(count)))
    for index in range(count.value):
        check(library.tw_device_describe(c_size_t(index), byref(info)))
        name, platform, driver = (
            text.decode(errors="replace") for text in (info.name, info.platform, info.driver)
        )
        found.append(
            DeviceInfo(
                index,
                name,
                platform,
                driver,
                _KINDS[info.kind],
                bool(info.has_double),
                info.compute_units,
                info.memory_bytes,
            )
        )
    return found


@functools.cache
def context_for(device: Device) -> c_void_p:
    if isinstance(device, str):
        options = struct("context_options", device=choice("device", device, _KINDS))
    elif 0 <= device < 2**32:
        options = struct("context_options", device=len(_KINDS), index=device)
    else:
        raise ArgumentError(f"there is no device {device}")
    context = c_void_p()
    check(library.tw_context_create(byref(options), byref(context)))
    return context

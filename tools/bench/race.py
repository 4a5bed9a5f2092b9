"""Timing contenders fairly, and printing what came of it."""

import ctypes
import dataclasses
import os
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
# A contender that returns a float has timed itself.
Contender = Callable[[], object]
CORES = len(os.sched_getaffinity(0))
BUILD = Path(__file__).resolve().parents[2] / "build"


@dataclasses.dataclass(frozen=True)
class Settings:
    device: str | int
    seconds: float
    photo: Path | None
    chart: Path | None


def race(contenders: Mapping[str, Contender], settings: Settings) -> dict[str, float]:
    """The best seconds of each. They take short turns, so a busy spell hurts all alike."""
    turns, best = 15, dict.fromkeys(contenders, float("inf"))
    for turn in range(turns):
        for name, work in contenders.items():
            if turn > 1 and best[name] > 2 * settings.seconds:
                continue
            time.sleep(0.02)  # lets the last one's threads stop spinning
            end = time.perf_counter() + settings.seconds / turns
            while (began := time.perf_counter()) < end:
                own = work()
                best[name] = min(
                    best[name], own if isinstance(own, float) else time.perf_counter() - began
                )
    return best


def verify(name: str, got: Array, wanted: Array, tolerance: float) -> None:
    error = (
        np.linalg.norm((got - wanted).ravel()) / np.linalg.norm(wanted.ravel())
        if tolerance
        else float(not np.array_equal(got, wanted))
    )
    if not error <= tolerance:
        raise ArithmeticError(f"{name} is wrong by {error:.1e}")


def optional(*names: str | Path) -> ctypes.CDLL | None:
    """The first of these libraries that is installed."""
    for name in names:
        try:
            return ctypes.CDLL(str(name))
        except OSError:
            continue
    return None


def adapter(peer: str) -> ctypes.CDLL | None:
    return optional(BUILD / f"lib/libpeer_{peer}.so")


def address(array: Array) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


def aligned(array: Array) -> Array:
    """A copy on a cache line, as FFTW and MKL want it."""
    room = np.empty(array.nbytes + 64, np.uint8)
    copy = room[-room.ctypes.data % 64 :][: array.nbytes].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: object) -> None:
    print(
        "| "
        + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
        + " |",
        flush=True,
    )


def multiple(value: float | None, target: float = 0) -> str:
    """Bold where we lose, or fall short of the target."""
    if value is None:
        return "-"
    text = f"{value:.2f}x" if value < 10 else f"{value:.0f}x"
    return f"**{text}**" if value < (target or 1) else text


def ratios(times: Mapping[str, float], peers: Iterable[str], target: float = 0) -> list[str]:
    return [
        multiple(times[peer] / times["ours"] if peer in times else None, target) for peer in peers
    ]

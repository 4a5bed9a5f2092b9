"""What the Python package adds to a call of the library."""

import timeit
from collections.abc import Callable
from unittest import mock

import numpy as np
from race import Settings, heading, row

import twiddle
from twiddle._library import library


def _microseconds(call: Callable[[], object]) -> float:
    return min(timeit.repeat(call, number=100, repeat=100)) * 1e4


def table(settings: Settings) -> None:
    heading("A cached call on a tiny array (target: 30 us added)", "call", "us", "of that, Python")
    signal, image, words = np.ones(64, np.complex64), np.ones((8, 8), np.float32), np.arange(16)
    calls: dict[str, Callable[[], object]] = {
        "fft": lambda: twiddle.fft.fft(signal, device=settings.device),
        "gaussian": lambda: twiddle.gaussian(image, 1, device=settings.device),
        "polymul": lambda: twiddle.polymul(words, words, "cyclic", 17, device=settings.device),
    }
    for name, call in calls.items():
        whole = _microseconds(call)
        with mock.patch.object(library, "tw_run_pair", lambda *_: 0):
            row(name, whole, _microseconds(call))

"""A pytest plugin that makes twiddle.fft SciPy's backend, for calls of any size, and counts."""

import collections
import multiprocessing

import scipy.fft

import twiddle
from twiddle import _backend

calls = collections.Counter()


def counted(name, function):
    def call(*arguments):
        calls[name] += 1
        return function(*arguments)

    return call


_backend.repays = lambda *_: True
_backend.hand_back = counted("declined", _backend.hand_back)
twiddle.fft.serve = counted("all", twiddle.fft.serve)
scipy.fft.set_global_backend(twiddle.fft)


def pytest_sessionstart():
    """One test wants the same rounding errors from a pool's workers as from their parent. Forked
    ones would decline every call, so they start as Python 3.14's do, and load this backend."""
    multiprocessing.set_start_method("forkserver", force=True)
    multiprocessing.set_forkserver_preload([__name__])


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(
        f"served {calls['all'] - calls['declined']}, declined {calls['declined']}"
    )

"""A pytest plugin that puts twiddle.fft first among SciPy's backends, and counts its answers."""

import collections
import multiprocessing

import scipy.fft

import twiddle

calls = collections.Counter()


class Counting:
    __ua_domain__ = twiddle.fft.__ua_domain__

    @staticmethod
    def __ua_function__(method, args, kwargs):
        result = twiddle.fft.__ua_function__(method, args, kwargs)
        calls["declined" if result is NotImplemented else "served"] += 1
        return result


scipy.fft.register_backend("scipy")
scipy.fft.set_global_backend(Counting)


def pytest_sessionstart():
    """One test wants the same rounding errors from a pool's workers as from their parent. Forked
    ones would decline every call, so they start as Python 3.14's do, and load this backend."""
    multiprocessing.set_start_method("forkserver", force=True)
    multiprocessing.set_forkserver_preload([__name__])


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"served {calls['served']}, declined {calls['declined']}")

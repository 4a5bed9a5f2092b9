"""A pytest plugin that puts twiddle.fft first among SciPy's backends, and counts its answers."""

import collections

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


def pytest_sessionstart():
    scipy.fft.register_backend("scipy")
    scipy.fft.set_global_backend(Counting)


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"served {calls['served']}, declined {calls['declined']}")

"""SciPy's own FFT and DCT tests, from the installed package, with twiddle.fft as the backend."""

import os
import re
import sys
from pathlib import Path

import pytest


@pytest.mark.thorough
def test_scipys_tests_pass_on_our_backend(run, capsys):
    output = run(
        *(sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "-p", "counting_backend"),
        *("--pyargs", "scipy.fft.tests.test_basic", "scipy.fft.tests.test_real_transforms"),
        env={"PYTHONPATH": f"{Path(__file__).parent}:{os.environ['PYTHONPATH']}"},
    ).stdout
    counts = re.search(r"served (\d+), declined (\d+)", output)
    with capsys.disabled():
        print(f"\nSciPy's tests: {counts[0]}; {output.splitlines()[-1]}")
    assert int(counts[1]) > 1000

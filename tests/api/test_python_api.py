"""The package's signatures are kept for good. Each python_*.json lists the parameters of every
public function of a release, and never changes."""

import inspect
import json
from functools import reduce
from pathlib import Path

import pytest

import twiddle


@pytest.mark.parametrize("release", sorted(Path(__file__).parent.glob("python_*.json")))
def test_every_released_call_can_still_be_made(release):
    for name, (positional, named) in json.loads(release.read_text()).items():
        signature = inspect.signature(reduce(getattr, name.split("."), twiddle))
        assert list(signature.parameters)[: len(positional)] == positional, name
        assert set(named) <= set(signature.parameters), name
        signature.bind(*positional, **dict.fromkeys(named))

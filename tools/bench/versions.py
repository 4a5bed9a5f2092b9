"""Another commit of Twiddle, built and loaded beside this one."""

import importlib.util
import os
import subprocess
import sys
from pathlib import Path
from types import ModuleType
from typing import NamedTuple
from unittest import mock

from race import BUILD

import twiddle


class Version(NamedTuple):
    package: ModuleType
    command: Path


THIS = Version(twiddle, BUILD / "bin/twiddle")


def _output(*words: str | Path, given: bytes | None = None) -> bytes:
    done = subprocess.run(words, cwd=BUILD.parent, input=given, capture_output=True, check=False)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, words))} failed:\n{(done.stdout + done.stderr).decode()}")
    return done.stdout


def build(commit: str) -> Version:
    name = _output("git", "rev-parse", "--verify", f"{commit}^{{commit}}").decode().strip()
    root = BUILD / "against" / name
    if not (root / "build/build.ninja").exists():
        root.mkdir(parents=True, exist_ok=True)
        _output("tar", "-xC", root, given=_output("git", "archive", name))
        _output("cmake", "-S", root, "--preset", "default")
    _output("cmake", "--build", root / "build")

    spec = importlib.util.spec_from_file_location(
        "earlier", root / "tools/python/twiddle/__init__.py"
    )
    assert spec and spec.loader
    package = sys.modules["earlier"] = importlib.util.module_from_spec(spec)
    with mock.patch.dict(os.environ, TWIDDLE_LIBRARY=str(root / "build/lib/libtwiddle.so")):
        spec.loader.exec_module(package)
    return Version(package, root / "build/bin/twiddle")

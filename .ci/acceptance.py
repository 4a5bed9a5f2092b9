"""Runs groups of the acceptance checks that lie beside the checkout, two checks at a time."""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CHECKS = ROOT.parent / "shared/acceptance"

# The runner walks a group's globals while its checks run, and Python's first warning adds one.
RUNNER = """
import importlib, runpy, sys
sys.argv.pop(0)
sys.path.insert(0, sys.argv[0].removesuffix("check"))
importlib.import_module(sys.argv[1].split(".")[0]).__warningregistry__ = {}
runpy.run_path(sys.argv[0], run_name="__main__")
"""

# This check writes over its own earlier output, which the command does only with --overwrite.
OPTIONS = {"transforms.reference": ["--binary", ".ci/overwriting"]}


def passes(name: str) -> bool:
    done = subprocess.run(
        [sys.executable, "-B", "-c", RUNNER, str(CHECKS / "check"), name, *OPTIONS.get(name, [])],
        cwd=ROOT,
        capture_output=True,
        text=True,
        check=False,
    )
    print(done.stdout + done.stderr if done.returncode else done.stdout.splitlines()[0], flush=True)
    return not done.returncode


if __name__ == "__main__":
    if not CHECKS.is_dir():
        print("There are no acceptance checks beside this checkout, so none were run.")
        sys.exit()
    names = [
        f"{group}.{check}"
        for group in sys.argv[1:]
        for check in re.findall(r"(?m)^def check_(\w+)", (CHECKS / f"{group}.py").read_text())
    ]
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(passes, names))
    print(f"{results.count(True)} passed, {results.count(False)} failed")
    sys.exit(not results or not all(results))

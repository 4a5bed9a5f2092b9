"""The Windows build, under Wine, which passes OpenCL on to this system's driver."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy import ndimage

CROSS = Path(os.environ.get("TWIDDLE_CROSS", ""))
PROGRAMS = CROSS / "x86_64-windows-gnu/bin"
ENV = {"LC_ALL": "C.UTF-8"}


@pytest.fixture
def wine(run):
    def call(program, *words, env=None, **options):
        path = PROGRAMS / f"{program}.exe"
        return run("wine", path, *words, env={**ENV, **(env or {})}, **options)

    return call


@pytest.mark.parametrize("sample", ["find_tone", "ring_lwe", "residues"])
def test_the_samples_check_themselves_through_the_dll(wine, sample):
    assert wine(sample).stdout


def test_every_family_of_kernels_agrees_with_the_reference(wine):
    trials = [
        json.loads(line) for line in wine("twiddle", "selftest", "--json").stdout.splitlines()
    ]
    assert len(trials) > 20 and all(trial["ok"] for trial in trials)


def test_a_folder_with_names_in_any_script(wine, random):
    pixels = random.integers(0, 256, (30, 40, 3), np.uint8)
    Path("снимки/夜").mkdir(parents=True)
    for name in "é.png", "夜/😀.tif", "a b.jpg":
        Image.fromarray(pixels).save(Path("снимки", name))
    words = "twiddle", "gaussian", ".\\снимки", "-o", "έξοδος\\new", "--sigma"
    wine(*words, 3, env={"TWIDDLE_CACHE_DIR": "缓存"})
    assert list(Path("缓存/verdicts").iterdir())
    assert "exists" in wine(*words, 1, status=1).stderr
    reports = wine(*words, 1, "--overwrite", "--json").stdout.splitlines()
    assert "έξοδος/new/é.png" in [json.loads(line)["output"] for line in reports]
    wanted = ndimage.gaussian_filter(pixels / 1, (1, 1, 0))
    for got in Image.open("έξοδος/new/é.png"), tifffile.imread("έξοδος/new/夜/😀.tif"):
        assert abs(np.asarray(got) - wanted).max() < 0.6
    assert len([path for path in Path("έξοδος").rglob("*") if path.is_file()]) == 3


def test_products_in_text(wine):
    Path("a.txt").write_bytes(b"1 2\r\n")
    assert wine("twiddle", "polymul", "a.txt", "a.txt", "--mod", "2^64").stdout == "1 4 4\n"


def test_the_package_in_a_python_that_msvc_built(wine, root):
    shutil.copytree(root / "tools/python/twiddle", "twiddle")
    shutil.copy(PROGRAMS / "libtwiddle.dll", "twiddle")
    script = """
import numpy as np, twiddle
x = np.random.default_rng(0).normal(size=(6, 1009))
for device in "cpu", "reference":
    error = twiddle.fft.rfft2(x, device=device) - np.fft.rfft2(x)
    assert np.linalg.norm(error) < 2e-15 * np.linalg.norm(np.fft.rfft2(x))
assert twiddle.bigmul(3**99, -(7**80)) == -(3**99) * 7**80
assert twiddle.selftest()"""
    env = {"PYTHONPATH": CROSS / "packages", "TWIDDLE_LIBRARY": "", "TWIDDLE_CACHE_DIR": "cache"}
    wine(CROSS / "python/python", "-c", script, env=env, input="")

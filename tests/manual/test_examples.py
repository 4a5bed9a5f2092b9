"""Runs the manual's examples: blocks marked sh, python or c. Those marked console install or build,
which the packaging tests do."""

import os
import re
import sys
import wave
from pathlib import Path

import numpy as np
import pytest
import scene
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture(scope="module")
def photo():
    return scene.draw(300, 200)


@pytest.fixture
def files(photo, random):
    os.mkdir("scans")
    for name in "photo.jpg", "scans/1.tif", "scans/2.png":
        photo.save(name)
    Image.fromarray(np.eye(200, 300, dtype=bool)).save("scratches.png")
    np.save("signals.npy", random.random((3, 45), np.float32))
    np.save("blocks.npy", random.random((16, 24), np.float32))
    np.savetxt("shake.txt", np.eye(5) / 5)
    texts = {"a": "1 2 3 4\n5 6 7 8", "b": "1 0 -1 2", "x": "9" * 50, "y": "-0xff", "secret": "key"}
    for name, text in texts.items():
        Path(f"{name}.txt").write_text(text + "\n")
    with wave.open("talk.wav", "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(random.integers(-999, 999, 8000, np.int16).tobytes())


@each_page
def test_examples_run(run, build, files, page):
    library = build / "lib"
    runners = {
        "sh": "bash -e example.sh",
        "python": f"{sys.executable} example.python",
        "c": f"cc -Wall -Werror -I{ROOT}/include example.c -L{library} -ltwiddle && ./a.out",
    }
    env = {"PATH": f"{build}/bin:{os.environ['PATH']}", "LD_LIBRARY_PATH": library}
    for language, code in re.findall(r"(?ms)^```(sh|python|c)\n(.*?)^```", page.read_text()):
        Path(f"example.{language}").write_text(code)
        run("bash", "-c", runners[language], env=env)


@each_page
def test_links_and_paths_lead_somewhere(page):
    text = page.read_text()
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in target.read_text().lower()
    for path in re.findall(r"`((?:host|kernels|tests|tools|samples|include)/[a-z_/.]*)`", text):
        assert (ROOT / path).exists()

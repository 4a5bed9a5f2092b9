"""Adds stripes to a picture, and lets the command find them and remove them."""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import scene
from numpy.typing import NDArray
from PIL import Image

BUILD = Path(__file__).resolve().parents[2] / "build"
FOLDER = BUILD / "demo"


def command(*words: str | Path) -> dict[str, Any]:
    done = subprocess.run(
        [BUILD / "bin/twiddle", *words, "--overwrite", "--json"],
        stdout=subprocess.PIPE,
        check=False,
    )
    if done.returncode:
        sys.exit(done.returncode)  # it has said why
    return dict(json.loads(done.stdout))


def stripes(height: int, width: int) -> NDArray[Any]:
    """Three waves that lie between the bins, as real interference does. They stay within ±0.15."""
    y, x = np.ogrid[:height, :width]
    return np.asarray(
        sum(0.05 * np.sin(fx * x + fy * y) for fx, fy in ((0.71, 0.33), (-1.37, 0.9), (0.21, 1.83)))
    )


def psnr(got: NDArray[Any], truth: NDArray[Any]) -> float:
    return float(-10 * np.log10(np.mean(np.square(np.clip(got, 0, 1) - truth), dtype=float)))


def load(picture: Path | None) -> NDArray[Any]:
    """The first page, without its alpha, as (height, width, 1 or 3)."""
    if not picture:
        return np.asarray(np.array(scene.draw(768, 512)) / 255)
    command("convert", picture, "-o", FOLDER / "given.npy")
    pixels = np.load(FOLDER / "given.npy")
    (FOLDER / "given.npy").unlink()
    pixels = np.atleast_3d(pixels[0] if pixels.ndim == 4 else pixels).clip(0, 1)
    return np.asarray(pixels[..., : 3 if pixels.shape[2] > 2 else 1])


def main() -> None:
    parser = argparse.ArgumentParser("tools/run demo", description=__doc__)
    parser.add_argument("image", nargs="?", type=Path, help="default: a drawn scene")
    FOLDER.mkdir(exist_ok=True)
    truth = 0.15 + 0.7 * load(parser.parse_args().image)  # leaves room for the stripes
    striped = truth + stripes(*truth.shape[:2])[..., None]
    before, spectrum, after = (FOLDER / f"{name}.png" for name in ("before", "spectrum", "after"))
    levels = np.rint(255 * striped).astype(np.uint8)
    Image.fromarray(levels if levels.shape[2] > 1 else levels[..., 0]).save(
        before, compress_level=1
    )

    print("Removing the stripes. The first run compiles the kernels.", flush=True)
    report = command("notch", before, "-o", after, "--check")
    command("spectrum", before, "-o", spectrum, "--peaks")
    print(f"Found {len(report['peaks'])} peaks on {report['device']}.")
    print(f"PSNR went from {psnr(striped, truth):.1f} dB to {psnr(load(after), truth):.1f} dB.")
    print(f"The result agrees with the reference, to {report['check_error']:.0e}.")
    for path in before, spectrum, after:
        print(f"  {path.stem:9}{path}")


if __name__ == "__main__":
    main()

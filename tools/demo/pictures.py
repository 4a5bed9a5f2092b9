"""Draws the manual's pictures, and prints their figures."""

from pathlib import Path
from typing import Any

import damage
import numpy as np
import scene
from demo import FOLDER, command, psnr, stripes
from numpy.typing import NDArray
from PIL import Image, ImageDraw

import twiddle

Array = NDArray[Any]
WIDTH, HEIGHT = 420, 280
PICTURES = Path(__file__).resolve().parents[2] / "docs/pictures"


def as_picture(pixels: Array) -> Image.Image:
    return Image.fromarray(np.rint(255 * pixels.clip(0, 1)).astype(np.uint8))


def save(name: str, *panels: Array) -> None:
    gap = np.ones((HEIGHT, 4, 3))
    row = np.hstack([part for panel in panels for part in (gap, panel)][1:])
    as_picture(row).save(PICTURES / f"{name}.jpg", quality=90, subsampling=0)


def show(name: str, truth: Array, *panels: Array) -> None:
    print(name, *(f"{psnr(panel, truth):.1f} dB" for panel in panels), sep="  ")
    save(name, *panels)


def notch(truth: Array) -> None:
    striped = 0.15 + 0.7 * truth + stripes(HEIGHT, WIDTH)[..., None]
    as_picture(striped).save(FOLDER / "striped.png")
    command("spectrum", FOLDER / "striped.png", "-o", FOLDER / "rings.png", "--peaks")
    rings = np.asarray(Image.open(FOLDER / "rings.png").convert("RGB")) / 255
    save("notch", striped, rings, twiddle.notch(striped))
    printed, unscreened = damage.halftoned(truth)
    show("halftone", unscreened, printed, twiddle.notch(printed))


def deblur(truth: Array) -> None:
    blurred, _ = damage.shaken(truth, 17, 0.005)
    psf = twiddle.find_blur(blurred).psf
    assert psf is not None
    enlarged = as_picture(psf / psf.max()).resize((HEIGHT, HEIGHT), Image.Resampling.NEAREST)
    save("deblur", blurred, np.asarray(enlarged.convert("RGB")) / 255, twiddle.deblur(blurred))


def inpaint(truth: Array, random: np.random.Generator) -> None:
    marks = Image.new("1", (WIDTH, HEIGHT))
    pen = ImageDraw.Draw(marks)
    for x, y in (60, 120), (250, 30), (300, 215), (175, 135):
        pen.rectangle((x, y, x + 29, y + 29), 1)
    for _ in range(6):
        pen.line([(int(x), int(y)) for x, y in random.random((3, 2)) * (WIDTH, HEIGHT)], 1, 3)
    for name, mask in (
        ("scattered", random.random((HEIGHT, WIDTH)) < 0.7),
        ("holes", np.asarray(marks)),
    ):
        damaged = truth * ~mask[..., None]
        show(
            name,
            truth,
            damaged,
            *(twiddle.inpaint(damaged, mask, method) for method in ("fast", "best")),
        )


def main() -> None:
    PICTURES.mkdir(exist_ok=True)
    FOLDER.mkdir(exist_ok=True)
    truth, random = np.asarray(scene.draw(WIDTH, HEIGHT)) / 255, np.random.default_rng(0)
    notch(truth)
    deblur(truth)
    inpaint(truth, random)
    save(
        "filters",
        twiddle.gaussian(truth, 3),
        0.5 + twiddle.edges(truth),
        twiddle.compress(truth, 0.03),
    )
    marked = twiddle.watermark_embed(truth, "secret")
    save("watermark", truth, marked, 0.5 + 10 * (marked - truth))


if __name__ == "__main__":
    main()

"""A harbour at dusk, drawn from nothing: smooth sky, hard edges and fine texture in one picture."""

import numpy as np
from PIL import Image, ImageDraw

_OVERSAMPLING = 3


def _texture(random: np.random.Generator, size: tuple[int, int], stretch: int = 1) -> np.ndarray:
    """Noise at every scale, coarser ones stronger, as in nature."""
    total = np.zeros((*size[::-1], 1), np.float32)
    for k in range(1, 9):
        coarse = random.normal(size=(2 + (size[1] >> k), 2 + (size[0] >> k) // stretch))
        layer = Image.fromarray(coarse.astype(np.float32)).resize(size, Image.Resampling.BICUBIC)
        total[..., 0] += np.asarray(layer) * 1.35**k / 16
    return total


def _town(random: np.random.Generator, pen: ImageDraw.ImageDraw, width: int, shore: int) -> None:
    left = 0.3 * width
    while left < width:
        wide, tall = width * random.uniform(0.04, 0.09), shore * random.uniform(0.15, 0.42)
        wall, top = (
            tuple(int(level) for level in random.integers((150, 100, 70), (235, 200, 170))),
            shore - tall,
        )
        pen.rectangle((left, top, left + wide, shore), wall)
        pen.polygon(
            [
                (left - wide / 12, top),
                (left + wide / 2, top - wide * 0.55),
                (left + wide * 13 / 12, top),
            ],
            (105, 52, 46),
        )
        for y in np.arange(top + wide / 6, shore - wide / 3, wide * random.uniform(0.35, 0.5)):
            for x in left + wide * np.array([0.14, 0.42, 0.7]):
                pen.rectangle(
                    (x, y, x + wide / 6, y + wide / 4),
                    (250, 220, 130) if random.random() < 0.3 else (45, 50, 70),
                )
        left += wide * random.uniform(1, 1.25)


def _boat(pen: ImageDraw.ImageDraw, x: float, y: float, size: float) -> None:
    for colour, corners in (
        ((60, 40, 40), ((-0.5, 0), (0.55, 0), (0.4, 0.14), (-0.4, 0.14))),
        ((245, 240, 228), ((0, -1.2), (0, -0.06), (-0.48, -0.06))),
        ((205, 70, 55), ((0.04, -1.1), (0.5, -0.06), (0.04, -0.1))),
    ):
        pen.polygon([(x + size * dx, y + size * dy) for dx, dy in corners], colour)


def draw(width: int, height: int) -> Image.Image:
    random, size = np.random.default_rng(3), (width * _OVERSAMPLING, height * _OVERSAMPLING)
    shore, (y, x) = size[1] * 2 // 3, np.ogrid[: size[1], : size[0]]
    down = (y / shore)[..., None]
    glow = np.exp(-np.hypot(x - 0.17 * size[0], y - 0.5 * shore) / (0.07 * size[0]))[..., None]
    sky = (70, 110, 175) + down * (165, 75, -35) + np.minimum(3 * glow, 1) * (120, 90, 40)
    ridge = shore * (0.68 + 0.07 * _texture(random, size)[0, :, 0])
    land = np.where(
        (y > ridge)[..., None],
        (70, 95, 70) * (1 + 0.25 * _texture(random, size)) + random.normal(0, 22, (*size[::-1], 1)),
        sky,
    )
    picture = Image.fromarray(land.clip(0, 255).astype(np.uint8))
    _town(random, ImageDraw.Draw(picture), size[0], shore)

    pixels, ripples = np.array(picture), _texture(random, size, stretch=12)[shore:]
    mirrored = (
        (2 * shore - 1 - y[shore:] + 0.02 * size[1] * ripples[..., 0])
        .astype(int)
        .clip(0, shore - 1)
    )
    pixels[shore:] = (0.55 * pixels[mirrored, x] + (15, 35, 60) + 9 * ripples).clip(0, 255)
    picture = Image.fromarray(pixels)
    for across, below, scale in (0.42, 0.78, 0.1), (0.16, 0.88, 0.19):
        _boat(ImageDraw.Draw(picture), across * size[0], below * size[1], scale * size[0])
    return picture.resize((width, height), Image.Resampling.LANCZOS)

"""What the image benchmarks work on."""

import numpy as np
import scene
from PIL import Image
from race import Array, Settings


def photograph(settings: Settings, height: int, width: int, colour: bool = False) -> Array:
    """The user's photograph, mirrored out to the size, or else a drawn scene; as float32."""
    picture = Image.open(settings.photo) if settings.photo else scene.draw(768, 512)
    pixels = np.asarray(picture.convert("RGB" if colour else "L"))[:height, :width]
    growth = [(0, height - pixels.shape[0]), (0, width - pixels.shape[1]), (0, 0)]
    return np.asarray(np.pad(pixels, growth[: pixels.ndim], "symmetric") / np.float32(255))

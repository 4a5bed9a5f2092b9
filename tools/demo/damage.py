"""What happens to pictures, for the demonstrations, the benchmarks and the tests."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def halftoned(image: Array, pitch: float = 5.3) -> tuple[Array, Array]:
    """A scan of the image printed in dots, and what the scan would be without them."""
    y, x = np.ogrid[: image.shape[0], : image.shape[1]]
    tones = 0.1 + 0.8 * np.atleast_3d(image).astype(np.float32)
    printed = np.empty_like(tones)
    for channel, degrees in enumerate((15, 75, 0) if image.ndim == 3 else (45,)):
        turn = np.exp(1j * np.radians(degrees + 1)) * 2 * np.pi / pitch
        u, v = (
            np.cos(np.float32(a) * x + np.float32(b) * y)
            for a, b in ((turn.real, turn.imag), (-turn.imag, turn.real))
        )
        tone = tones[..., channel]
        # The dots' first harmonics, which are all that a scanner's optics let through.
        printed[..., channel] = tone + tone * (1 - tone) * (
            0.5 * (u + v) + 0.6 * (1 - 2 * tone) * u * v
        )
    noise = np.random.default_rng(0).normal(0, 1 / 255, printed.shape)
    return (printed + noise).reshape(image.shape), tones.reshape(image.shape)


def shake(side: int = 19) -> Array:
    """The path of an unsteady hand."""
    t = np.linspace(0, 1, 40 * side)
    path = np.array([np.sin(5 * t) * t, t + 0.3 * np.sin(7 * t)])
    path -= path.mean(1, keepdims=True)
    path = side // 2 + path * (side // 2 - 1) / abs(path).max()
    y, x = (np.maximum(0, 1 - abs(np.arange(side)[:, None] - along)) for along in path)
    return np.asarray(y @ x.T / len(t), np.float32)


def shaken(image: Array, side: int = 19, noise: float = 0.01) -> tuple[Array, Array]:
    """The image as that hand would take it, and the kernel."""
    psf, margin = shake(side), [(side, side), (side, side), (0, 0)][: image.ndim]
    padded = np.atleast_3d(np.pad(image, margin, "symmetric"))
    gains = np.fft.rfft2(psf, padded.shape[:2])[..., None]
    blurred = np.fft.irfft2(np.fft.rfft2(padded, axes=(0, 1)) * gains, padded.shape[:2], (0, 1))
    inner = blurred[side + side // 2 :, side + side // 2 :][: image.shape[0], : image.shape[1]]
    return inner.reshape(image.shape) + np.random.default_rng(0).normal(0, noise, image.shape), psf

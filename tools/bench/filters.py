"""Filters and reconstruction against OpenCV."""

import importlib.util
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from demo import psnr
from photographs import photograph
from race import CORES, Array, Contender, Settings, heading, race, ratios, row, verify

import twiddle

HEIGHT, WIDTH = 3000, 4000


def _opencv() -> Any:
    if not importlib.util.find_spec("cv2"):
        return None
    import cv2

    cv2.setNumThreads(CORES)
    return cv2


def linear(settings: Settings) -> None:
    heading("Filters on 4000 x 3000 floats", "work", "ms", "target", "OpenCV")
    cv2, image = _opencv(), photograph(settings, HEIGHT, WIDTH)
    ours, theirs, kernel = (
        np.empty_like(image),
        np.empty_like(image),
        np.random.default_rng(0).random((63, 63), np.float32) / 2000,
    )
    for sigma, target in (2, 1), (8, 2), (32, 8), (0, 5):
        work = (
            partial(twiddle.gaussian, image, sigma)
            if sigma
            else partial(twiddle.convolve, image, kernel, correlate=True)
        )
        contenders: dict[str, Contender] = {"ours": partial(work, device=settings.device, out=ours)}
        if cv2:
            peer = (
                partial(cv2.GaussianBlur, image, (0, 0), sigma)
                if sigma
                else partial(cv2.filter2D, image, -1, kernel)
            )
            contenders["OpenCV"] = partial(peer, dst=theirs, borderType=cv2.BORDER_REFLECT)
        times = race(contenders, settings)
        verify("ours", ours, theirs if cv2 else work(device="reference"), 1e-4)
        row(
            f"Gaussian, sigma {sigma}" if sigma else "63 x 63 kernel",
            1e3 * times["ours"],
            f"{target}x",
            *ratios(times, ["OpenCV"], target),
        )


def in_bytes(settings: Settings) -> None:
    heading("Filters on 4000 x 3000 8-bit colour", "work", "ms", "target", "OpenCV")
    cv2, image = (
        _opencv(),
        np.rint(255 * photograph(settings, HEIGHT, WIDTH, True)).astype(np.uint8),
    )
    ours, theirs = np.empty_like(image), np.empty_like(image)
    mask = np.array([[0, -1, 0], [-1, 5, -1], [0, -1, 0]], np.float32)
    for sigma in 0, 1, 2, 8, 32:
        work = (
            partial(twiddle.gaussian, image, sigma)
            if sigma
            else partial(twiddle.convolve, image, mask)
        )
        contenders: dict[str, Contender] = {"ours": partial(work, device=settings.device, out=ours)}
        if cv2:
            peer = (
                partial(cv2.GaussianBlur, image, (0, 0), sigma)
                if sigma
                else partial(cv2.filter2D, image, -1, mask)
            )
            contenders["OpenCV"] = partial(peer, dst=theirs, borderType=cv2.BORDER_REFLECT)
        times = race(contenders, settings)
        # OpenCV cuts an 8-bit Gaussian at three sigmas, and rounds its weights.
        verify("ours", ours / 1.0, (theirs if cv2 else work(device="reference")) / 1.0, 1e-2)
        name = f"Gaussian, sigma {sigma}" if sigma else "3 x 3 mask"
        row(name, 1e3 * times["ours"], "1.1x", *ratios(times, ["OpenCV"], 1.1))


def _compare(
    name: str,
    truth: Array,
    ours: Callable[[], Array],
    peer: Callable[[], Array] | None,
    target: float,
    settings: Settings,
) -> None:
    """These peers take seconds or minutes, so they run once."""
    quality, times, theirs = f"{psnr(ours(), truth):.1f} dB", race({"ours": ours}, settings), "-"
    if peer:
        began, result = time.perf_counter(), peer()
        times["peer"] = time.perf_counter() - began
        theirs = f"{psnr(result, truth):.1f} dB"
    row(name, 1e3 * times["ours"], quality, f"{target}x", *ratios(times, ["peer"], target), theirs)


def _masked(settings: Settings, height: int, width: int, colour: bool) -> tuple[Array, Array]:
    image = np.rint(255 * photograph(settings, height, width, colour)).astype(np.uint8)
    return image, np.random.default_rng(0).integers(0, 10, (height, width), np.uint8) < 7


def _time_and_memory(settings: Settings, height: int, width: int) -> tuple[float, int]:
    image, mask = _masked(settings, height, width, colour=True)
    seconds = race(
        {"ours": lambda: twiddle.inpaint(image, mask, device=settings.device)}, settings
    )["ours"]
    # getrusage would report the parent's peak.
    return seconds, int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) >> 10


def inpainting(settings: Settings) -> None:
    heading(
        "Reconstruction with 70% missing",
        "work",
        "ms",
        "PSNR",
        "target",
        "OpenCV FSR_FAST",
        "its PSNR",
    )
    cv2, (image, mask) = _opencv(), _masked(settings, 512, 512, colour=False)

    def theirs() -> Array:
        result = np.empty_like(image)
        cv2.xphoto.inpaint(image * ~mask, np.uint8(~mask), result, cv2.xphoto.INPAINT_FSR_FAST)
        return result / 255

    damaged = image * ~mask / np.float32(255)
    _compare(
        "fast, 512 x 512 grey",
        image / 255,
        lambda: twiddle.inpaint(damaged, mask, device=settings.device),
        theirs if hasattr(cv2, "xphoto") else None,
        200,
        settings,
    )

    heading(
        "The same in colour, by size (target: 3 s and 1024 MiB at 12 megapixels)",
        "megapixels",
        "seconds",
        "seconds a megapixel",
        "peak MiB",
    )
    for height, width in (949, 1265), (HEIGHT, WIDTH):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            seconds, mebibytes = fresh.submit(_time_and_memory, settings, height, width).result()
        row(height * width / 1e6, seconds, seconds * 1e6 / (height * width), mebibytes)

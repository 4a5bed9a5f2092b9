"""Pins format 1 of the watermark, as docs/watermark.md defines it. Nothing here may change."""

import hashlib
import io
from pathlib import Path

import numpy as np
import pytest
import scene
from PIL import Image

import twiddle

KEY, RINGS, SECTORS, LOWEST, CELL = b"test vector", 40, 90, 0.07, np.pi / 90


def signs(key):
    stream = b"".join(
        hashlib.sha256(b"twiddle watermark 1" + bytes([i]) + key).digest() for i in range(15)
    )
    return (
        np.unpackbits(np.frombuffer(stream, np.uint8))[: RINGS * SECTORS].reshape(RINGS, SECTORS)
        * 2.0
        - 1
    )


def gains(height, width):
    scale = max(1, np.sqrt(height * width) / 640)
    down, across = np.fft.fftfreq(height)[:, None] * scale, np.fft.rfftfreq(width) * scale
    radius = np.hypot(across, down)
    ring = np.floor(np.log(np.maximum(radius, 1e-9) / LOWEST) / CELL).astype(int)
    sector = np.rint(np.arctan2(down, across) / CELL).astype(int) % SECTORS
    return signs(KEY)[ring % RINGS, sector] * radius * ((ring >= 0) & (ring < RINGS))


def test_the_keys_first_signs():
    assert "".join("+" if sign > 0 else "-" for sign in signs(KEY)[0, :16]) == "-++-----+--+-+--"


def test_a_picture_marked_by_release_1_0_is_found():
    marked = np.asarray(Image.open(Path(__file__).with_name("marked_by_1_0.png")))
    assert twiddle.watermark_detect(marked, KEY).found
    assert not twiddle.watermark_detect(marked, KEY + b"!").found


@pytest.mark.parametrize("shape", [(300, 400), (900, 1100)])
def test_marks_follow_the_definition(random, shape):
    image, gain = random.random(shape, np.float32), gains(*shape)
    change = np.fft.irfft2(np.fft.rfft2(image) * gain, shape)
    embedded = twiddle.watermark_embed(image, KEY) - image
    assert np.corrcoef(embedded.ravel(), change.ravel())[0, 1] > 0.99
    assert twiddle.watermark_detect(image + change, KEY).found


def test_a_large_picture_survives_being_shrunk_for_the_web():
    large = np.asarray(scene.draw(600, 450).convert("L").resize((4000, 3000)))
    web = io.BytesIO()
    Image.fromarray(twiddle.watermark_embed(large, KEY)).resize((800, 600)).save(web, "JPEG")
    assert twiddle.watermark_detect(np.asarray(Image.open(web)), KEY).found

"""This commit against another, on the same data, in turns. Targets are multiples of release 1.0."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import command
import damage
import numpy as np
import products
import transforms
from demo import psnr, stripes
from on_device import Job
from photographs import photograph
from race import Array, Contender, Settings, heading, multiple, race, row, verify
from versions import THIS, Version

HEIGHT, WIDTH = 3000, 4000
GOLDILOCKS = 2**64 - 2**32 + 1
NOISE = 0.9  # what a busy machine can make of an unchanged line

# What is timed, and what then gives its result.
Entry = tuple[Contender, Callable[[], Array]]
Enter = Callable[[Version], Entry]


class Work(NamedTuple):
    """The two results must agree within `tolerance`; or, given the `truth`, each is scored."""

    name: str
    enter: Enter
    tolerance: float = 0
    target: float = NOISE
    truth: Array | None = None


def _job(settings: Settings, planner: str, arrays: list[Array], **options: object) -> Enter:
    def enter(version: Version) -> Entry:
        context = version.package._devices.context_for(settings.device)
        job = Job(context, planner, arrays, version.package, **options)
        return job, job.buffers[-1].take

    return enter


def _call(
    settings: Settings, function: str, image: Array, *arguments: Any, **options: Any
) -> Enter:
    def enter(version: Version) -> Entry:
        out = np.empty_like(image)
        work = getattr(version.package, function)
        return partial(
            work, image, *arguments, **options, device=settings.device, out=out
        ), lambda: out

    return enter


def _either(ours: Enter, theirs: Enter) -> Enter:
    return lambda version: (ours if version is THIS else theirs)(version)


def _bytes(image: Array) -> Array:
    return np.asarray(np.rint(255 * image.clip(0, 1)), np.uint8)


def _transforms(settings: Settings) -> Iterator[Work]:
    for line in transforms.LINES:
        x = line.data()
        real, doubles = x.dtype.kind == "f", x.dtype == np.complex128
        bins = np.zeros((*x.shape[:-1], x.shape[-1] // 2 + 1), np.complex64) if real else x
        options = {"shape": x.shape[1:], "batch": len(x), "kind": real, "precision": doubles}
        target = NOISE if x.ndim < 3 else 1.4 if real else 1.2
        yield Work(transforms.label(x), _job(settings, "fft", [x, bins], **options), 1e-6, target)
        if real and x.ndim == 3:
            back = _job(
                settings, "fft", [np.fft.rfft2(x).astype(bins.dtype), x], direction=1, **options
            )
            yield Work(f"{transforms.label(x)}, inverse", back, 1e-6, target)


def _products(settings: Settings) -> Iterator[Work]:
    for n, name, q in (
        *((1024, name, q) for name, q in products.MODULI.items()),
        (4096, "49-bit prime", products.PRIME_49),
        *(
            (n, f"{bits}-bit prime", products.primes_below(2**bits, 2 * n, 1)[0])
            for n in (16384, 65536)
            for bits in (30, 49, 60)
        ),
    ):
        f, g = np.random.default_rng(0).integers(0, q, (2, (1 << 21) // n, n), np.uint64)
        ring = {
            "length": (n, n),
            "ring": 2,
            "modulus": q % 2**64,
            "modulus_log2": 64 * (q == 2**64),
        }
        yield Work(
            f"negacyclic, n = {n}, {name}",
            _job(settings, "polymul", [f, g, f], batch=len(f), **ring),
            target=NOISE if n < 16384 else 1.6 if q >> 50 else 1.4,
        )


def _rings(settings: Settings) -> Iterator[Work]:
    """What we do in one plan, against what the other version has to do without it."""
    random = np.random.default_rng(0)

    def job(arrays: list[Array], n: int, q: int, **options: object) -> Enter:
        ring = {
            "length": (n, n),
            "ring": 2,
            "modulus": q % 2**64,
            "modulus_log2": 64 * (q == 2**64),
        }
        return _job(settings, "polymul", arrays, **ring, **options)

    for n in 1024, 65536:
        f, g = random.integers(0, GOLDILOCKS, (2, (1 << 21) // n, n), np.uint64)
        yield Work(f"Goldilocks, n = {n}", job([f, g, f], n, GOLDILOCKS, batch=len(f)), target=2)
    for bits in 32, 64:
        f = random.integers(0, 2**bits, (2048, 1024), np.uint64)
        plain = partial(
            job,
            [f, random.integers(-1, 2, f.shape).view(np.uint64) & np.uint64(2**bits - 1), f],
            1024,
            2**bits,
            batch=len(f),
        )
        yield Work(
            f"2^{bits}, n = 1024, one operand ternary",
            _either(plain(small=(0, 1)), plain()),
            target=1.5,
        )

    primes = np.array(products.primes_below(2**60, 8192, 30), np.uint64)
    f, g = random.integers(0, primes[:, None], (2, 30, 4096), np.uint64)

    def one_by_one(version: Version) -> Entry:
        calls = [
            job([x, y, x], 4096, int(q))(version) for x, y, q in zip(f, g, primes, strict=True)
        ]
        return lambda: [run() for run, _ in calls], lambda: np.array([take() for _, take in calls])

    together = job([f, g, f], 4096, 0, moduli=primes.tobytes(), modulus_count=30)
    yield Work("30 moduli of 60 bits, n = 4096", _either(together, one_by_one), target=2)

    a, s = (
        random.integers(0, 3329, (10000, 3, 3, 256)),
        random.integers(0, 3329, (10000, 1, 3, 256)),
    )

    def nine_products(version: Version) -> Entry:
        run, take = job([a, np.repeat(s, 3, 1), a], 256, 3329, batch=90000)(version)
        return run, lambda: take().sum(2) % 3329

    whole = job([a, s, s[:, 0].copy()], 256, 3329, batch=10000, rows=3, terms=3)
    yield Work("10,000 matrices of 3 x 3 modulo 3329", _either(whole, nine_products), target=1.5)


def _filters(settings: Settings) -> Iterator[Work]:
    grey, colour = (
        photograph(settings, HEIGHT, WIDTH),
        _bytes(photograph(settings, HEIGHT, WIDTH, True)),
    )
    for name, image, tolerance in ("floats", grey, 1e-4), ("8-bit colour", colour, 3e-3):
        for sigma in 1, 2, 8, 32:
            yield Work(
                f"Gaussian of {name}, sigma {sigma}",
                _call(settings, "gaussian", image, sigma),
                tolerance,
                2 if sigma >= 8 and image is colour else NOISE,
            )
    yield Work("3 x 3 mask on 8-bit colour", _call(settings, "sharpen", colour), 3e-3)
    kernel = np.random.default_rng(0).random((63, 63), np.float32) / 2000
    yield Work("63 x 63 kernel on floats", _call(settings, "convolve", grey, kernel), 1e-4)
    half = np.ascontiguousarray(colour[:2000, :3000])
    yield Work("compress, 6 MP", _call(settings, "compress", half, 0.1), 3e-3, 3)
    yield Work("watermark, 6 MP", _call(settings, "watermark_embed", half, "key"), 3e-3, 3)


def _restoration(settings: Settings) -> Iterator[Work]:
    truth = 0.2 + 0.6 * photograph(settings, HEIGHT, WIDTH, True)
    printed, unscreened = damage.halftoned(truth)
    blurred, psf = damage.shaken(truth)
    for name, target, image, wanted in (
        ("a four-ink halftone", 10, printed, unscreened),
        ("steady stripes", 5, truth + stripes(HEIGHT, WIDTH)[..., None], truth),
        ("a clean picture", 3, truth, truth),
    ):
        yield Work(
            f"notch, {name}", _call(settings, "notch", _bytes(image)), target=target, truth=wanted
        )
    yield Work(
        "deblur, a known kernel",
        _call(settings, "deblur", _bytes(blurred), psf),
        target=5,
        truth=truth,
    )
    shaken, path = damage.shaken(truth, 33)
    blind, told = (_call(settings, "deblur", _bytes(shaken), *given) for given in ((), (path,)))
    yield Work(
        "deblur: we find the kernel, they are given it",
        _either(blind, told),
        target=2.5,
        truth=truth,
    )


def _inpainting(settings: Settings) -> Iterator[Work]:
    truth = photograph(settings, 949, 1265, True)
    mask = np.random.default_rng(0).random(truth.shape[:2]) < 0.7
    yield Work("inpaint, 1.2 MP", _call(settings, "inpaint", _bytes(truth), mask), truth=truth)


def _folders(settings: Settings) -> Iterator[Work]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)

        def enter(words: str, version: Version) -> Entry:
            def result() -> Array:
                return command.read_picture(folder / "out/0.jpg")

            return lambda: command.run(settings, folder, words, version.command)[0], result

        for count, height, width in (4, HEIGHT, WIDTH), (100, 512, 768):
            command.album(settings, folder / str(count), count, height, width)
            words = f"gaussian {count} -o out --sigma 8"
            yield Work(f"{count} JPEGs of {width} x {height}", partial(enter, words), 0.01)


GROUPS = {
    "fft": _transforms,
    "products": _products,
    "rings": _rings,
    "filters": _filters,
    "restoration": _restoration,
    "inpainting": _inpainting,
    "folders": _folders,
}


def table(group: str, settings: Settings, commit: str, other: Version) -> None:
    heading(
        f"{group.capitalize()} against {commit}",
        "work",
        "ms",
        "target",
        "speed",
        "PSNR, ours and theirs",
    )
    for work in GROUPS[group](settings):
        entries = {"ours": work.enter(THIS), "theirs": work.enter(other)}
        results = []
        for run, result in entries.values():
            run()
            results.append(result())
        scores = []
        if work.truth is None:
            ours, theirs = (x / 1.0 if work.tolerance else x for x in results)
            verify(work.name, ours, theirs, work.tolerance)
        else:
            scores = [f"{psnr(x / 255, work.truth):.2f}" for x in results]
        times = race({name: run for name, (run, _) in entries.items()}, settings)
        speed = multiple(times["theirs"] / times["ours"], work.target)
        target = f"{work.target}x" * (work.target > 1)
        row(work.name, round(1e3 * times["ours"], 1), target, speed, ", ".join(scores))
        for version in THIS, other:
            version.package.forget_plans()

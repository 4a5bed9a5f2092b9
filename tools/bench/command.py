"""The command from the outside: folders against libvips, memory, and start-up."""

import os
import shutil
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from photographs import photograph
from PIL import Image
from race import BUILD, CORES, Array, Contender, Settings, heading, race, ratios, row, verify


def run(
    settings: Settings,
    folder: Path,
    words: str,
    program: Path = BUILD / "bin/twiddle",
    environment: dict[str, str] | None = None,
) -> tuple[float, int]:
    """Seconds, and the peak of memory in MiB."""
    # A child of this large process would start out with its peak.
    measure = ["/usr/bin/time", "-f", "%M", "-o", "peak.txt"]
    began = time.perf_counter()
    subprocess.run(
        [
            *measure,
            program,
            *words.split(),
            "--quiet",
            "--overwrite",
            "--device",
            str(settings.device),
        ],
        cwd=folder,
        env=os.environ | (environment or {}),
        check=True,
        stdout=subprocess.DEVNULL,
    )
    return time.perf_counter() - began, int((folder / "peak.txt").read_text()) >> 10


def read_picture(path: Path) -> Array:
    return np.asarray(Image.open(path), np.float32)


def _save(settings: Settings, path: Path, height: int, width: int) -> None:
    path.parent.mkdir(exist_ok=True)
    Image.fromarray((255 * photograph(settings, height, width, colour=True)).astype(np.uint8)).save(
        path, quality=90
    )


def album(settings: Settings, folder: Path, count: int, height: int, width: int) -> list[str]:
    names = [f"{i}.jpg" for i in range(count)]
    _save(settings, folder / names[0], height, width)
    for name in names[1:]:
        shutil.copyfile(folder / names[0], folder / name)
    return names


def _against_libvips(settings: Settings, folder: Path) -> None:
    heading(
        "12 JPEGs of 12 megapixels, Gaussian of sigma 8 (target 1.3x)", "seconds a file", "libvips"
    )
    names = album(settings, folder / "in", 12, 3000, 4000)

    def ours() -> float:
        shutil.rmtree(folder / "ours", ignore_errors=True)
        return run(settings, folder, "gaussian in -o ours --sigma 8 --border edge --quality 90")[0]

    def vips(name: str) -> None:
        subprocess.run(
            [
                "vips",
                "gaussblur",
                f"in/{name}",
                f"{name}[Q=90]",
                "8",
                "--min-ampl",
                "0.002",
                "--vips-concurrency=1",
            ],
            cwd=folder,
            check=True,
        )

    with ThreadPoolExecutor(CORES) as pool:
        peers: dict[str, Contender] = (
            {"libvips": lambda: list(pool.map(vips, names))} if shutil.which("vips") else {}
        )
        times = race({"ours": ours, **peers}, settings)
    if peers:
        got, wanted = (read_picture(place / names[-1]) for place in (folder / "ours", folder))
        verify("ours", got, wanted, 0.03)
    row(times["ours"] / len(names), *ratios(times, ["libvips"], 1.3))


def folders(settings: Settings) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        _against_libvips(settings, folder)
        heading("Memory of a Gaussian of sigma 8", "input", "seconds", "peak MiB")
        _save(settings, folder / "huge.jpg", 8660, 11548)
        row(
            "one JPEG of 100 megapixels",
            *run(settings, folder, "gaussian huge.jpg -o soft.jpg --sigma 8"),
        )
        row("the same, notch", *run(settings, folder, "notch huge.jpg -o soft.jpg"))
        row("the same, deblur", *run(settings, folder, "deblur huge.jpg -o soft.jpg --disk 5"))
        for count in 100, 1000:
            album(settings, folder / str(count), count, 512, 768)
            row(
                f"{count} JPEGs of 768 x 512",
                *run(settings, folder, f"gaussian {count} -o out{count} --sigma 8"),
            )


_FIRST_RUNS = [
    "fft x.npy -o o.npy",
    "dct x.npy -o o.npy",
    "polymul p.npy p.npy --mod 2^64",
    "bigmul digits.txt digits.txt",
    "spectrum in.png -o o.png",
    "gaussian in.png -o o.png --sigma 8",
    "convolve in.png -o o.png --kernel x.npy",
    "notch in.png -o o.png",
    "destripe in.png -o o.png --lines rows",
    "deblur in.png -o o.png --gaussian 1",
    "deblur in.png -o o.png",
    "inpaint in.png -o o.png --mask mask.png",
    "inpaint in.png -o o.png --mask mask.png --method best",
    "compress in.png -o o.png --keep 0.1",
    "watermark embed in.png -o o.png --key k",
    "watermark detect in.png --key k",
]


def startup(settings: Settings) -> None:
    heading(
        "Start-up on small inputs (targets: 8 s cold, 0.2 s warm)",
        "command",
        "empty kernel cache, s",
        "warm, s",
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder, random = Path(scratch), np.random.default_rng(0)
        striped = 0.1 + 0.8 * photograph(settings, 160, 240) + 0.1 * np.sin(np.arange(240))
        Image.fromarray((255 * striped).astype(np.uint8)).save(folder / "in.png")
        Image.fromarray(random.random(striped.shape) < 0.5).save(folder / "mask.png")
        np.save(folder / "x.npy", random.random((60, 60), np.float32))
        np.save(folder / "p.npy", random.integers(0, 2**63, (4, 256)))
        (folder / "digits.txt").write_text("7" * 1000)
        for number, words in enumerate(_FIRST_RUNS):
            caches = dict.fromkeys(
                ("POCL_CACHE_DIR", "TWIDDLE_CACHE_DIR", "CUDA_CACHE_PATH"),
                str(folder / f"cache{number}"),
            )
            cold, *warm = (run(settings, folder, words, environment=caches)[0] for _ in range(6))
            row(
                " ".join(word for word in words.split() if word.isalpha() and len(word) > 1)
                + ", known blur" * ("--gaussian" in words),
                cold,
                min(warm),
            )
        (folder / "long.txt").write_text("".join(map(str, random.integers(1, 10, 10**7))))
        row(
            "bigmul of ten million digits",
            "",
            min(
                run(settings, folder, "bigmul long.txt long.txt -o product.txt")[0]
                for _ in range(3)
            ),
        )

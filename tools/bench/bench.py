"""Races Twiddle against whichever peers are installed, and prints tables in Markdown.

A ratio is the peer's time over ours: same data, all cores, best of many runs, result verified.
Bold marks a loss or a missed target, and a dash a peer that is missing or cannot do the work.
"""

import argparse
import platform
from pathlib import Path

import calls
import command
import filters
import products
import transforms
from race import CORES, Settings

import twiddle

GROUPS = {
    "fft": transforms.table,
    "opencl": transforms.opencl,
    "gpu-shape": transforms.gpu_shape,
    "sweep": transforms.sweep,
    "products": products.table,
    "filters": filters.linear,
    "restoration": filters.restoration,
    "inpainting": filters.inpainting,
    "folders": command.folders,
    "startup": command.startup,
    "calls": calls.table,
}


def main() -> None:
    parser = argparse.ArgumentParser("tools/run bench", description=__doc__)
    parser.add_argument(
        "groups", nargs="*", metavar="GROUP", help=f"{', '.join(GROUPS)}; default: all but sweep"
    )
    parser.add_argument("--device", default="auto", help="auto, gpu, cpu, or a number")
    parser.add_argument(
        "--seconds", type=float, default=0.5, help="for each contender on each line"
    )
    parser.add_argument("--photo", type=Path, help="for the image lines; default: a drawn scene")
    parser.add_argument("--chart", type=Path, help="where to draw the sweep")
    parser.add_argument(
        "--prototypes",
        type=Path,
        help="a folder with spikes/ring.cl, recipes/notch.py and recipes/deblur.py to race too",
    )
    given = parser.parse_args()
    if unknown := set(given.groups) - set(GROUPS):
        parser.error(f"there is no group {min(unknown)}")
    settings = Settings(
        int(given.device) if given.device.isdigit() else given.device,
        given.seconds,
        given.prototypes,
        given.photo,
        given.chart,
    )

    machine = f"{platform.machine()}, {CORES} cores"
    print(f"Twiddle {twiddle.__version__} on {machine}, --device {given.device}")
    for device in twiddle.devices():
        print(f"- {device.index}: {device.name}, {device.platform} {device.driver}")
    for name in given.groups or [name for name in GROUPS if name != "sweep"]:
        GROUPS[name](settings)
        twiddle.forget_plans()


if __name__ == "__main__":
    main()

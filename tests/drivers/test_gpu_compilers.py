"""Every kernel, in the GPU shape, through Clang's back ends for NVIDIA and AMD."""

import itertools
import re
from pathlib import Path

import pytest

KERNELS = Path(__file__).resolve().parents[2] / "kernels"
PROGRAMS = sorted(
    str(path.relative_to(KERNELS))
    for path in KERNELS.rglob("*.cl")
    if "#pragma once" not in path.read_text()
)
DOUBLE, FIELD = ["DOUBLE=0", "DOUBLE=1"], ["FIELD=0", "FIELD=1", "FIELD=2"]
VARIANTS = {
    "fft/modulate.cl": [DOUBLE],
    "fft/passes.cl": [DOUBLE, ["LARGE_RADICES=1"]],
    "fft/pointwise.cl": [DOUBLE],
    "image/inpaint.cl": [["SIDE=16", "SIDE=32"]],
    "poly/columns.cl": [FIELD],
    "poly/finish.cl": [FIELD],
    "poly/real.cl": [DOUBLE],
    "poly/rows.cl": [FIELD, ["SHIFTED=0", "SHIFTED=1"]],
}
# The options, and what starts a kernel in the assembly.
TARGETS = {
    "nvptx": ("--target=nvptx64-nvidia-nvcl -march=sm_70", r"\.entry \w+"),
    "amdgcn": ("--target=amdgcn-amd-amdhsa -mcpu=gfx906 -nogpulib", r"\.amdhsa_kernel \w+"),
}


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("program", [name for name in PROGRAMS if name != "fft/folded.cl"])
def test_compiles(run, program, target):
    """The folded kernel is left out: it arranges vectors, and the GPU shape has none."""
    options, entry = TARGETS[target]
    for variant in itertools.product(*VARIANTS.get(program, [])):
        defines = [f"-D{each}" for each in ("LANES=1", "THREADS=64", "GROUP_SHARE=4096", *variant)]
        assembly = run(
            *("clang", "-cl-std=CL1.2", "-O1", "-S", "-o-", "-Werror", f"-I{KERNELS}"),
            *(*options.split(), *defines, KERNELS / program),
        ).stdout
        assert len(re.findall(entry, assembly)) == (KERNELS / program).read_text().count(
            "\nKERNEL "
        )

"""The sweep as a picture."""

from pathlib import Path

from matplotlib.figure import Figure


def draw(curves: dict[str, dict[int, float]], path: Path) -> None:
    figure = Figure(figsize=(8, 3.6), dpi=100, layout="constrained")
    axes = figure.subplots()
    for family, curve in curves.items():
        axes.plot(list(curve), list(curve.values()), "o-", markersize=4, label=family)
    axes.axhline(1, color="grey", linewidth=1)
    axes.set(
        xscale="log",
        xlabel="length of a complex float transform",
        ylabel="speed, as a multiple of FFTW's",
    )
    axes.set_ylim(bottom=0)
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    figure.savefig(path)

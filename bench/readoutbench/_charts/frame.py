"""A converted frame beside the clocks that each of its rows took."""

import io

import numpy as np

from readoutbench._base.arrays import Array


def frame_picture(codes: Array, clocks: Array, bits: int, speedup: float) -> bytes:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.8), layout="constrained")
    image, timing = figure.subplots(1, 2, sharey=True, width_ratios=(3, 2))
    image.imshow(codes, cmap="gray", vmin=0, vmax=(1 << bits) - 1, aspect="auto")
    image.set(title=f"Codes, {bits} bits", xlabel="column", ylabel="row")
    edges = np.arange(len(clocks) + 1) - 0.5
    timing.stairs(clocks, edges, orientation="horizontal", fill=True)
    timing.set(title=f"Speed-up {speedup:.3g}", xlabel="clocks of the row")
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=100)
    return buffer.getvalue()

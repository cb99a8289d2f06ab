"""Where the frames and rows of a buffer lie."""

from dataclasses import dataclass, replace

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.common import warn
from readoutbench_datasets.readers.dumps import evidence
from readoutbench_datasets.readers.dumps.packings import (
    Packing,
)
from readoutbench_datasets.readers.dumps.rows import unpack


@dataclass(frozen=True)
class Layout:
    packing: Packing
    rows: int
    columns: int
    stride: int | None
    size: int
    """The bytes of all frames."""

    @property
    def row_bytes(self) -> int:
        return self.packing.size(self.columns)

    @property
    def pitch(self) -> int | None:
        """Return the bytes from row to row, or None if rows may start within a byte (GenICam)."""
        runs_on = self.packing.name != "mipi" and self.columns % self.packing.group
        return self.stride or (None if runs_on else self.row_bytes)

    @property
    def frame_bytes(self) -> int:
        return self.rows * self.pitch if self.pitch else self.packing.size(self.rows * self.columns)

    @property
    def frames(self) -> int:
        """Count the frames, or return 0 if the size does not fit. The last row may lack padding."""
        padding = self.stride - self.row_bytes if self.stride else 0
        sizes = (self.size, self.size + padding) if padding >= 0 else ()
        return next((size // self.frame_bytes for size in sizes if not size % self.frame_bytes), 0)

    def lines(self, data: rb.Array, index: int) -> rb.Array:
        frame = data[len(data) - self.size + index * self.frame_bytes :][: self.frame_bytes]
        if self.pitch is None:
            return frame[np.newaxis]
        return np.lib.stride_tricks.sliding_window_view(frame, self.row_bytes)[:: self.pitch]

    def frame(self, file: rb.ImageFile, data: rb.Array) -> rb.Samples:
        lines = self.lines(data, file.page_index)
        samples = unpack(file, self.packing, lines, self.rows * self.columns // len(lines))
        # A copy, since Windows keeps a file that is mapped from being replaced.
        codes = np.array(samples.values).reshape(self.rows, self.columns)
        if evidence.seems_transposed(codes.ravel()[: evidence.SAMPLE], self.rows, self.columns):
            turned = f"--shape {self.columns}x{self.rows}"
            warn(file, f"it looks more like an image with {turned}; rows come first")
        return replace(samples, values=codes)

"""What this package adds to readoutbench."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import readoutbench as rb


@rb.hookimpl
def readoutbench_readers() -> Iterable[rb.Reader]:
    from readoutbench_datasets.readers import READERS

    return READERS


@rb.hookimpl
def readoutbench_datasets() -> Iterable[rb.Dataset]:
    from readoutbench_datasets import camera_frames, charts, chip_frames, gb82, photos

    return [each.DATASET for each in (photos, gb82, charts, camera_frames, chip_frames)]


@rb.hookimpl
def readoutbench_downloads() -> Iterable[rb.Download]:
    from readoutbench_datasets import camera_frames, chip_frames, gb82, photos

    return [gb82.DOWNLOAD, photos.DOWNLOAD, camera_frames.DOWNLOAD, chip_frames.DOWNLOAD]


@rb.hookimpl
def readoutbench_suites() -> Iterable[Path]:
    return sorted((Path(__file__).parent / "suites").glob("*.toml"))

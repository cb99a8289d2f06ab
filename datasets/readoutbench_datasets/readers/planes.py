"""Three or four planes may be a colour image or as many frames, and few files say which."""

import readoutbench as rb
from readoutbench_datasets.readers.common import warn


def are_frames(file: rb.ImageFile, images: int) -> bool:
    """Tell whether each plane is a page. In a file of several images, `--page` counts those."""
    if file.options.planes:
        return file.options.planes == "frames"
    return file.options.page is not None and images == 1


def warn_of_mixing(file: rb.ImageFile, planes: int) -> None:
    if file.options.planes is None:
        warn(
            file,
            f"its {planes} planes are mixed as colour; pass --planes frames to make each a page, "
            "or --planes colour if they are colour",
        )

"""The free photographs that come inside scikit-image's wheel, or are fetched out of an old one."""

import hashlib
import importlib.util
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import readoutbench as rb


class _Photo(NamedTuple):
    file: str
    credit: str
    """The credit as scikit-image's documentation gives it."""
    file_sha256: str
    pixels_sha256: str
    """The start of the SHA-256 of the grey pixels behind the published results."""


_PHOTOS = {
    "astronaut": _Photo(
        "astronaut.png",
        "NASA, public domain",
        "88431cd9653ccd539741b555fb0a46b61558b301d4110412b5bc28b5e3ea6cb5",
        "c71a8f5281277601",
    ),
    "brick": _Photo(
        "brick.png",
        "CC0Textures, CC0",
        "7966caf324f6ba843118d98f7a07746d22f6a343430add0233eca5f6eaaa8fcf",
        "664a145c5253f0d6",
    ),
    "camera": _Photo(
        "camera.png",
        "Lav Varshney, CC0",
        "b0793d2adda0fa6ae899c03989482bff9a42d3d5690fc7e3648f2795d730c23a",
        "5cb24482a53416f9",
    ),
    "cell": _Photo(
        "cell.png",
        "Paul Müller and others, CC0",
        "8d23a7fb81f7cc877cd09f330357fc7f595651306e84e17252f6e0a1b3f61515",
        "dc464a59c68346fb",
    ),
    "chelsea": _Photo(
        "chelsea.png",
        "Stefan van der Walt, CC0",
        "596aa1e7cb875eb79f437e310381d26b338a81c2da23439704a73c4651e8c4bb",
        "cd822d0a5b86379f",
    ),
    "clock": _Photo(
        "clock_motion.png",
        "Stefan van der Walt, public domain",
        "f029226b28b642e80113d86622e9b215ee067a0966feaf5e60604a1e05733955",
        "ad313afa739ea86c",
    ),
    "coffee": _Photo(
        "coffee.png",
        "Rachel Michetti, CC0",
        "cc02f8ca188b167c775a7101b5d767d1e71792cf762c33d6fa15a4599b5a8de7",
        "d9857f74e12473f5",
    ),
    "grass": _Photo(
        "grass.png",
        "linolafett, CC0",
        "b6b6022426b38936c43a4ac09635cd78af074e90f42ffa8227ac8b7452d39f89",
        "b18dae4c68bf850a",
    ),
    "gravel": _Photo(
        "gravel.png",
        "CC0Textures, CC0",
        "c48615b451bf1e606fbd72c0aa9f8cc0f068ab7111ef7d93bb9b0f2586440c12",
        "3d51ad45f789cd8b",
    ),
    "hubble_deep_field": _Photo(
        "hubble_deep_field.jpg",
        "NASA, public domain",
        "3a19c5dd8a927a9334bb1229a6d63711b1c0c767fb27e2286e7c84a3e2c2f5f4",
        "6a57684039ce2e98",
    ),
    "retina": _Photo(
        "retina.jpg",
        "Mikael Häggström, CC0",
        "38a07f36f27f095e818aea7b96d34202c05176d30253c66733f2e00379e9e0e6",
        "f5144de65d1be9b0",
    ),
    "rocket": _Photo(
        "rocket.jpg",
        "SpaceX, public domain",
        "c2dd0de7c538df8d111e479619b129464d0269d0ae5fd18ca91d33a7fdfea95c",
        "e2c16114a36bf58f",
    ),
    "text": _Photo(
        "text.png",
        "Wikipedia, public domain",
        "bd84aa3a6e3c9887850d45d606c96b2e59433fbef50338570b63c319e668e6d1",
        "6705caed21e62817",
    ),
}
# The weights of MATLAB's rgb2gray, in millionths so that a half is exactly a half.
_GREY_WEIGHTS, _MILLION = (298_936, 587_043, 114_021), 1_000_000


def _installed_folders() -> list[Path]:
    """Find scikit-image's pictures, which moved in 0.27, without the slow import of it."""
    packages = map(importlib.util.find_spec, ["skimage", "_skimage2"])
    return [Path(each.origin).parent / "data" for each in packages if each and each.origin]


DOWNLOAD = rb.Download(
    name="photos",
    files={photo.file: photo.file_sha256 for photo in _PHOTOS.values()},
    also_in=_installed_folders(),
    # Only the pictures are taken, so one platform's wheel serves every machine.
    release=rb.Release(
        project="scikit-image",
        filename="scikit_image-0.26.0-cp312-cp312-win_amd64.whl",
        sha256="abed017474593cd3056ae0fe948d07d0747b27a085e92df5474f4955dd65aec0",
        member="skimage/data",
    ),
    summary="the 13 photographs of the photos dataset, if scikit-image lacks them",
)


def scenes(bits: int) -> list[rb.Scene]:
    paths = DOWNLOAD.paths()
    if not paths:
        raise rb.UserError(
            "no installed scikit-image has its photographs; run readoutbench fetch photos"
        )
    return [
        rb.Scene(
            name,
            partial(_load, path, photo),
            f"{photo.credit}; from scikit-image",
            load_mosaic=partial(_load, path, photo),
        )
        for (name, photo), path in zip(_PHOTOS.items(), paths, strict=True)
    ]


def _load(path: Path, photo: _Photo, cfa: str | None = None) -> rb.Image:
    return rb.Image(_decoded(path.read_bytes(), photo, cfa).copy(), 8, cfa=cfa)


@lru_cache(maxsize=len(_PHOTOS))  # 5 MB, which a run and its site ask for four times
def _decoded(data: bytes, photo: _Photo, cfa: str | None) -> rb.Array:
    """Decode with imagecodecs, since Pillow's JPEG pixels depend on the build of its libjpeg."""
    import imagecodecs

    decode = imagecodecs.jpeg8_decode if photo.file.endswith(".jpg") else imagecodecs.png_decode
    pixels = stored = decode(data)
    if pixels.ndim == 3:
        weighted = pixels @ np.array(_GREY_WEIGHTS, np.int32)
        pixels = ((weighted + _MILLION // 2) // _MILLION).astype(np.uint8)
    if not hashlib.sha256(pixels.tobytes()).hexdigest().startswith(photo.pixels_sha256):
        raise rb.UserError(
            f"this build of imagecodecs decodes {photo.file} to other pixels than the published "
            "results use; run pip install --force-reinstall --no-deps imagecodecs"
        )
    if cfa and stored.ndim == 3:
        for site, colour in enumerate(cfa):
            plane = np.s_[site // 2 :: 2, site % 2 :: 2]
            pixels[plane] = stored[..., "rgb".index(colour)][plane]
    return pixels


DATASET = rb.Dataset(
    name="photos", scenes=scenes, summary="13 CC0 or public-domain pictures from scikit-image"
)

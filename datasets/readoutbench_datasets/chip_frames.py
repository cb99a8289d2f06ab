"""A strip through the middle of frames from seven sources, with night, backlight and hard edges."""

import readoutbench as rb
from readoutbench_datasets import camera_frames
from readoutbench_datasets.strips import BITS, Frame, Source, download_of, strips_of

# Linear light, with a few values just below 0.
_OPENEXR = Source(
    "AcademySoftwareFoundation/openexr-images",
    "OpenEXR's sample images, Industrial Light & Magic and others, BSD-3-Clause",
    {"bits": BITS, "clip": True},
)
_DIGICAM = Source(
    "thorsted/digicam_corpus",
    "thorsted's digicam corpus, CC0-1.0",
    {"bits": 10, "cfa": "rggb", "black": 32, "white": 1023},
)
_MICASENSE = Source(
    "rasmusfenger/micasense_imageprocessing_sequoia",
    "MicaSense, MIT licence",
    {"bits": 12, "align": "high", "black": 300},
)
_GATED = Source(
    "gruberto/Gated2Depth", "Tobias Gruber, Gated2Depth, MIT licence", {"bits": 10, "black": 60}
)
# No black is stated, so it is the frame's darkest code, as with Infinite-ISP's.
_TETRA3 = Source(
    "esa/tetra3",
    "tetra3, European Space Agency, Apache-2.0",
    {"bits": 12, "align": "high", "black": 114},
)


def _openexr(path: str, rows: int, white: float, sha256: str) -> Frame:
    """Describe a sample image. `white` is about the 99th percentile of all its colours' samples."""
    source = _OPENEXR.read_with(white=white)
    return Frame(source, "e38ffb0790f62f05a6f083a6fa4cac150b3b7452", f"{path}.exr", rows, sha256)


def _canon(path: str, sha256: str) -> Frame:
    commit = "2a40d545fa3ae7deaee5127f12b24037a16a1b42"
    return Frame(_DIGICAM, commit, f"Canon/{path}.CRW", 1720, sha256)


def _micasense(name: str, sha256: str) -> Frame:
    commit = "13a8c36f0ddb6b0e5f5a8ed30792ff57f4dff68c"
    return Frame(_MICASENSE, commit, f"data/0000SET/000/{name}.tif", 960, sha256)


def _gated(name: str, sha256: str) -> Frame:
    commit = "cd9015416d6f705dd8d39b6bcc2825e1d6e1f3a9"
    return Frame(_GATED, commit, f"example/gated1_10bit/example_{name}.png", 720, sha256)


_FRAMES = {
    # Halide's two frames survive only in its pull requests, and may vanish.
    **{name: f for name, f in camera_frames.FRAMES.items() if f.source != camera_frames.HALIDE},
    "candle": _openexr(
        "ScanLines/CandleGlass",
        810,
        0.125,
        "d84ec54c56a9f3a04cc35ef35097086f3531a511c750b2f78ad5501fb5cca4bf",
    ),
    "desk": _openexr(
        "ScanLines/Desk",
        874,
        112,
        "2734d15e1ce157f73feaae5033b148bdabc98acb3084e9d892c6b01f23c24854",
    ),
    "fog": _openexr(
        "MultiView/Fog",
        672,
        0.321,
        "8fab93675582862213d043aaa281438d399ab8d19e5a49fa7a0e50d49903c419",
    ),
    "dusk": _openexr(
        "Tiles/GoldenGate",
        860,
        0.695,
        "8790ad440e8708a05044d646082e876327ceba759052dffa7adf8eb7c170bca0",
    ),
    "hill": _openexr(
        "ScanLines/MtTamWest",
        732,
        1.9,
        "95731ce474982e74e154e96a6d74afb1ba0da851b673bff592fa977f87adaae5",
    ),
    "relief": _openexr(
        "ScanLines/Cannon",
        566,
        1.31,
        "1ac7ae21c22fe1b006f18e3b6b53d52330fb7314ba4b1e0c68016967182d0fa9",
    ),
    "chart": _canon(
        "PowerShot G2/CRW_0304", "b480932bb32327d6fd19cda10094807ca195e6d69ebff2c7d1fbc6a1a4c40027"
    ),
    "swatches": _canon(
        "PowerShot S40/CRW_0112", "a35e11165bb2b8a8f01ef3a0116d3438799cdee1ff87c6f3426da340202014cd"
    ),
    "orchard": _micasense(
        "IMG_0001_2", "d1b25a7317b45ae5d64c8111048faac74ed77ddb2b29533b3b50218a6c1eccac"
    ),
    "panel": _micasense(
        "IMG_0000_2", "e521e805839c129ea6b23c98e785a9f63486db042b05e6fdc9c248723909ecea"
    ),
    "street-day": _gated("day", "9a6e044b5ef18216ff0802ec9f40d38dd89e6cf341b9138c48748967fc3af220"),
    "street-night": _gated(
        "night", "e1fac7603cc64a3326a2be2fccff04b8d3d815bfa391c2fc9f767b18ce781588"
    ),
    "stars": Frame(
        _TETRA3,
        "f6492ab1e8044dbceca78183983a6809a3bf5d64",
        "test_data/2019-07-29T204726_Alt40_Azi-135_Try1.tiff",
        768,
        "f5d6c27ac7e8e2114fbeb45196380703e138031819714db7e39f3e101b32b557",
    ),
}

DOWNLOAD = download_of(
    _FRAMES,
    name="chip-12",
    summary="the 19 frames of the chip-12 dataset",
    if_gone="the suite sensor-12 has the same sensor, and needs none of these files",
)

DATASET = rb.Dataset(
    name="chip-12",
    scenes=lambda bits: strips_of(_FRAMES, DOWNLOAD, count=1, rows=96),
    summary="a strip of each of 19 real frames from seven sources, fetched once",
)

"""Strips of real Bayer frames, which `readoutbench fetch` gets, as light for a 12-bit sensor."""

import readoutbench as rb
from readoutbench_datasets.strips import Frame, Source, download_of, strips_of

# The darkest codes of all five frames are 12 and 13. Naming the packing halves the time to read.
_INFINITE_ISP = Source(
    "10x-Engineers/Infinite-ISP_ReferenceModel",
    "Infinite-ISP, 10xEngineers, Apache-2.0",
    {"shape": (1536, 2592), "packing": "bytes", "bits": 8, "cfa": "grbg", "black": 13},
)
# Halide's camera_pipe assumes a black of 25 and a white of 1023. But a tenth of one frame lies
# below 25, and the other saturates at 959: these are FCam's levels for the Nokia N900, whose
# colour matrices camera_pipe uses.
HALIDE = Source(
    "halide/Halide",
    "the Halide project, MIT licence",
    {"bits": 10, "cfa": "grbg", "black": 0, "white": 959},
)
_ISP = Source(
    "mushfiqulalam/isp",
    "Mushfiqul Alam, MIT licence",
    {"shape": (512, 768), "bits": 14, "cfa": "rggb", "black": 600, "white": 15520},
)


def _infinite_isp(name: str, sha256: str) -> Frame:
    path = f"in_frames/normal/{name}_2592x1536_8bit_GRBG.raw"
    return Frame(_INFINITE_ISP, "217e36d981a1161c50107b6985cc30074ef84149", path, 1536, sha256)


FRAMES = {
    "office": _infinite_isp(
        "Indoor1", "b7b3d9e4c555e9a5e6caa6fe684977f5be792eb5a48b52f3bc2626f53740a53f"
    ),
    "park": _infinite_isp(
        "Outdoor1", "b855db74e0f47cef7b8982561900fb818d0f460ec35057f65920df5bd496e2ff"
    ),
    "playground": _infinite_isp(
        "Outdoor2", "8eb8260220a2e2e0748402342de554be9a5ba6cceaa7fc9e4700e0dcfddc322c"
    ),
    "wall": _infinite_isp(
        "Outdoor3", "29656b3be2e5d60846c774b1559eb51b41cea61b92a4e63b06282263224eca4e"
    ),
    "yard": _infinite_isp(
        "Outdoor4", "4d9f84d125e6587d7260efee2c15009cef46225f6edd6979af82f5e59865cab4"
    ),
    "forest": Frame(
        HALIDE,
        "0bc8ae1b34022aa1342860e5b636da7a9f236761",
        "apps/camera_pipe/raw.png",
        560,
        "341aed10dc8ce10565bb783e498ee52799206368ad7d3f0724618ff5599add0e",
    ),
    "dog": Frame(
        HALIDE,
        "11eb0382eca8e9fb079584f1bbb8a3de9feef3fd",
        "apps/images/bayer_2592_304.pgm",
        304,
        "c2277166c9a7ceebb8be9c19e6a996317fb6692ec72c73d74731669e732fd784",
    ),
    "rose": Frame(
        _ISP,
        "6fc30fce500d97cb2091387bf2742b8e4cc4495d",
        "images/DSC_1339_768x512_rggb.raw",
        512,
        "eb50777212e9535a60504a481e551679ace97cc6600638376cb935319ed63093",
    ),
}

DOWNLOAD = download_of(
    FRAMES,
    name="camera-12",
    summary="the eight Bayer frames of the camera-12 dataset",
    # Halide's two frames survive only in its pull requests, and may vanish.
    if_gone="the suite sensor-12 has a 12-bit sensor too, and needs none of these files",
)

DATASET = rb.Dataset(
    name="camera-12",
    scenes=lambda bits: strips_of(FRAMES, DOWNLOAD, count=2, rows=128),
    summary="16 strips of eight real Bayer frames, fetched once",
)

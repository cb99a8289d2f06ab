"""The dataset and the suite chip-12."""

import csv
from urllib.parse import unquote

import numpy as np
import OpenEXR
import PIL.Image
import pytest
import rawpy
import tifffile

import readoutbench as rb
from readoutbench._fetch.routes import fetch
from readoutbench._suites.scenes import pixels_hash
from readoutbench._suites.suite import load_suite
from readoutbench_datasets.chip_frames import DOWNLOAD
from readoutbench_metrics.study.thesis import METRICS

pytestmark = pytest.mark.xdist_group("chip-frames")

# Published results hold for these very pixels. LibRaw 0.21.4 and 0.22.2 give the same.
HASHES = {
    "office": "456d9b4a6e967d45",
    "park": "2316e96502c64af6",
    "playground": "d0351e13e6121a44",
    "wall": "de13d759cc7c9725",
    "yard": "7f33c39534185d93",
    "rose": "2c883a9602e84e53",
    "candle": "15351a5a81e0f257",
    "desk": "cddb8a49ad83bea0",
    "fog": "0a5d902d7c793258",
    "dusk": "4cbea2fce33c0a87",
    "hill": "4d621e439b73d118",
    "relief": "6e2e55da8ffe5607",
    "chart": "23c1addc21934307",
    "swatches": "f5423e70dd2fc4d8",
    "orchard": "40bb32bb41da6d6d",
    "panel": "5fa1beb6f9fbfbdb",
    "street-day": "bd252b0d708a586c",
    "street-night": "ddf24a819be62d3f",
    "stars": "0fae4c13712540d4",
}


@pytest.fixture(scope="module")
def strips(reference_data, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("READOUTBENCH_CACHE", str(tmp_path_factory.mktemp("cache")))
        fetch(DOWNLOAD, [], reference_data)
        return {scene.name: (scene, scene.load()) for scene in rb.load_dataset("chip-12")}


def test_without_the_frames_it_says_how_to_get_them():
    with pytest.raises(rb.UserError, match="run readoutbench fetch chip-12"):
        rb.load_dataset("chip-12")


def test_each_frame_has_the_address_and_licence_of_its_source(reference_data, strips):
    lines = (reference_data / "manifest.csv").read_text("utf-8").splitlines()
    rows = {row["sha256"]: row for row in csv.DictReader(lines)}
    sources = set()
    for (name, digest), (scene, _) in zip(DOWNLOAD.files.items(), strips.values(), strict=True):
        row, url = rows[digest], DOWNLOAD.urls[name]
        home = f"{row['source'].removeprefix('github:')}/{row['commit']}/{row['path']}"
        assert unquote(url) == f"https://raw.githubusercontent.com/{home}"
        assert " " not in url
        assert row["licence"].split()[0] in scene.credit
        assert scene.credit in DOWNLOAD.notice
        sources.add(row["source"])
    assert len(sources) == 7


def test_the_pixels_are_the_same_everywhere(strips):
    assert {name: pixels_hash(image) for name, (_, image) in strips.items()} == HASHES


def test_a_strip_that_is_spoilt_spoils_no_later_one(strips):
    scene, _ = strips["stars"]
    scene.load().light[:] = 0
    assert pixels_hash(scene.load()) == HASHES["stars"]


def canon(path):
    with rawpy.imread(str(path)) as raw:
        return raw.raw_image_visible.copy()


def high_bits(path):
    return tifffile.imread(path) >> 4


def png(path):
    with PIL.Image.open(path) as picture:
        return np.asarray(picture)


@pytest.mark.parametrize(
    ("name", "file", "decode", "top", "black", "white"),
    [
        ("chart", "CRW_0304.CRW", canon, 812, 32, 1023),
        ("panel", "IMG_0000_2.tif", high_bits, 432, 300, 4095),
        ("street-night", "example_night.png", png, 312, 60, 1023),
        ("stars", "2019-07-29T204726_Alt40_Azi-135_Try1.tiff", high_bits, 336, None, 4095),
    ],
)
def test_a_strip_is_the_middle_of_its_frame_to_within_half_a_code(
    strips, reference_data, name, file, decode, top, black, white
):
    frame = decode(reference_data / "scenes" / file).astype(int)
    black = black or frame.min()
    error = strips[name][1].light * (white - black) + black - frame[top : top + 96].clip(black)
    assert 0.49 < abs(error).max() <= 0.501


@pytest.mark.parametrize(
    ("name", "file", "top"),
    [
        *[("candle", "CandleGlass", 356), ("desk", "Desk", 388), ("fog", "Fog", 288)],
        *[("dusk", "GoldenGate", 382), ("hill", "MtTamWest", 318), ("relief", "Cannon", 234)],
    ],
)
def test_linear_light_is_grey_and_white_near_its_99th_percentile(
    strips, reference_data, name, file, top
):
    path = reference_data / "scenes" / f"{file}.exr"
    channels = OpenEXR.File(str(path), separate_channels=True).channels()
    samples = np.array([channels[each].pixels for each in ("YYY" if "Y" in channels else "RGB")])
    white = np.percentile(samples.astype(np.float32), 99)
    grey = np.tensordot([0.299, 0.587, 0.114], samples[:, top : top + 96].clip(0), 1)
    np.testing.assert_allclose(strips[name][1].light, (grey / white).clip(0, 1), 0.04, 1e-6)


def test_the_suite_is_camera_12_in_another_circuit():
    suite, camera = load_suite("chip-12"), load_suite("camera-12")
    assert (suite.sensor, suite.tiers, suite.bits) == (camera.sensor, camera.tiers, camera.bits)
    assert set(suite.metrics) == {"snr-loss", "row-noise", *METRICS}
    assert suite.showcase in HASHES
    circuit, timing = suite.circuit, suite.timing
    for stated in (
        "assumed",
        f"{timing.clock_hz / 1e6:g} MHz",
        f"time constant of {circuit.settling:g} clocks",
        f"{circuit.latency:g} clocks until",
        f"{circuit.delay_spread:g} clocks rms",
        f"{timing.row_overhead:g} clocks of overhead",
        f"{suite.line_time} line time",
    ):
        assert stated in suite.description

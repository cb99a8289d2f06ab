"""The dataset and the suite camera-12."""

import json
from collections import Counter

import numpy as np
import pytest

import readoutbench as rb
from readoutbench._fetch.routes import fetch
from readoutbench._suites.scenes import pixels_hash
from readoutbench_datasets.camera_frames import DOWNLOAD
from support import cli

# Published results hold for these very pixels.
HASHES = {
    "office-1": "f0cc6b57f773d670",
    "office-2": "52d2237222992ef0",
    "park-1": "e3a11b3b886e90b8",
    "park-2": "097fbd047708f56f",
    "playground-1": "8e36a43791fdce00",
    "playground-2": "8cabd80bbe5e353a",
    "wall-1": "eac40f839f78d398",
    "wall-2": "004c73161594e2d2",
    "yard-1": "85b1426c0b17445a",
    "yard-2": "b4eb66cf40e8920f",
    "forest-1": "b0de5117ab86b8e8",
    "forest-2": "fe778363028fa1dc",
    "dog-1": "0dec62d033e54b42",
    "dog-2": "51366a96b947dd4b",
    "rose-1": "4de71dd2b87a41f5",
    "rose-2": "f06f0c920d703974",
}


@pytest.fixture(scope="module")
def strips(reference_data, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("READOUTBENCH_CACHE", str(tmp_path_factory.mktemp("cache")))
        fetch(DOWNLOAD, [], reference_data)
        return {scene: scene.load() for scene in rb.load_dataset("camera-12")}


def test_without_the_frames_it_says_how_to_get_them():
    with pytest.raises(rb.UserError, match="run readoutbench fetch camera-12"):
        rb.load_dataset("camera-12")


def test_each_frame_has_the_address_of_its_source(reference_data):
    lines = [line.split(",") for line in (reference_data / "manifest.csv").read_text().splitlines()]
    homes = {sha: f"{home[7:]}/{commit}/{path}" for _, sha, home, path, commit, *_ in lines}
    for name, digest in DOWNLOAD.files.items():
        assert DOWNLOAD.urls[name] == f"https://raw.githubusercontent.com/{homes[digest]}"


def test_the_pixels_are_the_same_everywhere(strips):
    assert {scene.name: pixels_hash(image) for scene, image in strips.items()} == HASHES
    assert list(Counter(scene.cut_from for scene in strips).values()) == [2] * 8
    assert all("MIT" in scene.credit or "Apache" in scene.credit for scene in strips)


def test_a_strip_is_its_frame_to_within_half_a_code(strips, reference_data):
    frame = np.fromfile(reference_data / "raw" / "Outdoor2_2592x1536_8bit_GRBG.raw", np.uint8)
    [image] = [image for scene, image in strips.items() if scene.name == "playground-2"]
    error = image.light * (255 - 13) + 13 - frame.reshape(1536, 2592)[1088:1216]
    assert abs(error).max() <= 0.5001
    assert error.std() == pytest.approx(12**-0.5, rel=0.01)


def test_the_greens_lie_where_the_pattern_says(strips):
    for scene, image in strips.items():
        a, b, c, d = (image.light[r::2, k::2].mean() for r in (0, 1) for k in (0, 1))
        assert (abs(a - d) < abs(b - c)) == (image.cfa[0] == "g"), scene.name


def test_no_gaps_and_no_comb_are_left(strips):
    for scene, image in strips.items():
        counts = np.bincount(image.pixels.ravel(), minlength=4096)[:-16]  # less the saturated
        around = np.convolve(counts, np.ones(17) / 17, "same")
        busy = around >= 40
        busy[: np.flatnonzero(counts >= 40)[0] + 8] = False
        assert counts[busy].min() > 0, scene.name
        # Counting noise alone gives up to 0.16; 8-bit codes without the dither would give 4.
        assert np.std(counts[busy] / around[busy]) < 0.2, scene.name


def test_your_own_frames_run_by_its_rules(tmp_path):
    codes = np.random.default_rng(0).integers(600, 9000, (32, 64), np.uint16)
    np.save(tmp_path / "frame.npy", codes)
    flags = "--bits", 14, "--cfa", "RGGB", "--black", 600, "-t", "ssr", "--no-site", "--jobs", 1
    cli("run", "camera-12", "--images", "frame.npy", *flags, cwd=tmp_path)
    suite = json.loads((tmp_path / "results/camera-12-images/suite.json").read_text())["suite"]
    image = rb.load_image(tmp_path / "frame.npy", bits=14, cfa="rggb", black=600, dither=True)
    assert abs(image.light * (16383 - 600) + 600 - codes).max() == pytest.approx(0.5, abs=0.01)
    assert suite["scenes"][0]["pixels"] == pixels_hash(image)
    assert (suite["bits"], suite["line_time"], suite["circuit"]["settling"]) == (12, "fixed", 1.44)

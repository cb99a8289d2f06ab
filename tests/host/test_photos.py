"""The photographs are those of the published results, wherever they come from."""

import json
import os
import shutil
import subprocess
import sys

import imagecodecs
import PIL.JpegImagePlugin
import pytest

import readoutbench as rb
from readoutbench._suites.scenes import pixels_hash
from readoutbench_datasets import photos
from support import ROOT, cli, mistake, write


def test_the_pixels_are_the_published_ones_without_pillows_libjpeg(monkeypatch):
    photos._decoded.cache_clear()
    monkeypatch.delattr(PIL.JpegImagePlugin, "JpegImageFile")
    suite = json.loads((ROOT / "leaderboard/results/standard/suite.json").read_bytes())["suite"]
    assert {scene.name: pixels_hash(scene.load()) for scene in rb.load_dataset("photos")} == {
        scene["name"]: scene["pixels"] for scene in suite["scenes"]
    }


def test_a_decoder_that_gives_other_pixels_is_refused(monkeypatch):
    decode = imagecodecs.jpeg8_decode

    def one_pixel_off(data):
        pixels = decode(data)
        pixels[700, 700] -= 1
        return pixels

    photos._decoded.cache_clear()
    monkeypatch.setattr(imagecodecs, "jpeg8_decode", one_pixel_off)
    with pytest.raises(rb.UserError, match=r"retina\.jpg to other pixels"):
        rb.load_dataset("photos/retina")[0].load()


@pytest.fixture
def other_release(tmp_path):
    """The environment of a scikit-image in `tmp_path` that has no pictures yet."""
    for package in "skimage", "_skimage2":
        write(tmp_path / package / "__init__.py", "raise SystemExit('it is not to be imported')")
        (tmp_path / package / "data").mkdir()
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    return {"PYTHONPATH": path, "READOUTBENCH_CACHE": str(tmp_path / "cache")}


def copy_photos(folder):
    for path in photos.DOWNLOAD.paths():
        shutil.copy(path, folder)


@pytest.mark.parametrize("package", ["skimage", "_skimage2"])
def test_they_are_found_in_either_place(other_release, tmp_path, package):
    copy_photos(tmp_path / package / "data")
    done = cli("fetch", "photos", "--from", tmp_path / "nowhere", env=other_release)
    assert "ready, from the installed packages" in done.stdout
    assert not (tmp_path / "cache").exists()


def test_when_a_release_changes_or_drops_one_fetch_mends_it(other_release, tmp_path):
    copy_photos(data := tmp_path / "skimage" / "data")
    shutil.copy(data / "brick.png", data / "camera.png")
    suite = write(tmp_path / "s.toml", 'datasets = ["photos/camera"]')
    message = mistake("run", suite, "--out", tmp_path / "results", env=other_release)
    assert "run readoutbench fetch photos" in message
    cli("fetch", "photos", "--from", photos.DOWNLOAD.paths()[0].parent, env=other_release)
    load = "import readoutbench as rb; [scene.load() for scene in rb.load_dataset('photos')]"
    subprocess.run([sys.executable, "-c", load], env=os.environ | other_release, check=True)


def test_what_is_installed_does_not_hide_that_nothing_was_fetched(tmp_path):
    done = cli("fetch", "--from", tmp_path, status=2, env={"READOUTBENCH_CACHE": tmp_path})
    assert done.stdout == "photos: ready, from the installed packages.\n"

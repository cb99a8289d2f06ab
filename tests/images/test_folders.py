import os
import sys

import numpy as np
import pytest
from scipy.io import savemat

import readoutbench as rb
from images.support import noise, png_bytes, tiff_bytes, written_by
from readoutbench._images.folders import find_scenes
from readoutbench._images.options import ReadOptions

PNG = png_bytes(noise(8), 8)
EDITION = '{"format":1,"suite":{"name":"quick","version":1}}\n'
posix_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's file names")


def names(*paths, **options):
    return [scene.name for scene in find_scenes(paths, ReadOptions(**options))]


def test_folders_are_searched_in_order_and_named_from_within(put, tmp_path):
    for name in ("b.png", "a.PNG", "a.tif", "day 2/e\u0301te\u0301", "day 1/a.png"):
        put(name, PNG)
    assert names(tmp_path) == ["a.PNG", "a.tif", "b.png", "day 1/a.png", "day 2/été"]


def test_names_that_clash_get_their_folders(put, tmp_path):
    dark, _, other = put("dark/a.png", PNG), put("lit/a.png", PNG), put("lit/b.png", PNG)
    assert names(dark, tmp_path / "lit", other) == ["dark/a.png", "lit/a.png", "b.png"]


def test_each_page_is_a_scene_unless_one_is_chosen(put):
    stack = noise(12, (2, 12, 17))
    path = put("s.tif", tiff_bytes(stack))
    scenes = find_scenes([path], ReadOptions(bits=12))
    np.testing.assert_array_equal([scene.load().pixels for scene in scenes], stack)
    assert names(path, put("s.tif#2", PNG)) == ["s.tif#1", "s.tif#2", "s.tif#2 (2)"]
    assert names(path, page=2) == ["s.tif#2"]


def test_strays_are_passed_over_with_one_warning(put, tmp_path):
    for name in ("a.png", "._a.png", ".git/b.png", "Thumbs.db", "out/site/c.png"):
        put(name, PNG)
    put("out/quick/suite.json", EDITION)
    put("notes.txt", "Gain sweep\n1 2\n3 4 5\n")
    put("log.csv", "time,volts\n0,1.2\n1,1.3\n")
    put("gain.mat", written_by(savemat, {"gain": 2.0}))
    put("talk.pdf", "%PDF-1.4\n")
    with pytest.warns(rb.ReadoutWarning) as caught:
        assert names(tmp_path) == ["a.png"]
    assert [str(each.message) for each in caught] == [
        "these files are passed over, because they are not images: gain.mat, log.csv, talk.pdf"
    ]


def test_results_are_known_by_what_they_hold(put, tmp_path):
    for name in ("out/plot.png", "quick/preview.png", "www/chart.png", "lab/day 1/a.png"):
        put(name, PNG)
    put("out/quick/suite.json", EDITION)
    put("quick/suite.json", EDITION)
    put("www/.readoutbench-site", "")
    put("lab/day 1/suite.json", '{"tests": ["dark", "flat"]}')
    assert names(tmp_path) == ["lab/day 1/a.png"]


def test_broken_images_become_scenes_that_say_why(put, tmp_path):
    put("cut.png", PNG[:60])
    put("cut.tif", b"II*\0\xff\xff\0\0")
    put("dump.raw", bytes(64))
    put("empty.jpg", "")
    put("page.png", "<html>")
    put("ragged.csv", "5,2,3\n4,5,6\n7,8\n")
    scenes = find_scenes([tmp_path], ReadOptions())
    assert len(scenes) == 6
    for scene in scenes:
        with pytest.raises(rb.UserError, match=scene.name):
            scene.load()


def test_a_stray_that_is_asked_for_by_name_says_why_it_is_one(put):
    (scene,) = find_scenes([put("notes.txt", "hello")], ReadOptions())
    with pytest.raises(rb.UserError, match="not an image"):
        scene.load()


def test_pixels_are_read_only_on_loading(put):
    (scene,) = find_scenes([put("a.png", PNG)], ReadOptions())
    put("a.png", png_bytes(noise(4), 4))
    assert scene.load().bits == 4


def test_nothing_to_read(put, tmp_path):
    put("notes.md", "hello")
    with pytest.raises(rb.UserError, match=r"no images, only notes\.md"):
        names(tmp_path)
    with pytest.raises(rb.UserError, match="missing: there is no such"):
        names(tmp_path / "missing")


@posix_only
def test_names_are_one_line_of_unicode_whatever_their_bytes(put, tmp_path):
    put(os.fsdecode(b"caf\xe9\n.png"), PNG[:60])
    (scene,) = find_scenes([tmp_path], ReadOptions())
    assert scene.name == r"caf\xe9\n.png"
    with pytest.raises(rb.UserError, match=r"caf\\xe9\\n\.png: cannot be read"):
        scene.load()


@posix_only
def test_loops_and_pipes_do_not_hang(put, tmp_path):
    put("a.png", PNG)
    (tmp_path / "loop").symlink_to(tmp_path)
    os.mkfifo(tmp_path / "pipe.png")
    with pytest.warns(rb.ReadoutWarning, match=r"pipe\.png"):
        assert names(tmp_path) == ["a.png"]

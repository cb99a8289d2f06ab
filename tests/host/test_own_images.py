"""A user's own frames in a suite: whole, and each read by its own flags."""

import warnings

import numpy as np
import pytest

import readoutbench as rb
from readoutbench._plugins.registry import registry
from readoutbench._suites.own_images import with_images
from readoutbench._suites.resolve import resolve_suite
from readoutbench._suites.suite import load_suite
from support import write, write_scene

SENSOR = "\n[sensor]\nfull_well = 5000\n"


def resolved(suite):
    """The images by name, and what was said of them."""
    with warnings.catch_warnings(record=True, action="always") as heard:
        found = resolve_suite(suite, {}, skip_unreadable=False)
        images = {info.name: image for info, image in found.images(lambda info: True)}
    return images, [str(each.message) for each in heard if "CCM" not in str(each.message)]


def test_no_built_in_suite_crops_a_frame(tmp_path):
    write_scene(tmp_path / "a.png", 20, shape=(520, 530))
    for name in registry().suites:
        images, said = resolved(with_images(name, [tmp_path / "a.png"], {}))
        assert (images["a.png"].pixels.shape, said) == ((520, 530), []), name


def test_a_crop_of_one_s_own_is_told_once(tmp_path):
    for name, shape in {"a": (20, 40), "b": (40, 40), "small": (8, 8)}.items():
        write_scene(tmp_path / f"frames/{name}.png", 20, shape=shape)
    own = write(tmp_path / "quick.toml", 'crop = [10, 20]\ndatasets = "charts/flat"')
    assert resolved(load_suite(own))[1] == []
    images, [said] = resolved(with_images(own, [tmp_path / "frames"], {}))
    assert images["b.png"].pixels.shape == (10, 20)
    assert "middle 10 rows by 20 columns, 12.5% to 25% of each of 2 images" in said


@pytest.mark.parametrize(
    "images",
    [
        'images = ["frames", {path = "frames/b.npy", bits = 10, black = 23}]',
        'images = [{path = "frames/b.npy"; bits = 10; black = 23}; "frames"]',
        '[[images]]\npath = "frames"\n[[images]]\npath = "frames/b.npy"\nbits = 10\nblack = 23',
    ],
)
def test_an_entry_s_flags_replace_the_shared_ones(tmp_path, images):
    (tmp_path / "frames").mkdir()
    for name in "ab":
        np.save(tmp_path / f"frames/{name}.npy", np.uint16([[523, 1023]]))
    suite = write(tmp_path / "s.toml", f"bits = 12\n{images}\n[read]\nblack = 95{SENSOR}")
    found, _ = resolved(with_images(suite, [], {"bits": 12}))
    assert found.keys() == {"a.npy", "b.npy"}
    assert found["a.npy"].light[0].tolist() == pytest.approx([0.107, 0.232])
    assert found["b.npy"].light[0].tolist() == [0.5, 1]


def test_a_file_may_be_named_twice_and_a_dump_among_pictures_is_no_stray(tmp_path):
    write_scene(tmp_path / "frames/a.png", 20)
    (tmp_path / "frames/b.cam").write_bytes(bytes(range(18)))
    dump = '{{path = "frames/b.cam", shape = [2, 3], page = {}}}'.format
    suite = write(tmp_path / "s.toml", f'bits = 8\nimages = ["frames", {dump(1)}, {dump(3)}]')
    found, said = resolved(load_suite(suite))
    assert (found.keys(), said) == ({"a.png", "b.cam#1", "b.cam#3"}, [])
    assert found["b.cam#3"].pixels.tolist() == [[12, 13, 14], [15, 16, 17]]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('{path = "b", blak = 1}', "entry 2: unknown key 'blak' .did you mean 'black'"),
        ('{path = "b", bits = 40}', "entry 2: bits cannot be 40"),
        ("{bits = 12}", "entry 2: path is missing"),
        ("7", "entry 2: path cannot be 7"),
    ],
)
def test_a_mistake_is_told_with_its_entry(tmp_path, entry, message):
    with pytest.raises(rb.UserError, match=message):
        load_suite(write(tmp_path / "s.toml", f'images = ["a", {entry}]'))

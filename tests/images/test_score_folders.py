"""`score` on folders: partners are found by name, and one bad file costs no other row."""

import csv
import json
import re

import numpy as np
import pytest

import readoutbench as rb
from images.support import noise, png_bytes, tiff_bytes
from readoutbench._images.partners import partners_by_name
from support import cli, mistake, write

IDEAL = noise(7)


def off_by(error):
    """A PNG file whose MSE against the ideal image is the square of `error`."""
    return png_bytes(IDEAL + error, 8)


@pytest.fixture
def score(put, tmp_path):
    """Run the command beside two folders that hold two pairs."""
    put("out/a.png", off_by(1))
    put("out/night/a.png", off_by(5))
    put("ref/a.tif", tiff_bytes(IDEAL))
    put("ref/night/a.png", off_by(3))
    return lambda words, run=cli, **options: run("score", *words.split(), cwd=tmp_path, **options)


def rows_in(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def column(done, key):
    return {row["image"]: row[key] for row in json.loads(done.stdout)}


@pytest.mark.parametrize(
    ("image", "references", "expected"),
    [
        ("a.png", "A.TIF b.png", "A.TIF"),
        ("a.png", "a.png a.tif", "a.png"),
        ("a.png", "a.pgm a.tif", "a.pgm a.tif"),
        ("a.png", "a.fits.gz", "a.fits.gz"),
        ("gain1.5.png", "gain1.tif gain1.5.tif gain1.6.tif", "gain1.5.tif"),
        ("v1.2/a", "a.png v1.3/a v1.2/a.png", "v1.2/a.png"),
        ("a.tif#2", "a.npy#1 a.npy#2 a.png", "a.npy#2"),
        ("run#1.png", "run#1.tif run#2.tif", "run#1.tif"),
    ],
)
def test_partners(image, references, expected):
    first, *others = (rb.Scene(name, load=None) for name in [image, *references.split()])
    assert [each.name for each in partners_by_name([first], others)[image]] == expected.split()


def test_each_pair_gets_a_row_and_the_rest_are_listed(score, put, tmp_path):
    for name in "out/lone.png", "ref/spare.png", "out/=é.png", "ref/=é.png":
        put(name, off_by(0))
    done = score("out -r ref -m mse -o scores.csv")
    assert rows_in(tmp_path / "scores.csv") == [
        {"image": "'=é.png", "reference": "'=é.png", "mse": "0.0", "note": ""},
        {"image": "a.png", "reference": "a.tif", "mse": "1.0", "note": ""},
        {"image": "night/a.png", "reference": "night/a.png", "mse": "4.0", "note": ""},
    ]
    assert "in out have no partner and are left out: lone.png" in done.stderr
    assert "in ref have no partner and are left out: spare.png" in done.stderr
    assert not done.stdout


def test_one_reference_for_a_folder_and_a_folder_for_one_image(score):
    assert column(score("out -r ref/a.tif -m mse --json"), "mse") == {"a.png": 1, "night/a.png": 25}
    done = score("out/a.png -r ref -m mse --json")
    assert column(done, "mse") == {"a.png": 1}
    assert "no partner" not in done.stderr


def test_without_a_reference_the_blind_metrics_are_printed(score):
    done = score("out")
    heading = done.stdout.splitlines()[0].split()
    assert {"image", "ccm", "piqe"} <= set(heading)
    assert "psnr" not in heading
    assert "night/a.png" in done.stdout
    assert done.stderr.count("niqe has no value") == 1


def test_a_metric_without_a_value_leaves_the_rest_of_its_row(score, put):
    put("out/tiny.png", png_bytes(IDEAL[:4], 8))
    put("ref/tiny.png", png_bytes(IDEAL[:4], 8))
    done = score("out -r ref -m ssim mse --json")
    assert (column(done, "ssim")["tiny.png"], column(done, "mse")["tiny.png"]) == (None, 0)
    assert "ssim has no value" in column(done, "note")["tiny.png"]


def test_images_that_fail_lose_no_other_row(score, put, tmp_path):
    for name in "ref/cut.png", "ref/small.png", "out/two.png", "ref/two.pgm", "ref/two.tif":
        put(name, off_by(0))
    put("out/cut.png", off_by(0)[:50])
    put("out/small.png", png_bytes(IDEAL[:4], 8))
    done = score("out -r ref -m mse -o scores.csv", status=2)
    rows = {row["image"]: row for row in rows_in(tmp_path / "scores.csv")}
    assert [row["mse"] for row in rows.values()] == ["1.0", "", "4.0", "", ""]
    for name, cause in ("cut", "damaged"), ("small", "shape"), ("two", "two.pgm or two.tif"):
        assert cause in rows[f"{name}.png"]["note"]
        assert f"error: {name}.png is not scored" in done.stderr


def test_a_plugin_s_metric_that_fails_loses_no_other_row(score, tmp_path):
    source = """
        import readoutbench as rb

        @rb.hookimpl
        def readoutbench_metrics():
            return [rb.Metric(name="odd", compute=lambda t: 1 / (int(t.codes.min()) - 1))]
        """
    write(tmp_path / "odd.py", source)
    done = score("out -m odd --plugin odd.py --json", status=2)
    assert column(done, "odd") == {"a.png": None, "night/a.png": 0.25}


def test_scores_that_cannot_be_written_are_printed(score, tmp_path):
    (tmp_path / "scores.csv").mkdir()
    done = score("out -r ref -m mse -o scores.csv", status=2)
    assert "night/a.png" in done.stdout
    assert "cannot write" in done.stderr


def test_a_table_may_replace_an_earlier_one_but_no_image(score, put, tmp_path):
    for _ in range(2):
        score("out -m hs -o out/scores.csv")
        assert len(rows_in(tmp_path / "out/scores.csv")) == 2
    matrix = put("ref/b.csv", "7,2\n3,9\n")
    assert "is one of the images" in score("out -r ref -o ref/b.csv", run=mistake)
    np.testing.assert_array_equal(rb.load_image(matrix, bits=8).pixels, [[7, 2], [3, 9]])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("out -o scores.xlsx", "allowed: .csv"),
        ("out -r other -o scores.csv", "no name in common"),
        ("out -r missing -o scores.csv", "missing: cannot be opened"),
        ("out --bits 12 -o scores.csv", "--bits 12 is too deep.*no other image"),
    ],
)
def test_a_mistake_gets_one_message_and_keeps_the_earlier_table(score, put, words, cause):
    put("other/z.png", off_by(0))
    earlier = put("scores.csv", "earlier")
    assert re.search(cause, score(words, run=mistake))
    assert earlier.read_text("utf-8") == "earlier"

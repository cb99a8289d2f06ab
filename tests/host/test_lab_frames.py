"""Flats as a lab saves them: in colour, behind filters, with covered lines, under any name."""

import numpy as np
import pytest
from scipy.ndimage import convolve

import readoutbench as rb
from readoutbench._analysis.measured.frame_names import named_dark, setting
from readoutbench._analysis.measured.photon_transfer import fit_sensor
from readoutbench._analysis.measured.sensor_suite import read_series
from readoutbench._images.options import ReadOptions

TRUTH = {"gain": 0.25, "read_noise": 8, "black_level": 100, "prnu": 0.01}
SHAPE = (48, 72)
ELECTRONS = {"dark": 0, "flat1": 2000, "flat2": 5000, "flat3": 9000}
BAYER = np.array([[0.6, 1], [1, 0.4]])


def write(folder, response=1.0, develop=lambda codes: codes, electrons=ELECTRONS):
    """`response` is each pixel's share of the light; with a third axis, each channel's."""
    random = np.random.default_rng(0)
    shape = SHAPE + np.shape(response)[2:]
    response = response * random.normal(1, TRUTH["prnu"], shape)
    for name, light in electrons.items():
        for take in 1, 2:
            charge = random.poisson(light * response) + random.normal(0, 8, shape)
            codes = np.rint(develop(100 + 0.25 * charge)).astype(">u2")
            header = f"P{5 if codes.ndim == 2 else 6} {SHAPE[1]} {SHAPE[0]} 4095\n"
            (folder / f"{name}_{take}.pnm").write_bytes(header.encode() + codes.tobytes())
    return folder


def fit(source):
    return fit_sensor(read_series(source, ReadOptions(bits=12)))


def assert_is_the_sensor(found, *notes):
    assert {key: found.sensor[key] for key in TRUTH} == pytest.approx(TRUTH, rel=0.07)
    said = [note for note in found.notes if "finer steps" not in note]
    assert len(said) == len(notes), said
    assert all(words in note for words, note in zip(notes, said, strict=True)), said


def tiled(tile, cell=1):
    return np.tile(np.kron(tile, np.ones((cell, cell))), SHAPE)[: SHAPE[0], : SHAPE[1]]


@pytest.mark.parametrize(
    ("name", "notes"),
    [("rgb", ["green is measured"]), ("overscan", ["columns 65 to 68"]), ("blackfly", [])],
)
def test_the_reference_flats(reference_data, name, notes):
    found = fit(reference_data / "lab" / f"flats-{name}")
    assert_is_the_sensor(found, *notes)
    assert found.sensor["full_well"] == pytest.approx(14000, rel=0.07)


@pytest.mark.parametrize("is_described", [False, True])
def test_green_is_measured_alone(tmp_path, is_described):
    response = np.full((*SHAPE, 3), [0.5, 1, 0.3])
    response[:2] = 0
    write(tmp_path, response)
    if is_described:
        steps = [
            f"{'b 1 1' if light else 'd 1'}\ni {name}_1.pnm\ni {name}_2.pnm\n"
            for name, light in ELECTRONS.items()
        ]
        (tmp_path / "data.txt").write_text("n 12 72 48\n" + "".join(steps))
    assert_is_the_sensor(fit(tmp_path), "green is measured", "rows 1 to 2")


def test_grey_in_three_channels_is_grey(tmp_path):
    assert_is_the_sensor(fit(write(tmp_path, develop=lambda codes: np.dstack([codes] * 3))))


def test_interpolated_pixels_are_not_believed(tmp_path):
    def green(codes):
        cross = np.array([[0, 1, 0], [1, 4, 1], [0, 1, 0]]) / 4
        return convolve(codes * tiled(np.eye(2)), cross, mode="mirror")

    assert "share their noise" in fit(write(tmp_path, develop=green)).notes[0]
    with pytest.raises(rb.UserError, match="demosaicing"):
        fit(write(tmp_path, develop=lambda codes: np.dstack([codes, green(codes), codes])))


@pytest.mark.parametrize(
    ("tile", "cell", "period"),
    [
        (BAYER, 1, 2),
        (BAYER, 2, 4),
        (BAYER, 3, 6),
        (BAYER, 4, 8),
        ([[1, 0.02], [0.02, 0]], 2, 4),  # under a red lamp
        ([[0.6, 1, 0.4]], 1, 3),
    ],
)
def test_a_mosaic_is_refused_with_its_period(tmp_path, tile, cell, period):
    response = np.roll(tiled(tile, cell), 1, axis=0)
    response[:, 36] = 0  # without this column, the two halves would be out of step
    with pytest.raises(rb.UserError, match=rf"colour mosaic.*img\(1:{period}:end"):
        fit(write(tmp_path, response))


def test_a_faint_mosaic_is_pointed_out(tmp_path):
    (note,) = fit(write(tmp_path, tiled([[0.97, 1], [1, 0.97]], 2))).notes
    assert "repeats every 4 pixels" in note


@pytest.mark.parametrize(
    ("shadows", "named"),
    [
        ([(np.s_[:, :40], 0)], "columns 1 to 40"),
        ([(np.s_[-1], 0), (np.s_[:, 30:34], 0)], "row 48 and columns 31 to 34"),
        ([(np.s_[:3], 0.02), (np.s_[3], 0.5), (np.s_[4], 0.9), (np.s_[-2:], 0)], "1 to 5, 47 to"),
    ],
)
def test_covered_lines_are_left_out(tmp_path, shadows, named):
    response = np.ones(SHAPE)
    for lines, share in shadows:
        response[lines] = share
    assert_is_the_sensor(fit(write(tmp_path, response)), named)


def test_shading_is_no_cover(tmp_path):
    (note,) = fit(write(tmp_path, np.linspace(0.4, 1, SHAPE[1]))).notes
    assert "shading" in note


@pytest.mark.parametrize(
    ("dark", "flat"),
    [
        ("dark_01", "darkroom_01"),
        ("darkframe1", "blackfly_flat1"),
        ("Dark01", "Blackmagic01"),
        ("DARKFRAMES/1", "blackbody/1"),
        ("camDark10ms", "biased10ms"),
        ("masterbias", "vbias2"),
        ("flatdark_1", "flat_1"),
        ("dark_flat_1", "flat_bias_2V"),
        ("BlackFly_black_1", "BlackFly_10ms_1"),
        ("dark_room/dark_1", "dark_room/1"),
        ("bias_2V/Darks/a", "bias_2V/a"),
    ],
)
def test_only_a_whole_word_marks_a_dark(dark, flat):
    assert named_dark([f"{dark}.tif", f"{flat}.tif"]) == {f"{dark}.tif"}


def test_a_dark_and_its_flat_share_a_setting():
    assert setting("DarkRef_1.5ms_1.tif") != setting("flat_15ms_1.tif")
    assert setting("darkframe_1.5ms_1.tif") == setting("Flat1.5ms_2.tif")


def test_the_means_check_the_names(tmp_path):
    write(tmp_path, electrons=ELECTRONS | {"capped": 0})
    assert_is_the_sensor(fit(tmp_path), "not named as dark: capped_1")
    write(tmp_path, electrons={"dark": 200})
    assert "codes darker than dark_1" in fit(tmp_path).notes[0]
    write(tmp_path, electrons={"dark": 7000})
    with pytest.raises(rb.UserError, match="is named as dark, but"):
        fit(tmp_path)

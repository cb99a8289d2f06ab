"""Photon transfer recovers a simulated sensor, and a real one's published figures."""

import json
import shutil

import numpy as np
import pytest
import tifffile

import readoutbench as rb
from readoutbench._analysis.measured.photon_transfer import fit_sensor
from readoutbench._analysis.measured.sensor_suite import read_series
from readoutbench._cli import commands_bench
from readoutbench._images.options import ReadOptions
from readoutbench._suites.suite import load_suite
from support import cli, contents

TRUTH = {
    "full_well": 12000,
    "gain": 0.3,
    "black_level": 40,
    "read_noise": 6,
    "dsnu": 5,
    "column_offsets": 4,
    "prnu": 0.012,
}
SHAPE = (64, 256)
SHARES = (0.05, 0.2, 0.35, 0.5, 0.65, 0.8, 0.94, 1.1)


def pairs(shares=SHARES, **changes):
    """Dark first. A ramp converter rounds down, and so does this."""
    sensor = rb.Sensor(**TRUTH | changes)
    die = rb.expose(np.zeros(SHAPE), sensor, bits=12, seed=1)
    well = sensor.full_well * sensor.gain
    return [
        [die.retake(share * well, take).levels.clip(0, 4095).astype(np.uint16) for take in (1, 2)]
        for share in (0, *shares)
    ]


def save(folder, frames, name=lambda step, take: f"{f'flat{step}' if step else 'dark'}_{take}.tif"):
    for step, pair in enumerate(frames):
        for take, pixels in enumerate(pair, 1):
            (folder / name(step, take)).parent.mkdir(parents=True, exist_ok=True)
            tifffile.imwrite(folder / name(step, take), pixels)
    return folder


def describe(folder):
    lines = ["# Müller's bench", "v 3.0", f"n 12 {SHAPE[1]} {SHAPE[0]}"]
    for step in range(1, len(SHARES) + 1):
        lines += [f"b 1000000.0 {step}00.0", *(f"i .\\flat{step}_{take}.tif" for take in (1, 2))]
    return "\n".join([*lines, "d 1000000.0", "i dark_1.tif", "i dark_2.tif", ""])


def fit(source, **options):
    return fit_sensor(read_series(source, ReadOptions(**{"bits": 12} | options)))


def command(source, out, **flags):
    commands_bench.fit_sensor(source, out=out, read_options={"bits": 12}, **flags)


@pytest.fixture(scope="module")
def frames():
    return pairs()


@pytest.fixture
def folder(tmp_path, frames):
    return save(tmp_path / "frames", frames)


def test_a_real_ccd_agrees_with_the_emva1288_package(reference_data):
    found = fit(reference_data / "emva", bits=None)
    reference = {"gain": 0.2812, "black_level": 14.74, "read_noise": 10.87, "full_well": 14319}
    assert found.sensor == pytest.approx(reference | {"prnu": 0.00257}, rel=0.03)
    assert found.others["dark_noise_codes"] == pytest.approx(3.071, rel=0.03)
    assert "dsnu" in found.not_measured
    assert not found.notes


def test_a_simulated_sensor_is_recovered(folder):
    found = fit(folder)
    measured = dict(found.sensor)
    # 256 columns give their spread to 4%; saturation is the last flat that has all its noise.
    assert measured.pop("column_offsets") == pytest.approx(4, rel=0.12)
    assert measured.pop("full_well") == pytest.approx(0.94 * 12000, rel=0.03)
    assert measured == pytest.approx({key: TRUTH[key] for key in measured}, rel=0.03)
    assert len(measured) == 5
    assert ["finer steps" in note for note in found.notes] == [True]


@pytest.mark.parametrize(
    "name",
    [
        lambda step, take: f"img{(2 * step + take) * 7 % 19}.tif",
        lambda step, take: f"{f'Flats/{step} ms' if step else 'Darks'}/shot ({take}).tif",
        lambda step, take: f"take{take}_{step or 'dark'}.tif",
    ],
    ids=["shuffled", "folders", "take-first"],
)
def test_names_do_not_change_the_fit(tmp_path, folder, frames, name):
    found = fit(save(tmp_path / "other", frames, name))
    assert found.sensor == pytest.approx(fit(folder).sensor)
    assert any("taken as dark" in note for note in found.notes) == name(0, 1).startswith("img")


def test_each_flat_gets_the_dark_of_its_name(tmp_path):
    frames = pairs(SHARES[:2])
    for step in 1, 2:
        shifted = [[frame + 10 * step for frame in frames[which]] for which in (0, step)]
        save(
            tmp_path, shifted, lambda lit, take, s=step: f"{('dark', 'flat')[lit]}{s}ms_{take}.tif"
        )
    flats = read_series(tmp_path, ReadOptions(bits=12)).flats
    assert [dark.names[0] for _, dark in flats] == ["dark1ms_1.tif", "dark2ms_1.tif"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_descriptor_gives_the_same_fit(folder, encoding):
    expected = fit(folder).sensor
    (folder / "Data.TXT").write_text(describe(folder), encoding=encoding, newline="\r\n")
    assert fit(folder, bits=None).sensor == pytest.approx(expected)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("dark_2", "dark_9", "1 of its 18 images are missing, such as dark_9.tif"),
        ("dark_2", "dark_1", "line 28: measuring noise needs two frames"),
        ("d 1000000.0", "d 5.0", "line 4: no dark frames have this exposure"),
        ("n 12 256", "n 12 255", "is 64x255 at 12 bits, but"),
        ("b 1000000.0 200.0", "b 1 ms 200", "line 7: cannot read"),
    ],
)
def test_a_faulty_descriptor(folder, old, new, message):
    (folder / "data.txt").write_text(describe(folder).replace(old, new), encoding="utf-8")
    with pytest.raises(rb.UserError, match=message):
        fit(folder / "data.txt")


def test_what_is_not_there_is_not_measured(tmp_path):
    quiet = {"dsnu": 0, "column_offsets": 0, "prnu": 0, "read_noise": 0.5}
    found = fit(save(tmp_path, pairs(SHARES[:4], black_level=40.5, **quiet)))
    assert {*quiet, "full_well", "dark_current"} < found.not_measured.keys()
    assert found.sensor.keys() == {"gain", "black_level", "read_noise", "full_well"}
    assert found.sensor["full_well"] == pytest.approx((4095 - 40) / 0.3, rel=0.03)


def test_doubtful_frames_are_named(tmp_path):
    frames = pairs(black_level=0)
    shading = np.linspace(0.9, 1, SHAPE[1])
    save(tmp_path, [[(frame * shading).astype(np.uint16) for frame in pair] for pair in frames])
    (tmp_path / "flat2_2.tif").unlink()
    notes = " ".join(fit(tmp_path).notes)
    assert all(words in notes for words in ("mean: flat2_1.tif", "clipped at 0", "shading"))


def test_frames_that_would_mislead_are_refused(tmp_path, folder, frames):
    mosaic = np.tile([[1, 0.6], [0.6, 0.4]], (32, 128))
    coloured = [frames[0], *([(f * mosaic + 30).astype(np.uint16) for f in p] for p in frames[1:])]
    with pytest.raises(rb.UserError, match="colour mosaic"):
        fit(save(tmp_path / "bayer", coloured))
    with pytest.raises(rb.UserError, match="two levels or more"):
        fit(save(tmp_path / "few", frames[:2]))
    shutil.copy(folder / "flat2_1.tif", folder / "flat2_2.tif")
    with pytest.raises(rb.UserError, match="are copies"):
        fit(folder)


def test_the_command_writes_a_suite_and_its_plot(tmp_path, frames):
    source = save(tmp_path / "Jörg's [1] #2", frames)
    out = tmp_path / "chip.toml"
    printed = json.loads(cli("fit-sensor", source, "-o", out, "--bits", 12, "--json").stdout)
    suite = load_suite(out)
    assert (suite.bits, suite.datasets) == (12, ["photos"])
    assert source.name in suite.description
    assert suite.sensor.model_dump(exclude_unset=True) == pytest.approx(printed["sensor"], rel=1e-4)
    assert printed["stacks"][0]["frames"] == ["dark_1.tif", "dark_2.tif"]
    assert (tmp_path / "chip-photon-transfer.png").read_bytes().startswith(b"\x89PNG")


def test_no_edit_and_no_frame_is_overwritten(folder):
    out = folder / "chip.toml"
    command(folder, out)
    extended = out.read_text(encoding="utf-8") + "\n[overheads]\njump_cost = 2\n"
    out.write_text(extended, encoding="utf-8")
    command(folder, out)  # with its own plot among the frames
    assert out.read_text(encoding="utf-8") == extended
    out.write_text(extended.replace("photos", "charts"), encoding="utf-8")
    before = contents(folder)
    with pytest.raises(rb.UserError, match="exists and differs"):
        command(folder, out)
    with pytest.raises(rb.UserError, match="among the frames"):
        command(folder, folder / "new.toml", plot=folder / "dark_1.png")
    with pytest.raises(rb.UserError, match=r"ends in \.toml"):
        command(folder, folder / "dark_1.tif")
    assert contents(folder) == before

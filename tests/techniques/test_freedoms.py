"""What every converter of a kind may do: stop early, read true middles, or step coarsely."""

import numpy as np
import pytest

import readoutbench as rb
from readoutbench._plugins.registry import registry
from readoutbench._plugins.sweeps import declared_sweep, usable_settings
from readoutbench._referee.technique import controller_of

EVERY_CODE = np.arange(256, dtype=np.uint8)[None]
KINDS = dict(registry().techniques.items())
RAMPS = [n for n, kind in KINDS.items() if controller_of(kind) == "drive_ramp" and n != "ssr"]
COLUMNS = [name for name, kind in KINDS.items() if controller_of(kind) == "drive_column"]


def swept(name, pixels):
    kind, chip = KINDS[name], rb.Chip(bits=8)
    usable = [each for each in declared_sweep(kind, chip) if not kind(**each).objection(chip)]
    return [rb.convert(pixels, name, **each) for each in usable]


@pytest.mark.parametrize("name", RAMPS)
def test_every_swept_ramp_stops_after_the_last_column(name):
    dark, with_a_lamp = (swept(name, np.array([[0, 0, last]], np.uint8)) for last in (0, 255))
    assert all(a.cycles[0] < b.cycles[0] for a, b in zip(dark, with_a_lamp, strict=True))


@pytest.mark.parametrize(
    "name", [name for name in RAMPS if "early_stop" in KINDS[name].model_fields]
)
def test_stopping_early_changes_no_code_and_is_off_by_default(name):
    pixels = np.random.default_rng(0).normal(60, 9, (12, 80)).astype(np.uint8)
    papers, stopping = rb.convert(pixels, name), rb.convert(pixels, name, early_stop=True)
    assert np.array_equal(papers.codes, stopping.codes)
    assert (stopping.cycles < papers.cycles).all()


def test_without_fall_backs_asslar_reads_what_the_accelerated_ramp_reads():
    asslar = rb.convert(EVERY_CODE, "asslar", main_snm=1, threshold=256, true_middles=True)
    assert np.array_equal(asslar.codes, rb.convert(EVERY_CODE, "ar:snm=1,reconstruct=middle").codes)


@pytest.mark.parametrize("name", COLUMNS)
def test_every_column_converter_can_trade_quality_for_speed(name):
    results = swept(name, EVERY_CODE.repeat(64, axis=0))
    errors = [np.abs(each.codes[0] * 1.0 - EVERY_CODE).max() for each in results]
    finest, close = (
        max(each.speedup for each, error in zip(results, errors, strict=True) if error <= most)
        for most in (min(errors), 8)
    )
    assert close > 1.2 * finest


@pytest.mark.parametrize(
    ("spec", "clocks"),
    [
        ("two-step:lsb=4,coarse_bits=3,overlap=false", 8 + 8),
        ("drss:lsb=4", 1 + 32),
        ("mrss:lsb=4,ramp_count=4", 4 + 16),
        ("smsr:lsb=4,ramp_count=4", 4 + 16),
        ("mrms:lsb=4,ramp_count=4,snm=0.01", 4 + 16),
        ("dual-gain:lsb=4,ratio=1", 1 + 64),
        ("time-stretched:lsb=4,stretch=8", 8 + 8),
        ("tdc-interpolated:lsb=4,calibrate=false", 8),
        ("sar:dropped_bits=2", 6),
        ("ss-sar:dropped_bits=2,ramp_bits=2", 4 + 4),
        ("sar-ss:dropped_bits=2,sar_bits=4", 4 + 4),
        ("predictive-sar:dropped_bits=2", 2 + 6),
        # One row pays for filling the whole pipeline.
        ("cyclic-cyclic:dropped_bits=2,first_bits=3", 2 * 3),
        ("cyclic-cyclic-sar:dropped_bits=2,first_bits=2,last_bits=2", 3 * 2),
    ],
)
def test_with_a_finest_step_of_four_each_is_the_six_bit_quantiser(spec, clocks):
    result = rb.convert(EVERY_CODE, spec)
    assert np.array_equal(result.codes, EVERY_CODE // 4 * 4 + 2)
    assert result.cycles[0] == clocks


def test_compare_keeps_to_the_papers_circuits():
    scenes = rb.load_dataset("charts/dark")
    for rival in "asslar", "sar":
        [settings] = rb.compare("ar", rival, scenes=scenes).scenes["settings"]
        assert not any(key in settings for key in KINDS[rival].beyond_paper)


@pytest.mark.parametrize("samples", [1, 3, 16])
def test_folding_cyclic_is_exact_without_noise(samples):
    result = rb.convert(EVERY_CODE, "folding-cyclic", samples=samples)
    assert np.array_equal(result.codes, EVERY_CODE)
    assert result.events["samples"] == samples


@pytest.mark.parametrize("samples", [1, 4, 16])
def test_folding_cyclic_lowers_the_read_noise_by_the_root_of_its_samples(samples):
    frame = rb.expose(np.full((64, 256), 0.1), "low-light")
    result = rb.convert(frame, "folding-cyclic", samples=samples, cycles=13)
    assert result.cycles[0] == samples + 13
    noise = rb.score("read-noise", result, reference=frame)
    assert noise == pytest.approx(4.5 / samples**0.5, rel=0.04)


@pytest.mark.parametrize(("bits", "mismatch"), [(5, 0), (12, 2.5), (16, 2.5)])
@pytest.mark.parametrize(
    "sensor",
    [None, *(rb.Sensor(full_well=6e3, read_noise=4, exposure=each) for each in (0.01, 0.9))],
    ids=["image", "dim", "bright"],
)
def test_every_sweep_is_within_its_limit_and_its_bounds(bits, mismatch, sensor):
    chip = rb.Chip(bits=bits, sensor=sensor, circuit=rb.Circuit(reference_mismatch=mismatch))
    for name in RAMPS + COLUMNS:
        labels, _ = usable_settings(KINDS[name], declared_sweep(KINDS[name], chip), chip)
        assert len(labels) > 1, name

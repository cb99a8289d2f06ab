"""Figures of Kłosowski et al. (CDS and gain correction) and Yang et al. (floating point)."""

import numpy as np
import pytest

import readoutbench as rb
from readoutbench_techniques.pixel_counter import count_down, count_up

PULSES = np.arange(512)
A_STEP = 1.51  # dB, of the wedge that measures the dynamic range


def counted(**settings):
    return rb.convert([PULSES], "pixel-cds-gc", bits=9, **settings).codes[0].astype(int)


def test_the_lfsr_has_511_states_and_runs_backwards():
    states = [0b111111111]
    for _ in range(511):
        states.append(count_up(states[-1]))
    assert len(set(states)) == 511
    assert states[-1] == states[0]
    assert [count_down(state) for state in states[1:]] == states[:-1]


def test_the_counter_returns_each_of_its_states_and_then_wraps():
    assert rb.convert([PULSES], "pixel-cds", bits=9).codes[0].tolist() == [*range(511), 0]


def test_an_overdriven_pixel_turns_dark():
    frame = rb.expose(np.full((8, 8), 1.35), "pixel-9")
    assert frame.codes.min() > 500
    assert np.median(rb.convert(frame, "pixel-cds").codes) < 50


def test_clocks_are_per_frame():
    few, many = (rb.convert(np.ones((rows, 4)), "pixel-cds", bits=9) for rows in (2, 200))
    assert few.cycles.sum() == pytest.approx(many.cycles.sum())
    assert many.speedup == pytest.approx(100 * few.speedup)


def test_a_deeper_converter_is_refused_with_the_reason():
    with pytest.raises(rb.UserError, match="counter has 9 bits"):
        rb.convert([[1]], "pixel-cds", bits=10)


def test_pulse_blocking():
    passed = counted(coefficient=341)
    assert (passed[511], passed[26]) == (341, 17)
    inl = [np.abs(counted(coefficient=c) - PULSES * c / 511)[:-1].max() for c in range(512)]
    assert inl[341] == pytest.approx(1.44, abs=0.005)
    assert inl[341] == pytest.approx(max(inl))
    assert inl[511] == 0


def test_gain_correction_flattens_a_field_that_it_was_not_calibrated_on():
    die = rb.expose(np.zeros((64, 64)), "pixel-9")

    def spread(spec):
        return np.mean(
            [rb.convert(die.retake(390, take), spec).codes for take in range(32)], 0
        ).std()

    assert spread("pixel-cds:cds=false") == pytest.approx(14, rel=0.1)
    assert spread("pixel-cds") == pytest.approx(7, rel=0.1)
    assert 0.5 < spread("pixel-cds-gc:correction_bits=6") < 1.5
    assert spread("pixel-cds-gc:correction_bits=4") > 4  # 3% of reach is too little


def test_table_1_of_the_floating_point_paper():
    levels = np.array([[0.9, 0.3, 0.09]]) * 16
    linear = rb.convert(levels, "floating-point", bits=4, mantissa_bits=2).codes[0]
    packed = rb.convert(levels, "floating-point", bits=4, mantissa_bits=2, output="float").codes[0]
    assert linear.tolist() == [0b1111, 0b0101, 0b0001]
    assert [divmod(word, 4) for word in packed.tolist()] == [(2, 0b11), (1, 0b10), (0, 0b01)]


@pytest.mark.parametrize("bits_per_sample", [1, 3])
def test_floating_point_keeps_8_significant_bits_over_65536_to_1(bits_per_sample):
    light = np.arange(65536)
    result = rb.convert([light], "floating-point", bits=16, bits_per_sample=bits_per_sample)
    dropped = np.maximum(np.frexp(light)[1] - 8, 0)
    assert np.array_equal(result.codes[0], light | (1 << dropped) - 1)


def test_noise_calls_for_more_bits_a_sample():
    frame = rb.expose(np.linspace(0.001, 0.003, 4096).reshape(64, 64), "hdr")
    truth = np.linspace(0.001, 0.003, 4096).reshape(64, 64) * 0.9 * 65536
    one, three = (rb.convert(frame, "floating-point", bits_per_sample=n) for n in (1, 3))
    assert np.std(three.codes - truth) < 1 < 10 < np.std(one.codes - truth)
    assert three.speedup < one.speedup


def dynamic_range(spec):
    """The sensor's read noise is far below a step of these ramps."""
    sensor = rb.Sensor(full_well=1e7, read_noise=1, doublings=6)
    frame = rb.expose(np.zeros((64, 128)), sensor, bits=16)
    trial = rb.Trial(
        codes=frame.codes, bits=16, frame=frame, convert=lambda each: rb.convert(each, spec).codes
    )
    return rb.find_metric("dr").compute(trial)


# A ramp of 6 bits tells a level from one an octave darker down to its first step, and so spans 2^6.
@pytest.mark.parametrize("ticks", [4, 16, 64])
def test_m_ticks_extend_the_range_m_times(ticks):
    found = dynamic_range(f"time-to-saturation:ramp_bits=6,ticks={ticks},exposure={ticks}")
    assert found == pytest.approx(20 * np.log10(2**6 * ticks), abs=A_STEP)


@pytest.mark.parametrize("bits", [1, 3, 5])
def test_a_counter_of_c_bits_extends_the_range_2_to_the_c_times(bits):
    found = dynamic_range(f"self-reset:ramp_bits=6,counter_bits={bits},exposure=64")
    assert found == pytest.approx(20 * np.log10(2**6 * 2**bits), abs=A_STEP)

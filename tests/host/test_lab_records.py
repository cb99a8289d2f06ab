"""Records as a lab saves them: with times, radixes, remarks and several readings a line."""

import numpy as np
import pytest
import scipy.io

import readoutbench as rb
from readoutbench._analysis.measured.record import measure_record

BITS = 6
WIDTHS = np.ones(64)
WIDTHS[[9, 10, 31, 32, 50]] = 0.5, 1.5, 1.9, 0.1, 0
EDGES = np.cumsum(WIDTHS)[:-1]
TRUE_DNL = WIDTHS[1:-1] / WIDTHS[1:-1].mean() - 1
N = np.arange(1200)


def flawed(levels):
    return np.searchsorted(EDGES, levels)


def tone(times, frequency=0.031731):
    """From an ideal converter of 8 bits."""
    return np.floor(128 + 125.3 * np.sin(2 * np.pi * frequency * times + 0.4)).astype(int)


TONE = tone(N)
COUNTS = np.rint(500 * WIDTHS).astype(int) + 1500 * np.isin(np.arange(64), [0, 63])


def table(head, form, *columns, shuffled=False):
    lines = [form.format(*row) for row in zip(*columns, strict=True)]
    order = np.random.default_rng(0).permutation(lines) if shuffled else lines
    return "\n".join([*[head] * bool(head), *order]) + "\n"


@pytest.fixture
def measure(tmp_path):
    def of(text, bits=8, **flags):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        return measure_record(tmp_path / "a.csv", bits=bits, **flags)

    return of


def assert_true_widths(found, within=1e-3):
    np.testing.assert_allclose(found.curves["dnl"], TRUE_DNL, atol=within)
    np.testing.assert_allclose(found.curves["inl"], np.cumsum(TRUE_DNL), atol=within)
    assert found.figures()["missing_codes"] == 1


def assert_ideal(found):
    assert found.dynamic["enob"] == pytest.approx(8, abs=0.06)


FAULTS = {"dnl_min": -0.9, "dnl_max": 0.9, "inl_max": 0.9}


@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [
        ("lost-sample", {"bits": 12}, {"enob": 12}),
        ("uneven-time", {"bits": 8}, {"enob": 8}),
        ("ila", {"bits": 12}, {"enob": 12}),
        ("ila-hex", {"bits": 12, "variable": "adc[11:0]"}, {"enob": 12}),
        ("changes-only", {"bits": 6}, FAULTS),
        ("counts-by-size", {"bits": 6, "kind": "ramp-histogram", "variable": "count"}, FAULTS),
    ],
)
def test_the_reference_records(reference_data, name, flags, expected):
    figures = measure_record(reference_data / "lab" / f"{name}.csv", **flags).figures()
    within = 0.06 if "enob" in expected else 1e-6
    assert {key: figures[key] for key in expected} == pytest.approx(expected, abs=within)


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize(
    ("head", "form", "scale"),
    [
        ("", "{},{}", 1),
        ("code;Zeit in s", "{1};{0:.7f}", 1e-6 / 3),
        ("Time,Data", "{:g} ns,{}", 12.5),
        ("# t dout", "{:.9e} {}", 1e-8),
    ],
)
def test_lost_samples(measure, head, form, scale, shuffled):
    kept = np.delete(N, [300, *range(700, 720)])
    found = measure(table(head, form, kept * scale, tone(kept, 0.41731), shuffled=shuffled))
    assert_ideal(found)
    assert found.samples == len(kept)
    assert any("21 lost samples" in note for note in found.notes)


def test_a_counter_that_overflows(measure):
    kept = np.delete(N, 300)
    for counter in kept % 256, (kept + 65000) % 65536:
        assert_ideal(measure(table("index,code", "{},{}", counter, tone(kept))))


def test_times_that_cannot_be_read_are_named(measure):
    with pytest.warns(rb.ReadoutWarning, match="column Time holds no plain numbers"):
        measure(table("Time,code", "3 May 12:00:00.{:04d},{}", N, TONE))


def test_a_lost_sample_without_times_is_suspected(measure):
    assert (
        "samples are lost" in measure(table("", "{}", np.delete(TONE, 600)), kind="sine").notes[-1]
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_sine_at_random_times(measure, seed):
    random = np.random.default_rng(seed)
    times, frequency = np.cumsum(random.exponential(1, 2000)), random.uniform(0.003, 0.4)
    text = table("time,code", "{:.12g},{}", times * 1e-9, tone(times, frequency), shuffled=seed % 2)
    assert_ideal(measure(text))


def test_times_that_are_not_the_samples_do_no_harm(measure):
    expected = measure(table("", "{}", TONE)).figures()
    stamps = 1.7e9 + np.cumsum(np.random.default_rng(0).exponential(1e-3, len(N)))
    assert measure(table("timestamp,code", "{:.6f},{}", stamps, TONE)).figures() == expected
    assert measure(table("time,code", "{:.6f},{}", N / 3e6, TONE)).figures() == expected
    ramp = flawed(np.linspace(-1, 64, len(N)))
    expected = measure(table("", "{}", ramp), BITS).figures()
    assert measure(table("time,code", "{:.6f},{}", N / 3e6, ramp), BITS).figures() == expected
    assert measure(table("time,dac,adc", "{},{},{}", stamps, N, ramp), BITS).figures() == expected


@pytest.mark.parametrize("frequency", [0.00021731, 0.0031731])
def test_a_sine_with_a_line_for_each_change(measure, frequency):
    codes = tone(np.arange(round(4 / frequency)), frequency)
    changes = np.flatnonzero(np.diff(codes, prepend=-1))
    assert_ideal(measure(table("time,code", "{:.9f},{}", changes * 2e-8, codes[changes])))


def test_a_sine_at_a_simulators_steps(measure):
    """It starts with short steps again after each change."""
    changes = np.flatnonzero(np.diff(tone(np.arange(50000), 6.1e-5)))
    times = np.unique(changes[:, None] + [0, 1, 2, 3, 5])
    assert_ideal(measure(table("time,code", "{},{}", times, tone(times, 6.1e-5))))


def test_codes_that_are_held_between_conversions(measure):
    assert_ideal(measure(table("", "{}", np.repeat(TONE, 3))))
    times = np.sort(np.r_[N + 0.01, np.random.default_rng(0).uniform(0, len(N), 2000)])
    assert_ideal(measure(table("time,code", "{:.9f},{}", times, tone(np.floor(times)))))


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize(
    ("head", "form", "scale"),
    [
        ("Time [s],Value", "{:.9f},0x{:02X}", 1e-3),
        ("t code", "{:.0f} {}", 1e4),
        ("", "{:.3f},{}", 1),
    ],
)
def test_a_ramp_with_a_line_for_each_change(measure, head, form, scale, shuffled):
    codes = np.flatnonzero(WIDTHS)
    times = scale * np.r_[0, EDGES][codes]
    assert_true_widths(measure(table(head, form, times, codes, shuffled=shuffled), BITS))


def test_changes_that_come_almost_evenly(measure):
    times = np.arange(64.0) + 0.2 * (np.arange(64) == 20)
    figures = measure(table("", "{:.3f},{}", times, range(64)), BITS).figures()
    assert (figures["dnl_min"], figures["dnl_max"]) == pytest.approx((-0.2, 0.2))


def test_a_ramp_at_a_simulators_steps(measure):
    """It takes long steps, and short ones about each change."""
    times = np.sort(np.r_[np.arange(-3, 67, 0.7) + 0.013, EDGES - 1e-4, EDGES + 1e-4])
    assert_true_widths(measure(table("time,code", "{:.7f}u,{}", times + 3, flawed(times)), BITS))


def test_a_ramp_with_lost_samples(measure):
    def without(lost):
        kept = np.delete(np.arange(6600), lost)
        return measure(table("n,code", "{},{}", kept, flawed(kept / 100 - 1.005)), BITS)

    assert_true_widths(without(np.s_[2020:2080]))
    assert "dnl" in without(np.s_[2020:2180]).not_measured


@pytest.mark.parametrize(
    ("head", "form", "variable"),
    [
        ("", "{0},{1}", None),
        ("", "{1},{0}", "1"),
        ("rank,hits,bin", "{2},{1},{0}", None),
        ("code,count,share,total", "0x{0:x},{1},0.{1},{3}", None),
        ("", "{2},{0},{1}", None),
    ],
)
def test_a_histogram_in_any_order(measure, head, form, variable):
    codes = np.argsort(-COUNTS)[:-1]
    text = table(head, form, codes, COUNTS[codes], range(63), np.cumsum(COUNTS[codes]))
    assert_true_widths(measure(text, BITS, kind="ramp-histogram", variable=variable))


def test_codes_alone_are_no_histogram(measure):
    with pytest.raises(rb.UserError, match="no counts"):
        measure(table("", "{}", range(64), shuffled=True), BITS, kind="ramp-histogram")


def test_the_counts_of_a_code_add_up(measure):
    codes, part = np.arange(64), COUNTS // (2 + np.arange(64) % 3)
    twice = table("", "{},{}", np.r_[codes, codes], np.r_[part, COUNTS - part])
    assert_true_widths(measure(twice, BITS, kind="ramp-histogram"))
    beside = table("code,a,b", "{},{},{}", codes, part, COUNTS - part)
    assert_true_widths(measure(beside, BITS, kind="ramp-histogram", variable="a,b"))


def test_times_and_codes_in_other_mat_variables(tmp_path):
    path, kept, codes = tmp_path / "a.mat", np.delete(N, 300), np.argsort(COUNTS)
    scipy.io.savemat(path, {"t": kept * 1e-6, "dout": tone(kept), "fs": 1e6})
    assert_ideal(measure_record(path, bits=8))
    scipy.io.savemat(path, {"codes": codes, "h": COUNTS[codes]})
    assert_true_widths(measure_record(path, bits=BITS, kind="ramp-histogram", variable="h"))


@pytest.mark.parametrize(
    ("head", "form", "variable"),
    [
        ("Chip,B2\ntime,code\ns,LSB", "{0}e-6,{1}", "code"),
        ("Nummer;Wert\nlaufend;Stufen", "{0};{1}", "Wert"),
        ("n;vin;adc\n-;(V);", "{0};0,{1};{1}", "adc"),
        ("Sample,TRIGGER,d[7:0]\nRadix - UNSIGNED,HEX,HEX", "{0},{2},{1:02x}", None),
        ("n,d[7:0]\nRadix - HEX,OCTAL", "{0:x},{1:o}", "d"),
        ("n,d\nUNSIGNED,BINARY", "{0},{1:b}", None),
        ("adc", "{1:02X}", None),
        ("", "{1:08b}", None),
        ("", "{0} ns 8'h{1:x}", None),
        ("", "{1:02X}h", None),
        ("n,status,code", "{0},{3},{1}", None),
        ("n,code,temperature", "{0},{1},{4}", "code"),
        ("n,code,remark", "{0},{1}{5}", None),
        ("", "2024-05-03 12:00:00,{1}", None),
    ],
)
def test_what_stands_around_the_codes(measure, head, form, variable):
    status = np.where(N % 50, "ok", "over range")
    temperature = np.where(N % 7, (20 + N % 3).astype(str), np.where(N % 2, "", "n/a"))
    remark = np.where(N % 100, "", ",lid opened at 12")
    text = table(head, form, N, TONE, (N == 5) * 1, status, temperature, remark)
    expected = measure(table("", "{}", TONE)).figures()
    assert measure(text, variable=variable).figures() == expected


def test_codes_may_be_headed_as_a_counter_is(measure):
    assert_ideal(measure(table("n", "{}", TONE)))
    assert_ideal(measure(table("step,n", "{},{}", N, TONE)))


def test_a_stated_radix_holds_for_plain_digits(measure):
    text = table("code,count\nHEX,UNSIGNED", "{},{}", range(10, 20), [900, *[500] * 8, 900])
    figures = measure(text, kind="ramp-histogram").figures()
    assert (figures["first_code"], figures["last_code"]) == (0x11, 0x18)


@pytest.mark.parametrize("word", [1 << 8, 1 << 16])
def test_hexadecimal_words_may_be_signed(measure, word):
    expected = measure(table("", "{}", TONE - 128)).figures()
    assert measure(table("", "{:x}", (TONE - 128) % word)).figures() == expected


@pytest.mark.parametrize(
    ("line", "message"),
    [("9,12a", "line 11 holds '12a'"), (",7", "line 11 holds ''"), ("x9,7", "line 11 holds 'x9'")],
)
def test_a_fault_in_a_column_that_is_used(measure, line, message):
    text = table("n,code", "{},{}", N, TONE).replace(f"\n9,{TONE[9]}\n", f"\n{line}\n")
    with pytest.raises(rb.UserError, match=message):
        measure(text)


def test_an_empty_cell_is_a_lost_sample(measure):
    text = table("n,code", "{},{}", N, TONE).replace(f"\n9,{TONE[9]}\n", "\n9,\n")
    with pytest.warns(rb.ReadoutWarning, match="line 11 holds no sample"):
        assert_ideal(measure(text))


def readings(head, matrix, first=None):
    lines = [",".join(map(str, row)) for row in matrix]
    return table(head, "{}", lines) if first is None else table(head, "{},{}", first, lines)


@pytest.mark.parametrize(
    ("head", "count", "is_labelled", "variable"),
    [
        ("", 4, False, None),
        ("vin,reading 1,reading 2", 2, True, None),
        ("vin,a,b,c", 3, True, "2:end"),
    ],
)
def test_readings_of_one_level_are_pooled(measure, head, count, is_labelled, variable):
    levels = np.arange(-3.95, 67, 0.1)
    matrix = flawed(levels[:, None] + np.random.default_rng(0).uniform(-0.04, 0.04, (710, count)))
    text = readings(head, matrix, levels.round(2) if is_labelled else None)
    found = measure(text, BITS, variable=variable)
    assert_true_widths(found)
    assert found.samples == matrix.size
    assert "pooled" in found.notes[0]


@pytest.mark.parametrize("order", ["C", "F"])
def test_a_record_that_is_folded_into_a_table(measure, order):
    for codes, bits in (TONE, 8), (flawed(np.linspace(-1, 64, len(N))), BITS):
        expected = measure(table("", "{}", codes), bits).figures()
        found = measure(readings("", codes.reshape(-1, 16, order=order)), bits, variable="1:16")
        assert found.figures() == expected


def test_lines_of_readings_in_any_order(measure):
    levels = np.random.default_rng(0).permutation(np.arange(-3.95, 67, 0.1))
    text = readings("vin,r1,r2,r3", np.column_stack([flawed(levels)] * 3), levels)
    assert_true_widths(measure(text, BITS, kind="ramp"))


def test_more_readings_than_levels(measure):
    levels = np.arange(-0.875, 9, 0.25)
    matrix = np.repeat(np.floor(levels).clip(0, 7).astype(int), 50).reshape(-1, 50)
    found = measure(readings("", matrix, levels), 4, kind="ramp")
    assert (found.samples, found.figures()["dnl_max"]) == (2000, 0)


def test_readings_of_one_instant(measure):
    assert_ideal(measure(readings("t,r1,r2,r3", np.column_stack([TONE] * 3), N * 1e-6)))


@pytest.mark.parametrize(
    ("head", "columns", "message"),
    [
        ("ch1,ch2,ch3", [TONE] * 3, "which column"),
        ("", [TONE, tone(N + 0.1), tone(N + 0.15)], "one sine"),
        ("", [N // 20, N // 20 + 2, N // 20], "2 codes apart"),
    ],
)
def test_different_converters_are_not_pooled(measure, head, columns, message):
    with pytest.raises(rb.UserError, match=message):
        measure(readings(head, np.column_stack(columns)))

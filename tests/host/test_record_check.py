"""Records that hold more than their samples, and the check that codes follow one ramp or sine."""

import re

import numpy as np
import pytest

import readoutbench as rb
from readoutbench._analysis.measured.record import measure_record

N = np.arange(5200)
RAMP = np.linspace(-2, 258, len(N)).clip(0, 255).astype(int)
SINE = np.floor(128 + 125.3 * np.sin(0.19937 * N + 0.4)).astype(int)


def lines(head, form, *columns):
    return [*head.splitlines(), *(form.format(*row) for row in zip(*columns, strict=True))]


@pytest.fixture
def measure(tmp_path):
    def of(record, bits=8, **flags):
        path = tmp_path / "record.txt"
        path.write_text("\n".join(map(str, record)) + "\n", encoding="utf-8")
        return measure_record(path, bits=bits, **flags)

    return of


def lines_named_in(message):
    return [int(number) for number in re.findall(r"line (\d+)", str(message))]


@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [
        ("code_and_temperature.csv", {"kind": "ramp"}, {"first_code": 1, "last_code": 254}),
        ("stale_first.txt", {}, {"inl_min": -0.73, "missing_codes": 1}),
        ("logic2_spi.csv", {"bits": 12, "variable": "miso"}, {"enob": 10.409}),
        ("ngspice_print.txt", {}, {"enob": 8.002}),
        ("viva_ragged.csv", {"variable": "2"}, {"enob": 7.182}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*no sample")
def test_everyday_records_that_are_measured(reference_data, name, flags, expected):
    figures = measure_record(reference_data / "everyday" / name, **{"bits": 8} | flags).figures()
    within = 1e-3 if "enob" in expected else 5e-3
    assert {key: figures[key] for key in expected} == pytest.approx(expected, abs=within)


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("channel_rows.csv", {}, "column Channel shows 2 converters"),
        ("two_bytes.csv", {"bits": 9, "kind": "ramp", "variable": "MISO"}, "one ramp near line"),
        ("left_justified.txt", {"bits": 12}, "are multiples of 16"),
        ("ltspice_steps.txt", {}, "several runs.*line 1564"),
    ],
)
def test_everyday_records_that_are_refused(reference_data, name, flags, message):
    with pytest.raises(rb.UserError, match=message):
        measure_record(reference_data / "everyday" / name, **{"bits": 8} | flags)


@pytest.mark.parametrize("head", ["code,temp", "ADC out,supply", "dout[7:0],status"])
@pytest.mark.parametrize("codes", [np.arange(256), RAMP], ids=["once", "often"])
def test_the_column_that_is_headed_as_codes_is_taken(measure, head, codes):
    found = measure(lines(head, "{},{}", codes, 20 + codes // 40), kind="ramp")
    assert found.figures() == measure(["code", *codes]).figures()


def test_the_codes_of_a_dac_are_not_taken(measure):
    assert measure(lines("code,output", "{},{}", N, RAMP)).figures() == measure(RAMP).figures()
    for record in lines("code,chip A", "{},{}", N, RAMP), lines("code,out", "{},{}", RAMP, RAMP):
        with pytest.raises(rb.UserError, match="which column"):
            measure(record)


@pytest.mark.parametrize("labels", [("1", "2"), ("A", "B", "C")])
@pytest.mark.parametrize("codes", [RAMP, SINE], ids=["ramp", "sine"])
def test_a_column_of_channels_is_named(measure, labels, codes):
    record = lines("t,ch,value", "{}e-6,{},{}", N, np.resize(labels, len(N)), codes)
    with pytest.raises(rb.UserError, match=f"column ch shows {len(labels)} converters"):
        measure(record, variable="value")


def with_pages(record, heading):
    return [x for n, line in enumerate(record) for x in [*heading * (n % 50 == 0), line]]


BUS = "\n".join(lines("type,start_time,miso", "on,{0}.0,\ndata,{0}.1,0x{1:X}\noff,{0}.2,", N, SINE))
RAGGED = [
    "/in X,/in Y,/q X,/q Y",
    *(f"{n / 4},0.{n}," + (f"{n},{SINE[n]}" if n < len(N) else ",") for n in range(6 * len(N))),
]


@pytest.mark.parametrize(
    ("record", "variable", "skipped"),
    [
        (BUS.splitlines(), "miso", 2 * len(N)),
        (with_pages(lines("", "{}\t{:e}\t", N, SINE), ["\f", "Index  q", "-" * 30]), None, 309),
        (with_pages(lines("", "{:02x}", SINE), ["adc"]), None, 103),
        (RAGGED, "4", 5 * len(N)),
        ([*SINE, "End of capture"], None, 1),
    ],
    ids=["bus", "pages", "hexadecimal-pages", "ragged", "footer"],
)
def test_lines_without_a_sample_are_skipped_and_counted(measure, record, variable, skipped):
    count = f"and {skipped - 1} more hold" if skipped > 1 else "holds"
    with pytest.warns(rb.ReadoutWarning, match=rf"line \d+ {count} no sample"):
        assert measure(record, variable=variable).figures() == measure(SINE).figures()


def test_settings_above_the_names_are_no_samples(measure):
    record = lines("rate,length\n1000,200\ntime,q", "{},{}", N, SINE)
    assert measure(record).figures() == measure(SINE).figures()


def test_an_empty_count_is_not_taken_for_a_missing_code(measure):
    record = lines("code,count", "{},{}", range(8), [900, 500, 510, "", 490, 500, 505, 900])
    with pytest.raises(rb.UserError, match="line 5 holds ''"):
        measure(record, 4, kind="ramp-histogram")


@pytest.mark.parametrize("between", ["Step Information: T=57  (Run: 2/2)", "time\tV(q)"])
def test_several_runs_are_refused(measure, between):
    run = lines("", "{}e-8\t{}", N, RAMP)
    with pytest.raises(rb.UserError, match=r"several runs.*line 5203"):
        measure(["time\tV(q)", *run, between, *run], kind="ramp")


@pytest.mark.parametrize("stale", [[0], [255], [17], [0] * 64, [3, 250, 0]])
@pytest.mark.parametrize("direction", [1, -1])
def test_stale_samples_are_left_out_and_named(measure, stale, direction):
    ramp = np.repeat(np.arange(20, 236), 20)[::direction]
    found = measure([*stale, *ramp])
    assert found.figures() == measure(ramp).figures()
    assert f"{len(stale)} in all, the first at line 1" in found.notes[-1]


def test_a_stale_sample_adds_no_missing_codes_to_a_sine(measure):
    found = measure([0, *(SINE // 2 + 64)])
    assert found.figures()["missing_codes"] == 0
    assert lines_named_in(found.notes[-1]) == [1]


def test_codes_in_the_high_bits_of_a_word(measure):
    with pytest.raises(rb.UserError, match="are multiples of 16"):
        measure(16 * RAMP, 12)
    with pytest.raises(rb.UserError, match="differ by multiples of 4"):
        measure(lines("", "{},{}", 4 * np.arange(256) + 3, [500] * 256), 10, kind="ramp-histogram")
    of_sine = measure(4 * np.tile(SINE[:5137], 3), 10, kind="sine")
    assert "multiples of 4" in of_sine.not_measured["dnl"]
    stuck_bit = measure(RAMP | 1)
    assert stuck_bit.figures()["missing_codes"] > 120
    assert "multiples of 2" in stuck_bit.notes[-1]


def poor_converter(random, wave):
    """Convert with large DNL, a bow, missing codes, noise, sparkle codes and perhaps clipping."""
    bits = int(random.choice([6, 8, 10]))
    count = 1 << bits
    widths = random.uniform(0.1, 1.9, count) * (random.random(count) > 0.05)
    widths *= 1 + random.uniform(-0.15, 0.15) * np.linspace(-1, 1, count)
    levels = count * (0.5 + random.choice([0.8, 1.1, 1.4]) * (wave - 0.5))
    levels += random.normal(0, random.choice([0, 0.5, count / 200]), len(wave))
    codes = np.searchsorted(np.cumsum(widths)[:-1] * count / widths.sum(), levels)
    sparkles = random.random(len(wave)) < random.choice([0, 0.002])
    return codes ^ sparkles * (count // 2), bits


@pytest.mark.parametrize("shape", ["rising", "falling", "waiting", "sawtooth", "triangle", "sine"])
@pytest.mark.parametrize("seed", range(12))
def test_a_poor_converter_is_measured(measure, shape, seed):
    random, time = np.random.default_rng(seed), np.linspace(0, 1, 8000)
    phase = (time * random.choice([3.3, 17.7, 211.3]) + random.random()) % 1
    waves = {
        "rising": time,
        "falling": 1 - time,
        "waiting": (2 * time - 0.5).clip(0, 1),
        "sawtooth": phase,
        "triangle": abs(2 * phase - 1),
        "sine": 0.5 + 0.5 * np.sin(2 * np.pi * phase),
    }
    codes, bits = poor_converter(random, waves[shape])
    found = measure(codes, bits, kind="sine" if shape == "sine" else "ramp")
    assert len(found.codes) > 0.5 * 2**bits


@pytest.mark.parametrize("fault", ["restart", "pause", "jump", "garbage"])
@pytest.mark.parametrize("seed", range(6))
def test_a_ramp_that_breaks_is_refused_where_it_does(measure, fault, seed):
    random = np.random.default_rng(seed)
    ramp = (RAMP + random.normal(0, 0.5, len(N))).round().clip(0, 255).astype(int)
    at = random.integers(1800, 2600)
    rest = {
        "restart": ramp,
        "pause": [*[ramp[at]] * 2500, *ramp[at:]],
        "jump": ramp[at + 1800 :],
        "garbage": [*random.integers(0, 256, 600), *ramp[at:]],
    }
    with pytest.raises(rb.UserError, match="stop following one ramp") as refusal:
        measure([*ramp[:at], *rest[fault]], kind="ramp")
    assert lines_named_in(refusal.value) == [pytest.approx(at, abs=150)]


@pytest.mark.parametrize(
    "strands",
    [np.divmod(np.linspace(0, top, len(N)).astype(int), 256) for top in (511, 4095, 65535)]
    + [(RAMP, RAMP[::-1]), (RAMP, 0 * RAMP + 99)],
    ids=["9-bits", "12-bits", "16-bits", "opposite-ramps", "idle-channel"],
)
def test_bytes_and_channels_on_alternate_lines_are_no_ramp(measure, strands):
    with pytest.raises(rb.UserError, match="stop following one ramp near line"):
        measure(np.column_stack(strands).ravel(), 16, kind="ramp")


def test_two_converters_that_differ_a_little_are_pointed_out(measure):
    assert "2 converters" in measure((RAMP + 3 * (N % 2)).clip(0, 255)).notes[-1]


@pytest.mark.parametrize("fault", ["lost", "frequency", "stall"])
@pytest.mark.parametrize("seed", range(4))
def test_the_end_of_a_sine_is_named(measure, fault, seed):
    at = np.random.default_rng(seed).integers(1500, 4000)
    rest = {"lost": SINE[at + 3 :], "frequency": SINE[at::2], "stall": [SINE[at]] * 1000}
    try:
        message = measure([*SINE[:at], *rest[fault]], kind="sine").notes[-1]
    except rb.UserError as refusal:
        message = str(refusal)
    assert "follow one sine only" in message
    assert any(abs(line - at) < 20 for line in lines_named_in(message))


@pytest.mark.parametrize("first", ["n/a,128", "0,xx"])
def test_a_damaged_first_line_is_no_heading(measure, first):
    with pytest.warns(rb.ReadoutWarning, match="line 2 holds no sample"):
        found = measure(lines(f"time,q\n{first}", "{},{}", N + 1, SINE), variable="q")
    assert found.figures() == measure(SINE).figures()

"""A real converter's records, against closed forms and adctoolbox."""

import json
import math

import numpy as np
import pytest
import scipy.io

import readoutbench as rb
from readoutbench._analysis.measured.record import measure_record
from readoutbench._cli.commands_analysis import characterize
from support import cli

BITS, CODES = 8, 256
WIDTHS = 1 + 0.3 * np.sin(np.arange(CODES) * 0.7) + 0.02 * np.cos(np.arange(CODES) * math.pi / 128)
WIDTHS[100] = 0
EDGES = np.cumsum(WIDTHS)[:-1] * CODES / WIDTHS.sum()
TRUE_DNL = WIDTHS[1:-1] / WIDTHS[1:-1].mean() - 1


def flawed(levels):
    return np.searchsorted(EDGES, levels)


def sine(count, cycles, amplitude, noise=0.0, middle=CODES / 2):
    wave = middle * (1 + amplitude * np.sin(2 * np.pi * cycles * np.arange(count) / count + 0.4))
    return wave + np.random.default_rng(0).normal(0, noise, count)


RAMP = flawed(np.linspace(-5, CODES + 5, 1 << 17))
SHORT = flawed(sine(3000, 37.31, 0.98))
COUNTS = np.bincount(RAMP)


@pytest.fixture
def measure(tmp_path):
    def of(values, bits=BITS, **flags):
        np.save(tmp_path / "record.npy", values)
        return measure_record(tmp_path / "record.npy", bits=bits, **flags)

    return of


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        (RAMP, None),
        (RAMP[::-1] - 128, None),
        (np.concatenate([RAMP[70000:], RAMP[::-1], RAMP, RAMP[:30000]]), "ramp"),
        (flawed(sine(1 << 17, 3.37, 1.05)), "sine"),
        (COUNTS, "ramp-histogram"),
        (np.bincount(flawed(sine(1 << 18, 1021, 1.05))), "sine-histogram"),
    ],
    ids=["ramp", "signed", "part-sweeps", "part-cycles", "histogram", "sine-histogram"],
)
def test_known_code_widths(measure, values, kind):
    found = measure(values, kind=kind)
    np.testing.assert_allclose(found.curves["dnl"], TRUE_DNL, atol=0.01)
    np.testing.assert_allclose(found.curves["inl"], np.cumsum(TRUE_DNL), atol=0.01)
    assert found.figures()["missing_codes"] == 1
    assert ("enob" in found.not_measured) == (kind != "sine")
    assert not [note for note in found.notes if "--kind" in note]


@pytest.mark.parametrize("amplitude", [0.5, 0.99, 1.3])
@pytest.mark.parametrize(("bits", "cycles"), [(8, 2.6), (12, 1234.567), (16, 8000.4)])
def test_enob_of_an_unknown_frequency(measure, bits, cycles, amplitude):
    levels = sine(1 << 14, cycles, amplitude, noise=0.7, middle=1 << bits - 1)
    found = measure(np.floor(levels).clip(0, (1 << bits) - 1), bits, kind="sine")
    assert found.dynamic["enob"] == pytest.approx(bits - math.log2(1 + 12 * 0.7**2) / 2, abs=0.03)
    assert found.dynamic["cycles"] == pytest.approx(cycles, abs=1e-3)
    assert any("overdrives" in note for note in found.notes) == (amplitude > 1)


def test_compression_counts_against_enob_and_clipping_does_not(measure):
    wave = sine(1 << 13, 101.3, 1, middle=1) - 1
    bent = measure(np.floor(2048 + 2000 * wave - 20 * wave**3), 12)
    third_harmonic = (20 / 4) ** 2 / 2
    assert bent.dynamic["enob"] == pytest.approx(
        12 - math.log2(1 + 12 * third_harmonic) / 2, abs=0.01
    )
    early = measure(np.floor(2048 + 2000 * wave).clip(200, 3900), 12)
    assert early.dynamic["enob"] == pytest.approx(12, abs=0.03)


def test_agreement_with_adctoolbox(measure):
    toolbox = pytest.importorskip("adctoolbox")
    theirs = toolbox.analyze_inl_from_ramp(RAMP, num_bits=BITS, create_plot=False)
    ours = measure(RAMP)
    np.testing.assert_allclose(ours.curves["dnl"], theirs["dnl"], atol=1e-9)
    np.testing.assert_allclose(ours.curves["inl"], theirs["inl"][1:], atol=1e-9)

    codes = flawed(sine(1 << 17, 1021, 1.02))
    theirs = toolbox.analyze_inl_from_sine(codes, BITS, clip_percent=0, create_plot=False)
    ours = measure(codes, kind="sine")
    # It spreads 254 codes over 256 LSB, which stretches its DNL by as much.
    np.testing.assert_allclose(ours.curves["dnl"], theirs["dnl"] * 254 / 256, atol=0.01)

    codes = flawed(sine(1 << 14, 1021, 0.99, noise=0.3))
    theirs = toolbox.analyze_spectrum(codes, win_type="rectangular", side_bin=0, create_plot=False)
    assert measure(codes).dynamic["sinad_db"] == pytest.approx(theirs["sndr_dbc"], abs=0.05)


def test_noise_at_the_ends_of_a_short_ramp_is_no_dnl(measure):
    levels = np.linspace(30, 220, 1 << 18) + np.random.default_rng(0).normal(0, 1.5, 1 << 18)
    assert np.abs(measure(np.floor(levels)).curves["dnl"]).max() < 0.15


def test_a_sine_that_repeats_its_phases_gives_only_enob(measure):
    figures = measure(flawed(sine(1 << 14, 256, 0.99))).figures()
    assert [figures[key] for key in ("dnl_max", "inl_max", "missing_codes")] == [None] * 3
    assert 5 < figures["enob"] < 8


def test_the_wrong_input_is_pointed_out(measure):
    of_sine = np.bincount(flawed(sine(1 << 16, 1021, 1.05)))
    assert "check --kind" in measure(of_sine, kind="ramp-histogram").notes[-1]
    assert "check --kind" in measure(COUNTS, kind="sine-histogram").notes[-1]


def rows(form, values=SHORT):
    return "".join(form.format(i=i, t=i * 1e-6, x=x) + "\n" for i, x in enumerate(values))


@pytest.mark.parametrize(
    ("text", "variable"),
    [
        (rows("{x}"), None),
        (",".join(map(str, SHORT)), None),
        ("Chip 3\nat 25 °C\n" + " ".join(map(str, SHORT)), None),
        (rows("   {x:.7e}"), None),
        ("% run 7\nZeit in µs;Code\n" + rows("{t:.6f};{x}.0").replace(".", ","), None),
        (",0\n" + rows("{i},{x}"), None),
        ("when,vin,Code\n" + rows('"3 May, noon",0.{x},{x}'), "code"),
        (rows("7\t{x}\t1"), "2"),
    ],
    ids=["column", "row", "titled", "ascii", "german", "pandas", "named", "numbered"],
)
def test_text(tmp_path, measure, text, variable):
    encoding = "utf-16" if variable else "cp1252"
    (tmp_path / "a.txt").write_text(text, encoding=encoding, newline="\r\n")
    found = measure_record(tmp_path / "a.txt", bits=BITS, variable=variable)
    assert found.figures() == measure(SHORT).figures()


def test_codes_and_counts(tmp_path, measure):
    expected = measure(RAMP - 128).figures() | {"enob": None}
    seen = np.flatnonzero(COUNTS)
    table = np.column_stack([seen - 128, COUNTS[seen]])
    np.savetxt(tmp_path / "a.csv", table, "%d", ",", header="code,count", comments="")
    assert measure_record(tmp_path / "a.csv", bits=8, kind="ramp-histogram").figures() == expected
    assert measure(table.T[::-1], kind="ramp-histogram").figures() == expected


@pytest.mark.parametrize("version", ["4", "5"])
def test_mat_files(tmp_path, measure, version):
    path, signed = tmp_path / "a.mat", (SHORT - 128).astype(np.int16)
    scipy.io.savemat(path, {"fs": 1e6, "dout": signed}, format=version, oned_as="column")
    assert measure_record(path, bits=BITS).figures() == measure(signed).figures()
    scipy.io.savemat(path, {"ramp": RAMP * 1.0, "tone": SHORT * 1.0}, format=version)
    with pytest.raises(rb.UserError, match=r"ramp \(1x131072.*tone.*--variable"):
        measure_record(path, bits=BITS)
    assert measure_record(path, bits=BITS, variable="tone").figures() == measure(SHORT).figures()


@pytest.mark.parametrize(
    ("values", "flags", "message"),
    [
        (COUNTS, {}, "say what it is with --kind"),
        (np.tile(np.r_[RAMP[::64], RAMP[::-64]], 5), {}, "say what it is with --kind"),
        (COUNTS[:-1], {"kind": "ramp-histogram"}, "holds 255 counts"),
        (RAMP, {"kind": "sine"}, "fits no sine"),
        (RAMP + 1, {}, "subtract 1"),
        (SHORT / 255, {}, "whole numbers"),
        ((SHORT - 128) % 256, {}, "two's complement"),
        (np.column_stack([SHORT, SHORT]), {}, "which column"),
        (np.zeros(99), {}, "only the value 0"),
        (SHORT, {"bits": None}, "--bits 12"),
    ],
)
def test_refusals(measure, values, flags, message):
    with pytest.raises(rb.UserError, match=message):
        measure(values, **flags)


@pytest.mark.parametrize("bad", ["12x", "#N/A", "1,024", "2.000"])
def test_a_bad_line_is_named(tmp_path, bad):
    (tmp_path / "a.csv").write_text(rows("{x}", [*SHORT[:9], bad, *SHORT[9:]]))
    with pytest.raises(rb.UserError, match="line 10 "):
        measure_record(tmp_path / "a.csv", bits=BITS)


@pytest.mark.parametrize(("line", "cell"), [(1, "12x"), (1, "#N/A"), (2001, "")])
def test_a_value_that_may_be_lost_is_named(tmp_path, line, cell):
    (tmp_path / "a.csv").write_text(rows("{x}", [*SHORT[: line - 1], cell, *SHORT[line - 1 :]]))
    with pytest.warns(rb.ReadoutWarning, match=f"line {line} "):
        assert measure_record(tmp_path / "a.csv", bits=BITS).samples == len(SHORT)


def test_the_command(tmp_path):
    record, plot = tmp_path / "ramp.npy", tmp_path / "a.svg"
    np.save(record, RAMP)
    done = cli("characterize", "--record", record, "--bits", 8, "--plot", plot, "--json")
    printed = json.loads(done.stdout)
    assert (printed["kind"], printed["dnl_min"], printed["enob"]) == ("ramp", -1, None)
    assert "INL" in plot.read_text(encoding="utf-8")
    for flags in {}, {"technique": "ssr", "record": record}, {"technique": "ssr", "kind": "ramp"}:
        with pytest.raises(rb.UserError, match="--record"):
            characterize(**flags)

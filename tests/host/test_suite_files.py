import pytest

import readoutbench as rb
from readoutbench._circuit.timing import preset, timing_figures
from readoutbench._suites.suite import load_suite
from support import tiny_suite, write, write_scene

TEXT = """description = "Größe; mit Semikolon"
datasets = ["photos/text", "charts/flat"]  # two; no more
crop = [64, 128]
[sweeps.sslar]
step = [4, 8]
"""
SAVED = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 big-endian, unmarked": TEXT.encode("utf-16-be"),
    "windows line ends": TEXT.replace("\n", "\r\n").encode(),
    "no-break spaces": TEXT.replace(" = ", "\xa0=\xa0").encode(),
    "semicolons in lists": TEXT.replace(", ", "; ").encode(),
    "semicolons ending lines": TEXT.replace("128]", "128];")
    .replace("8]\n", "8]; # end\n")
    .encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_it_reads_the_same_however_it_was_saved(tmp_path, form):
    plain = load_suite(write(tmp_path / "a" / "s.toml", TEXT))
    (tmp_path / "s.toml").write_bytes(SAVED[form])
    assert load_suite(tmp_path / "s.toml") == plain
    assert (plain.description, plain.crop) == ("Größe; mit Semikolon", (64, 128))


def test_a_code_page_is_not_guessed(tmp_path):
    (tmp_path / "s.toml").write_bytes(TEXT.encode("cp1252"))
    with pytest.raises(rb.UserError, match="line 1: not Unicode text; save it as UTF-8"):
        load_suite(tmp_path / "s.toml")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("teirs = []", r"unknown key 'teirs' \(did you mean 'tiers'\?\)"),
        ("[overheads]\nfalback_cost = 1", r"in \[overheads\], .*did you mean 'fallback_cost'"),
        ("[sensor]\nfullwell = 1", "did you mean 'full_well'"),
        ("[sensor]\nfull_well = 1000", "needs bits"),
        ("bits = 8\nsensor = {full_well = 9, black_level = 256}", "black_level must be below 256"),
        ("[sweeps.sslar]\nstpe = [1]", "did you mean 'step'"),
        ("[sweeps.sslr]\nstep = [1]", "did you mean 'sslar'"),
        ("[sweeps.sslar]\nfallback_cost = [0]", "only the suite sets"),
        (
            f"[sweeps.sslar]\nstep = {[*range(1, 9999)]}\nthreshold = {[*range(9999)]}",
            "allowed: 1 to 64",
        ),
        ('tiers = ["ssim-98"]', "ssim runs from -1 to 1"),
        ('tiers = ["good"]', "write lossless, or METRIC-LIMIT"),
        ('tiers = ["ccm-0.5"]', "neither a higher nor a lower value"),
        ('tiers = ["snr-0.1"]', r"needs a \[sensor\]"),
        ('headline = "ssim-0.9"', "unknown headline"),
        ('timing = "sslar-720"', "did you mean 'sslar-720p'"),
        ('datasets = ["photo"]', "did you mean 'photos'"),
        ('datasets = ["gb82"]', "run readoutbench fetch gb82"),
        ('name = "../up"', "name cannot be"),
        ("bits = 40", "at least 4, at most 16"),
        ("sensor = {full_well = 9, gain = 1e39}", "gain: it cannot be 1e.39; allowed: from 1e-06"),
        ("sensor = {full_well = 9, read_noise = 1e39}", "read_noise: it cannot be"),
        ("circuit = {slew = 1e-305}", "slew: it cannot be"),
        ("overheads = {fallback_cost = 1e308}", "fallback_cost: it cannot be"),
        ("timing = {clock_hz = 1e-320, rows = 1}", "clock_hz: it cannot be"),
        ("energy = {samples = 1e308}", "samples: it cannot be"),
        ("format = 99", "upgrade readoutbench"),
        ("bits = ", "not valid TOML"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_is_named_before_anything_is_written(tmp_path, more, message):
    with pytest.raises(rb.UserError, match=message):
        rb.run(tiny_suite(tmp_path, more), out=tmp_path / "out")
    assert not list(tmp_path.glob("out/*/*"))


def test_scenes_of_two_depths_are_not_mixed(tmp_path):
    suite = write(tmp_path / "s.toml", 'bits = 10\ndatasets = ["photos/text"]')
    with pytest.raises(rb.UserError, match="text has 8 bits and the suite 10"):
        rb.run(suite, out=tmp_path / "out")


def test_a_narrow_ccm_range_is_warned_of(tmp_path):
    for seed in range(2):
        write_scene(tmp_path / "alike" / f"{seed}.png", spread=12, seed=seed)
    with pytest.warns(rb.ReadoutWarning, match="cover CCM 0.[0-9]+ to 0.[0-9]+ only"):
        rb.run("quick", images=tmp_path / "alike", techniques="ssr", out=tmp_path / "out")


@pytest.mark.parametrize("bits", [4, 8, 12])
def test_the_charts_reach_both_ends_of_ccm(bits):
    charts = {scene.name: scene.load() for scene in rb.load_dataset("charts", bits=bits)}
    assert rb.score("ccm", charts["ccm-min"].pixels, bits=bits) == pytest.approx(0, abs=1e-6)
    assert rb.score("ccm", charts["ccm-max"].pixels, bits=bits) == pytest.approx(1)
    for name in "hdr-wedge", "hdr-lamp":
        assert charts[name].light.max() / charts[name].light.min() > 1e4


@pytest.mark.parametrize(
    ("spec", "fps", "within"),
    [
        ("ssr", 3.65, 0.003),
        ("sslar:step=16", 16.5, 0.003),
        ("sslar:step=32", 20.7, 0.003),
        ("sslar:step=64", 22.5, 0.06),  # the only one that was not fitted
    ],
)
def test_the_preset_gives_the_frame_rates_of_the_thesis(spec, fps, within):
    clocks = rb.convert([[0]], spec, bits=10, jump_cost=1.65).cycles[0]
    figures = timing_figures(preset("sslar-200x150"), rb.Chip(bits=10), clocks, {}, clocks)
    assert figures["frame_rate"] == pytest.approx(fps, rel=within)

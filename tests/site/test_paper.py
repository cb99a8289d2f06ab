"""`readoutbench paper` and the LaTeX of `export`, from old stored results, compiled by TeX."""

import json
import re
import shutil
import subprocess

import pytest

import readoutbench as rb
from readoutbench import plots, tex
from readoutbench_leaderboard.commands import paper
from readoutbench_leaderboard.manuscript.authors import people_in
from support import ROOT, mistake

OLD, BY_ENERGY = (ROOT / "tests" / "formats" / f"results-{n}" for n in (1, 2))
HOSTILE = r"\input{no} 50% & $a_b$ #1 }{{ ^^M ~ -- @x"
POLISH = "Zażółć gęślą jaźń ŁĄĘ"
TWINS = {
    "long_" * 12: {"full_name": "W" * 70 + " Ultra-Low-Power Adaptive Ramp" * 3},
    "hostile": {
        "full_name": f"{HOSTILE} 中",
        "papers": [
            {"key": "a,b}%", "type": "preamble", "title": HOSTILE, "author": "A, B, C, D}"},
            {"key": "READOUTBENCH", "url": "http://x/%_#}", "x y}": "1", "crossref": "no"},
        ],
    },
    "polish": {
        "full_name": POLISH,
        "papers": [{"key": "a-b", "author": "Łucja Wąs and Ę. Żak", "title": "ΔΣ ADC for ąŁ"}],
    },
}

pytestmark = pytest.mark.filterwarnings("ignore:left out")


def has_tex():
    tools = all(map(shutil.which, ["pdflatex", "bibtex", "kpsewhich", "pdffonts", "pdftotext"]))
    return (
        tools and not subprocess.run(["kpsewhich", "IEEEtran.cls"], capture_output=True).returncode
    )


needs_tex = pytest.mark.skipif(not has_tex(), reason="needs pdflatex, IEEEtran and poppler")


def call(folder, *words):
    done = subprocess.run(words, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL)
    said = done.stdout.decode(errors="replace")
    assert done.returncode == 0, said[-2000:]
    return said


def typeset(folder, body):
    """The log."""
    text = rf"\documentclass{{IEEEtran}}\begin{{document}}{body}\end{{document}}"
    (folder / "probe.tex").write_text(text, encoding="utf-8")
    return call(folder, "pdflatex", "probe")


def read(folder, name):
    return " ".join((folder / name).read_text("utf-8").split())


@pytest.fixture(scope="module")
def strangers(tmp_path_factory):
    """The sample of format 1, and its SSLAR again under others' names."""
    folder = shutil.copytree(OLD, tmp_path_factory.mktemp("strangers") / "results")
    first, *rest = (folder / "sample" / "sslar.jsonl").read_text("utf-8").splitlines()
    for name, told in TWINS.items():
        header = json.loads(first)
        header["technique"] |= {"name": name, "package": "theirs", **told}
        lines = "\n".join([json.dumps(header), *rest, ""])
        (folder / "sample" / f"{name}.jsonl").write_text(lines, encoding="utf-8")
    return folder


@needs_tex
def test_the_page_compiles_and_strangers_words_stay_text(strangers, tmp_path):
    paper([strangers], tmp_path, ["hostile"])
    for program in "pdflatex", "bibtex", "pdflatex", "pdflatex":
        log = call(tmp_path, program, "preview")
    assert "undefined" not in log
    assert "Overfull" not in log
    fonts = call(tmp_path, "pdffonts", "preview.pdf")
    assert "STIX" in fonts
    assert "Type 3" not in fonts
    page = re.sub(
        r"\s", "", call(tmp_path, "pdftotext", "-raw", "-enc", "UTF-8", "preview.pdf", "-")
    )
    assert page.count(r"\input{no}50%&$a") == 5  # table, paragraph, legend, caption, reference
    assert "--@x?(thiswork)" in page
    assert "ŁucjaW" not in page
    assert re.search(r"Ł\.W.{1,3}sand", page)
    assert "ADCfor" in page  # the style has not changed the title's case


@needs_tex
def test_tables_are_one_column_wide(strangers, tmp_path):
    paper([strangers], tmp_path)
    table = (tmp_path / "table.tex").read_text("utf-8")
    inner = table[table.index(r"{\footnotesize") : table.index(r"\par\smallskip")]
    (tmp_path / "inner.tex").write_text(inner, encoding="utf-8")
    rb.export(rb.rank(strangers), tmp_path / "all.tex")
    rb.export(rb.rank(BY_ENERGY), tmp_path / "energy.tex")
    measure = r"\sbox2{\input{%s}\unskip}\typeout{width \the\wd2}"
    log = typeset(tmp_path, "".join(measure % name for name in ("inner", "all", "energy")))
    assert re.findall(r"width ([\d.]+)pt", log) == ["252.0"] * 3
    assert "Overfull" not in log


@needs_tex
def test_every_letter_compiles(tmp_path):
    letters = "".join(map(chr, [*range(0x500), *range(0x1E00, 0x2300), 0x4E2D, 0xD800, 0x1F600]))
    log = typeset(tmp_path, r"\raggedright " + tex.text(letters, breakable=True))
    assert "Missing character" not in (tmp_path / "probe.log").read_text("latin-1") + log


def test_polish_letters_keep_their_marks():
    assert tex.text("żółś") == r"{\.{z}}{\'{o}}{\l}{\'{s}}"
    assert tex.text("ę") == r"{\fontencoding{T1}\selectfont\k{e}}"


def test_ties_and_figures_are_the_rankings(strangers, tmp_path):
    paper([strangers], tmp_path, ["sslar"], tier="lossless", line_time="fixed")
    ranking = rb.rank(strangers, line_time="fixed").query("tier == 'lossless'")
    [row] = ranking.query("technique == 'sslar'").to_dict("records")
    keys = "speedup_at_tier", "speedup_low", "speedup_high", "variable_line_speedup"
    speedup, low, high, variable = (f"{row[key]:#.3g}" for key in keys)
    [line] = [
        x for x in (tmp_path / "table.tex").read_text("utf-8").splitlines() if "this work" in x
    ]
    cells = re.findall(r"\\textbf\{(.*?)\}", line)
    place = f"{row['position']} ({row['rank']}--{row['worst_rank']})"
    assert cells == [place, "sslar (this work)", speedup, f"{low}--{high}", variable]
    told = f"place {row['position']} of 5 (other scenes might give 1 to {row['worst_rank']})"
    assert told in read(tmp_path, "paragraph.tex")
    assert "line time is fixed" in read(tmp_path, "paragraph.tex")
    assert "every code exact" in read(tmp_path, "paragraph.tex")


def test_old_results_name_both_releases_and_cite_what_they_hold(tmp_path):
    with pytest.warns(rb.ReadoutWarning, match="left out (raises|wishful)"):
        paper([OLD], tmp_path)
    said = read(tmp_path, "paragraph.tex")
    assert rf"readoutbench 0.1.0 \cite{{readoutbench}} (ranked with {rb.__version__})" in said
    for fact in "sample", "version 3", "circuit is ideal", "SNR loss of at most 0.5 dB":
        assert fact in said
    assert "Smart Readout Electronics" in read(tmp_path, "readoutbench.bib")
    assert "wishful" not in read(tmp_path, "table.tex")
    rb.export(rb.rank(OLD), tmp_path / "ranking.tex")
    assert f"{rb.__version__}, from results of 0.1.0" in read(tmp_path, "ranking.tex")


def test_a_suite_that_ranks_by_energy_in_a_flawed_circuit(tmp_path):
    paper([BY_ENERGY], tmp_path, ["sar"])
    [joules] = rb.rank(BY_ENERGY).query("technique == 'sar'")["cost_at_tier"]
    said = read(tmp_path, "paragraph.tex")
    for fact in f"{joules * 1e12:.2f} pJ per pixel", "16 codes a clock", "1.5 clocks", "column-dac":
        assert fact in said
    assert "ideal" not in said
    assert "(pJ/pixel)" in read(tmp_path, "table.tex")


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ({"technique": ["wishful"]}, "disputed: the fast path claims"),
        ({"tier": "snr-9"}, "they have lossless, snr-0.5"),
        ({"suite": "standard"}, "they have sample"),
        ({"division": "pixel-parallel"}, "no pixel-parallel converter is ranked"),
        ({"division": "pixel-parallel", "technique": ["ssr"]}, "ssr is a shared-ramp converter"),
    ],
)
def test_a_choice_that_the_results_do_not_hold(tmp_path, choice, cause):
    with pytest.raises(rb.UserError, match=cause):
        paper([OLD], tmp_path, **choice)
    assert not list(tmp_path.iterdir())


def test_the_command_names_a_mistake(tmp_path):
    assert "no technique 'mine'" in mistake("paper", OLD, "--out", tmp_path, "-t", "mine")


def test_it_renews_its_own_files_and_no_one_elses(tmp_path):
    (tmp_path / "ramp.pdf").write_text("theirs")
    with pytest.raises(rb.UserError, match=r"ramp\.pdf has been edited"):
        paper([OLD], tmp_path)
    (tmp_path / "ramp.pdf").unlink()
    paper([OLD], tmp_path)
    paper([OLD], tmp_path, tier="lossless")
    reworded = (tmp_path / "paragraph.tex").read_text("utf-8").replace("lossless", "exact")
    (tmp_path / "paragraph.tex").write_text(reworded, encoding="utf-8")
    with pytest.raises(rb.UserError, match=r"paragraph\.tex has been edited"):
        paper([OLD], tmp_path)
    assert (tmp_path / "paragraph.tex").read_text("utf-8") == reworded


def test_no_pdf_has_type_3_fonts(tmp_path):
    chart = plots.Chart("title", "x", "y", [plots.Series("line", [0, 1], [1, 2])])
    plots.save([chart], tmp_path / "plot.pdf")
    written = (tmp_path / "plot.pdf").read_bytes()
    assert b"/CIDFontType2" in written
    assert b"/Type3" not in written


@pytest.mark.parametrize(
    ("authors", "people"),
    [
        ("A. Ito, B. Roy, C. Diaz", ["A. Ito", "B. Roy", "C. Diaz"]),
        ("Aiko Ito, Bina Roy", ["Aiko Ito", "Bina Roy"]),
        ("A. Ito, B. Roy, and C. Diaz", ["A. Ito", "B. Roy", "C. Diaz"]),
        ("A. Ito, B. Roy et al.", ["A. Ito", "B. Roy", "others"]),
        ("Ito, Aiko and Roy, B. K.", ["Ito, Aiko", "Roy, B. K."]),
        ("Ito, A., Roy, B.-K., & Diaz, C.", ["Ito, A.", "Roy, B.-K.", "Diaz, C."]),
        ("Ito, A.; Roy, B.", ["Ito, A.", "Roy, B."]),
        ("van der Berg, Jan Peter", ["van der Berg, Jan Peter"]),
        ("Diaz Soto, Carla M.", ["Diaz Soto, Carla M."]),
        ("A. Ito, B. Roy, Jr.", ["A. Ito", "Roy, Jr., B."]),
        ("Roy, Jr., B.", ["Roy, Jr., B."]),
    ],
)
def test_authors_as_they_are_written(authors, people):
    assert people_in(authors) == people


@needs_tex
def test_raised_and_lowered_signs(tmp_path):
    assert tex.text("2 e⁻") == r"2 e\textsuperscript{\textminus{}}"
    typeset(tmp_path, tex.text("2 e⁻, 10⁴ V₀ ½ ﬁne 25 ℃"))
    assert "?" not in call(tmp_path, "pdftotext", "probe.pdf", "-")


def test_controls_and_our_own_proposal_are_marked(tmp_path):
    paper([ROOT / "leaderboard" / "results" / "standard"], tmp_path)
    table = read(tmp_path, "table.tex")
    notes = dict(re.findall(r"\\textsuperscript\{(\w)\}([A-Z][^.]*)", table))

    def notes_on(name):
        marks = re.search(rf"{name}\\textsuperscript\{{([\w,]+)", table)
        return " ".join(notes[mark] for mark in marks[1].split(",")) if marks else ""

    assert "A proposal of the benchmark's own authors" in notes_on("Predictive ramp")
    assert "A reference point" in notes_on("Ramp with early stop")
    assert "A reference point" not in notes_on("Dual-slope ramp")
    assert "without silicon, marked in the table" in read(tmp_path, "paragraph.tex")

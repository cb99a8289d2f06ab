"""One's own results among the published ones. Nothing is computed: the entries are copies."""

import json
import shutil

import pytest

import readoutbench as rb
from readoutbench_leaderboard.site.pages import write_pages
from support import ROOT, in_process, write

PUBLISHED = ROOT / "tests" / "formats" / "results-3" / "sample"
COMMIT = "0123456789abcdef" * 2 + "01234567"
ORIGIN = {"package": "their-ramps", "address": "https://example.org/r.git", "commit": COMMIT}


def copy_of(file, folder, name, suite=None, **told):
    first, *rest = file.read_text("utf-8").splitlines()
    header = json.loads(first)
    header["technique"] |= {"name": name, "full_name": "", **told}
    header["suite"] |= suite or {}
    write(folder / f"{name}.jsonl", "\n".join([json.dumps(header), *rest, ""]))


@pytest.fixture
def own(tmp_path):
    """A folder with only `mine`, while a plugin publishes the sample and `theirs`."""
    published = shutil.copytree(PUBLISHED, tmp_path / "published" / "sample")
    copy_of(PUBLISHED / "sslar.jsonl", published, "theirs", **ORIGIN, licence="<b>MIT</b>")
    copy_of(PUBLISHED / "ssr.jsonl", tmp_path / "own" / "sample", "mine", baseline=False)
    hook = f"def readoutbench_results(): return [pathlib.Path({str(published)!r})]"
    plugin = f"import pathlib, readoutbench as rb\n@rb.hookimpl\n{hook}"
    with rb.plugin_files(write(tmp_path / "publisher.py", plugin)):
        yield tmp_path / "own"


def test_they_join_only_on_request(own, capsys):
    alone, joined = rb.rank(own), rb.rank(own, published=True)
    assert (set(alone["technique"]), "published" in alone) == ({"mine"}, False)
    marks = dict(zip(joined["technique"], joined["published"], strict=True))
    assert marks == {path.stem: True for path in PUBLISHED.glob("*.jsonl")} | {
        "theirs": True,
        "mine": False,
    }
    together = rb.rank(own, own.with_name("published"))
    assert joined.drop(columns="published").equals(together)
    cases = rb.load_results(own, published=True)
    assert set(cases.query("not published")["technique"]) == {"mine"} < set(cases["technique"])

    def names(*flags):
        return {r["technique"] for r in json.loads(in_process(capsys, "rank", own, *flags))}

    assert (names("--json"), names("--json", "--published")) == ({"mine"}, set(marks))
    for flags, expected in ([], False), (["--published"], True):
        in_process(capsys, "export", own, "-o", own / "all.csv", *flags)
        assert ("theirs" in (own / "all.csv").read_text("utf-8")) == expected


def test_the_terminal_shows_them_unless_told_not_to(own, capsys):
    lines = in_process(capsys, "rank", own).splitlines()
    status = {name: next(x for x in lines if f" {name} " in x) for name in ("theirs", "mine")}
    assert [line.split()[-1] for line in status.values()] == ["published", "refereed"]
    without = in_process(capsys, "rank", own, "--no-published")
    missing = without.partition("Rivals are missing here:")[2].partition(".")[0].split()
    assert (missing[0], missing[-1], without.count("theirs")) == ("ar,", "theirs", 1)
    assert "two-step," not in missing  # another division's


def test_the_users_division_is_printed_first(own, capsys):
    copy_of(PUBLISHED / "sslar.jsonl", own / "sample", "late", package="p", division="column-dac")
    assert in_process(capsys, "rank", own).startswith("sample, column-dac")


def test_ones_own_come_first(own):
    copy_of(PUBLISHED / "ssr.jsonl", own / "sample", "Theirs", baseline=False)
    copy_of(PUBLISHED / "ssr.jsonl", own / "sample", "sslar", package="edited", source="0")
    ranking = rb.rank(own, published=True).set_index("technique")
    assert "theirs" not in ranking.index
    assert ranking.loc["sslar", ["speedup", "published"]].tolist() == [
        ranking.loc["mine", "speedup"],
        False,
    ]


@pytest.mark.parametrize(("name", "told"), [("sslar", {"source": "0"}), ("theirs", ORIGIN)])
def test_other_settings_do_not_displace_a_published_entry(own, name, told):
    before = rb.rank(own, published=True)
    copy_of(PUBLISHED / "sslar.jsonl", own / "sample", name, **told)
    first, *rest = (path := own / "sample" / f"{name}.jsonl").read_text("utf-8").splitlines()
    header = json.loads(first)
    write(path, "\n".join([json.dumps(header | {"settings": header["settings"][:1]}), *rest]))
    with pytest.warns(rb.ReadoutWarning, match=f"{name} ran here with other settings"):
        assert rb.rank(own, published=True).equals(before)
    assert name in set(rb.rank(own)["technique"])


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"version": 99}, "suite version"),
        ({"overheads": {"fallback_cost": 9}}, "other overheads"),
        ({"tiers": [{"name": "lossless"}], "headline": "lossless"}, "other tiers"),
    ],
)
def test_another_edition_is_never_mixed_in(own, change, why):
    copy_of(PUBLISHED / "ssr.jsonl", own / "sample", "mine", suite=change)
    with pytest.warns(rb.ReadoutWarning, match=f"left out, because they were made with {why}"):
        assert set(rb.rank(own, published=True)["technique"]) == {"mine"}


def test_the_paper_says_whom_the_rank_is_among(own, capsys):
    def written(*flags):
        in_process(capsys, "paper", own, "-t", "mine", "-o", own / "paper", *flags)
        files = (own / "paper" / name for name in ("paragraph.tex", "table.tex"))
        return [" ".join(file.read_text("utf-8").split()) for file in files]

    paragraph, table = written()
    ranked = rb.rank(own, published=True).dropna(subset="rank")
    assert f" of {len(ranked)}" in paragraph.partition("This work")[2]
    assert "From the published leaderboard" in table
    assert "theirs" not in paragraph
    paragraph, table = written("--no-published")
    assert "Rivals are missing" in table
    assert "theirs of the published leaderboard, so a rank is only among" in paragraph


def test_the_site_says_where_an_entry_comes_from(own, tmp_path):
    write_pages([own], tmp_path / "pages", published=True)
    pages = {path.stem: path.read_text("utf-8") for path in tmp_path.glob("pages/*.md")}
    line = (
        f"pip install --force-reinstall --no-deps &#34;git+https://example.org/r.git@{COMMIT}&#34;"
    )
    for page in pages["directory"], pages["technique-theirs"]:
        assert line in page
        assert 'href="https://example.org/r.git"' in page
        assert "&#60;b&#62;MIT" in page
    text = (tmp_path / "pages/assets/catalogue.js").read_text("utf-8")
    [suite] = json.loads(text.partition(" = ")[2].rstrip(";\n"))["suites"]
    assert ["theirs" in suite["own"], "mine" in suite["own"]] == [False, True]
    assert "ar" in suite["missing"]["shared-ramp"]


def test_naming_one_that_is_not_installed_gives_its_line(own, capsys, tmp_path):
    line = f'install it with:\n.*\n  pip install "git\\+https://example.org/r.git@{COMMIT}"$'
    run = "run", "quick", "--out", tmp_path / "out", "-t", "ar", "theirs"
    for words in run, ("check", "theirs"), ("list", "theirs"):
        with pytest.raises(rb.UserError, match=line):
            in_process(capsys, *words)


def test_the_package_publishes_the_repositorys_results(tmp_path):
    folder = ROOT / "leaderboard" / "results" / "pixel-9"
    copy_of(folder / "pixel-cds.jsonl", tmp_path / "pixel-9", "mine")
    joined = rb.rank(tmp_path, published=True).query("published")
    assert set(joined["technique"]) == {path.stem for path in folder.glob("*.jsonl")}


def test_a_broken_rule_is_told_even_where_no_tier_is_met(own, capsys):
    path = own / "sample" / "mine.jsonl"
    header, *lines = map(json.loads, path.read_text("utf-8").splitlines())
    for case in (case for line in lines for case in line["cases"].values()):
        case |= {"exact": False, "dispute": "it is outside the rules: it peeks"}
        case["metrics"] = dict.fromkeys(case["metrics"], "lost in conversion: all")
    write(path, "\n".join(map(json.dumps, [header, *lines])))
    assert set(rb.rank(own)["status"]) == {"outside the rules"}
    assert "it peeks" in in_process(capsys, "rank", own)


def test_results_open_though_a_suite_may_no_longer_have_their_figures(own):
    copy_of(PUBLISHED / "ssr.jsonl", own / "sample", "mine", suite={"circuit": {"slew": 1e-305}})
    assert set(rb.rank(own)["technique"]) == {"mine"}

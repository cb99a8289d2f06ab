import dataclasses
import json
import re
import shutil
from collections import Counter

import numpy as np
import PIL.Image
import pytest

import readoutbench as rb
from readoutbench_leaderboard import commands, papers
from readoutbench_leaderboard.papers import Reproduction, background, classic, store, thesis_metrics
from readoutbench_leaderboard.papers.background import reproducing
from readoutbench_leaderboard.papers.case_study import CaseStudy
from readoutbench_leaderboard.papers.verdicts import THESIS, Row
from readoutbench_leaderboard.site.pages import _paper_pages
from readoutbench_leaderboard.site.writer import Writer
from support import cli


@pytest.fixture(scope="module")
def rows():
    return json.loads(cli("reproduce", "--json").stdout)


@pytest.mark.parametrize(
    ("published", "ours", "verdict"),
    [
        ("4.19", [4.197], "reproduced"),
        ("0.6", [0.67], "differs"),
        ("0.875", [0.8767], "close"),
        ("61", [62], "close"),
        ("606", [253], "differs"),
        ("1, 0", [1, 0], "reproduced"),
        ("1, 2", [1, 3], "differs"),
    ],
)
def test_the_rule_for_verdicts(published, ours, verdict):
    assert THESIS.numbers("", published, *ours).verdict == verdict


@pytest.mark.parametrize(
    ("holds", "verdict", "reason"),
    [
        (True, "reproduced", "The claim holds."),
        ([True, True], "reproduced", "The claim holds."),
        ([True, False, False], "partly true", "The claim holds in 1 of 3 cases."),
        ([False, False], "differs", "The claim does not hold."),
        (False, "differs", "The claim does not hold."),
    ],
)
def test_the_rule_for_claims(holds, verdict, reason):
    row = THESIS.claim("", "", "", holds)
    assert (row.verdict, row.reason) == (verdict, reason)


@pytest.mark.parametrize(
    ("figure", "ours", "verdict"),
    [
        ("AR, steps at 8 bits", "61", "reproduced"),
        ("AR, steps at 12 bits", "253", "differs"),
        ("Equation 3-3", "80, 144, 208", "reproduced"),
        ("Figure of merit 1", "1.356", "reproduced"),
        ("Figure of merit 2", "1.325", "reproduced"),
        ("INL of coefficients", "1.44, 0", "reproduced"),
        ("Table 1: bits", "1111, 0101, 0001", "reproduced"),
        ("Table 4.2, lena", "0.6226, 0.2969, 0.2388", "reproduced"),
        ("Figure 4: mean", "8.5, 5.8, 5.0", "partly true"),
        ("Case study at fall-back cost 0.5: ASSLAR", "-16.0%, +25.2%", "partly true"),
    ],
)
def test_figure(rows, figure, ours, verdict):
    [row] = [row for row in rows if row["figure"].startswith(figure)]
    assert (row["ours"], row["verdict"]) == (ours, verdict)


@pytest.mark.parametrize(
    ("figure", "kind"),
    [
        ("Survey: mrss", "prediction"),
        ("Table 4.2", "prediction"),
        ("Case study at fall-back cost 0.5", "prediction"),
        ("Light FPN with gain correction", "prediction"),
        ("Figure of merit", "arithmetic"),
        ("Figure 4: mean", "arithmetic"),
        ("Table 5.1", "fit"),
        ("AR, steps at 8 bits", "fit"),
        ("Light FPN without", "fit"),
        ("Table 4.7, MSE of Lena plus 40", "fit"),
        ("Equation", "construction"),
        ("Table 1:", "construction"),
        ("Case study at fall-back cost 2", "context"),
    ],
)
def test_kind(rows, figure, kind):
    assert {row["kind"] for row in rows if row["figure"].startswith(figure)} == {kind}


@pytest.fixture
def found(rows):
    return Reproduction([Row(**row) for row in rows], CaseStudy({}))


def test_the_command_counts_the_kinds_apart(found, monkeypatch, capsys):
    monkeypatch.setattr(papers, "reproduce", lambda *_: found)
    commands.reproduce(as_json=True, only_counts=True)
    counts = json.loads(capsys.readouterr().out)
    flat = {(kind, verdict): n for kind in counts for verdict, n in counts[kind].items() if n}
    assert flat == Counter((row.kind, row.verdict) for row in found.rows)

    commands.reproduce()
    text = capsys.readouterr().out
    for kind, numbers in counts.items():
        assert re.search(" +".join(map(str, [kind, *numbers.values()])), text)
    assert f"{sum(counts['prediction'].values())} are predictions" in text
    assert "11 rows use stored figures" in text


def test_the_page_counts_the_kinds_apart_and_marks_what_is_stored(found, tmp_path):
    _paper_pages(Writer(tmp_path), found)
    page = (tmp_path / "reproduction.md").read_text(encoding="utf-8")
    agree = Counter(row.kind for row in found.rows if row.verdict == "reproduced")
    for kind, number in agree.items():
        assert f'<tr><td>{kind}</td><td class="number">{number}</td>' in page
    assert page.count('data-mark="reproduced"') == agree["prediction"]
    assert page.count(">stored</span>") == 11


def test_table_5_1_is_close_and_says_what_was_fitted(rows):
    modes = [row for row in rows if row["figure"].startswith("Table 5.1")]
    assert [row["verdict"] for row in modes] == ["close"] * 16
    assert "were fitted" in modes[0]["reason"]


def test_most_of_asslars_lead_is_gone_at_the_standard_cost(rows):
    cheap, dear = (float(row["ours"]) for row in rows if "per cent ahead" in row["figure"])
    assert 0 < dear < cheap / 3


def test_every_paper_has_rows_and_every_row_a_reason(rows):
    assert len({row["paper"] for row in rows}) == 5
    assert all(row["reason"] for row in rows)


def test_in_the_background_it_gives_the_same_rows_and_the_same_errors(rows, tmp_path, monkeypatch):
    with (
        reproducing(tmp_path / "nowhere") as result,
        pytest.raises(rb.UserError, match="not a folder"),
    ):
        result()
    monkeypatch.delattr(background, "reproduce")  # so the answer can only be the child's
    with reproducing(None) as result:
        assert [dataclasses.asdict(row) for row in result().rows] == rows


def test_the_tables_of_the_classic_images(reference_data):
    verdicts = {row.figure: row.verdict for row in thesis_metrics.rows(reference_data / "classic")}
    exact = ("Table 4.2", "Table 4.7, SSIM", "Table 4.7, MSE of Lena plus 40", "Table 4.7, PIQE")
    assert [v for figure, v in verdicts.items() if figure.startswith(exact)] == ["reproduced"] * 7


def test_the_stored_figures_are_those_of_the_images(reference_data):
    """If this fails, set READOUTBENCH_CLASSIC_IMAGES and run `make results`."""
    fresh = classic.measure(reference_data / "classic")
    assert classic.stored() == {name: pytest.approx(fresh[name], rel=1e-7) for name in fresh}
    computed = list(thesis_metrics.rows(reference_data / "classic"))
    assert computed == [dataclasses.replace(row, stored=False) for row in thesis_metrics.rows(None)]


@pytest.fixture
def only_baboon(tmp_path):
    """A stand-in with every code equally often, so that its HFM is 1."""
    (tmp_path / "images").mkdir()
    ramp = np.tile(np.arange(256, dtype=np.uint8), (16, 1))
    PIL.Image.fromarray(ramp).save(tmp_path / "images" / "Baboon.png")
    return tmp_path / "images"


def test_an_image_at_hand_is_measured_and_the_others_are_stored(only_baboon):
    *others, baboon = [r for r in thesis_metrics.rows(only_baboon) if "Table 4.2" in r.figure]
    assert (baboon.stored, baboon.verdict) == (False, "differs")
    assert [(row.stored, row.verdict) for row in others] == [(True, "reproduced")] * 3


def test_storing_keeps_the_figures_of_images_that_are_not_at_hand(only_baboon, tmp_path):
    path = shutil.copyfile(classic.STORED, tmp_path / "figures.json")
    assert store.store(None, path) == []
    assert path.read_bytes() == classic.STORED.read_bytes()
    assert store.store(only_baboon, path) == ["baboon"]
    before, after = classic.stored(), classic.stored(path)
    assert after.pop("baboon")["hfm"] == 1 != before.pop("baboon")["hfm"]
    assert after == before


def test_storing_says_what_it_kept_and_refuses_a_wrong_folder(tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("READOUTBENCH_CLASSIC_IMAGES", raising=False)
    store.main()
    assert "Kept the stored figures of lena, peppers" in capsys.readouterr().out
    monkeypatch.setenv("READOUTBENCH_CLASSIC_IMAGES", str(tmp_path / "nowhere"))
    with pytest.raises(SystemExit, match="not a folder"):
        store.main()

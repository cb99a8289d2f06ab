import csv
import json
import os
import shutil

import pandas as pd
import pytest

import readoutbench as rb
from support import cli, mistake, plugin_source, write

pytestmark = pytest.mark.xdist_group("merge_and_export")  # one worker makes the shared run


@pytest.fixture(scope="module")
def theirs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("theirs")
    write(folder / "plugin.py", plugin_source(their_ramp="pass"))
    cli("run", "quick", "-t", "their_ramp", "ar", "--plugin", "plugin.py", "--no-site", cwd=folder)
    return folder


def edited(theirs, tmp_path, change):
    records = [
        json.loads(line) for line in (theirs / "results/quick/ar.jsonl").read_text().splitlines()
    ]
    change(records[0], records[1:])
    return write(tmp_path / "sent.jsonl", "".join(json.dumps(record) + "\n" for record in records))


def test_results_are_ranked_without_their_plugin_and_verified_with_it(theirs, tmp_path):
    def merged(*more):
        done = cli(
            "merge",
            theirs / "results/quick/their_ramp.jsonl",
            "--verify",
            "--json",
            *more,
            cwd=tmp_path,
        )
        return json.loads(done.stdout)[0]

    assert "plugin.py is not installed" in merged()["note"]
    assert set(rb.rank(tmp_path / "results")["status"]) == {"refereed"}
    assert merged("--plugin", theirs / "plugin.py")["verified"]


def test_a_file_that_mail_has_changed_is_the_same_file(theirs, tmp_path):
    text = (theirs / "results/quick/ar.jsonl").read_text()
    (tmp_path / "sent.jsonl").write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    cli("merge", "sent.jsonl", cwd=tmp_path)
    assert (tmp_path / "results/quick/ar.jsonl").read_text() == text


def flatter(header, lines):
    for line in lines:
        for case in line["cases"].values():
            case["clocks"] *= 0.99


def in_the_last_scene(edit):
    def change(header, lines):
        for case in lines[-1]["cases"].values():
            if "psnr" in case["metrics"]:
                edit(case["metrics"])

    return change


def test_a_metric_that_cannot_be_checked_is_named(theirs, tmp_path):
    sent = edited(theirs, tmp_path, in_the_last_scene(lambda scores: scores.update(beauty=9)))
    [receipt] = json.loads(cli("merge", sent, "--verify", "--json", cwd=tmp_path).stdout)
    assert (receipt["merged"], receipt["verified"]) == (True, False)
    assert "values of beauty cannot be computed here" in receipt["note"]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda h, _: h["suite"].update(version=9), "suite version 9, not 3"),
        (lambda h, _: h["suite"]["overheads"].update(fallback_cost=0.5), "other overheads"),
        (lambda h, _: h["suite"]["scenes"][0].update(pixels="00"), "other pixels in scene camera"),
        (lambda _, lines: lines[0].update(pixels="00"), "incomplete"),
        (lambda h, _: h["metrics"]["ssim"].update(version="0"), "ssim version 0"),
        (lambda h, _: h["technique"].update(name="../../evil"), "damaged header"),
        (lambda h, _: h.update(format=99), "result format 99"),
        (lambda h, _: h["technique"].update(division="column-dac"), "gives division as"),
        (flatter, "a rerun differs: clocks"),
        (in_the_last_scene(lambda scores: scores.update(psnr=99)), "a rerun differs: psnr"),
        (in_the_last_scene(lambda scores: scores.pop("mse")), "a rerun differs: mse"),
        (
            lambda _, lines: next(x for x in lines if "exhibit" in x)["exhibit"].update(enob=9),
            "the figure enob",
        ),
    ],
)
def test_refused_with_the_reason(theirs, tmp_path, change, reason):
    assert reason in mistake("merge", edited(theirs, tmp_path, change), "--verify", cwd=tmp_path)
    assert not list(tmp_path.glob("results/*/*"))


def test_other_results_are_overwritten_only_on_request(theirs, tmp_path):
    shutil.copytree(theirs / "results", tmp_path / "results")
    sent = edited(theirs, tmp_path, flatter)
    assert "--replace" in mistake("merge", sent, cwd=tmp_path)
    assert rb.rank(tmp_path / "results").equals(rb.rank(theirs / "results"))
    cli("merge", sent, "--replace", cwd=tmp_path)
    assert not rb.rank(tmp_path / "results").equals(rb.rank(theirs / "results"))


def test_the_export_command(theirs, tmp_path):
    for flags in "-o r.csv", "-o c.parquet --cases", "-o r.tex --tier lossless":
        cli("export", theirs / "results", *flags.split(), cwd=tmp_path)
    assert list(pd.read_csv(tmp_path / "r.csv")["speedup"]) == pytest.approx(
        list(rb.rank(theirs / "results")["speedup"]), nan_ok=True
    )
    pd.testing.assert_frame_equal(
        pd.read_parquet(tmp_path / "c.parquet"), rb.load_results(theirs / "results")
    )
    assert r"their\_ramp" in (tmp_path / "r.tex").read_text()
    assert "% tier: lossless" in (tmp_path / "r.tex").read_text()
    assert "ssim-0.98" not in (tmp_path / "r.tex").read_text()


def test_parquet_needs_no_pyarrow_and_keeps_the_rankings_types(theirs, tmp_path):
    write(tmp_path / "plain" / "pyarrow.py", "raise ModuleNotFoundError('pyarrow')")
    path = os.pathsep.join([str(tmp_path / "plain"), os.environ.get("PYTHONPATH", "")])
    cli("export", theirs / "results", "-o", tmp_path / "r.parquet", env={"PYTHONPATH": path})
    ranking = rb.rank(theirs / "results")
    assert ranking["references"].dtype == "Int64"
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "r.parquet"), ranking)


def test_names_stay_text(tmp_path):
    names = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", r"\input{x} 50% & $a_b$", 'Größe, "x"']
    table = pd.DataFrame({"scene": names, "value": [-1.5] * len(names), "empty": ""})
    rb.export(table, tmp_path / "t.csv")
    rb.export(table, tmp_path / "t.tex")
    rows = list(csv.reader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()))[1:]
    assert rows == [
        [f"'{name}" if index < 5 else name, "-1.5", ""] for index, name in enumerate(names)
    ]
    assert r"\textbackslash{}input\{x\} 50\% \& \$a\_b\$ & -1.5" in (tmp_path / "t.tex").read_text()

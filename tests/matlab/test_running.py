"""`.m` plugins under the commands, and results on their way back to MATLAB."""

import json
import re
import subprocess
import sys
import tempfile

import numpy as np
import pandas as pd
import psutil
import pytest

import readoutbench as rb
from readoutbench._matlab import technique
from support import ROOT, cli, matlab_ramp, posix_only, wait_until, write, write_scene

PAGE = "".join(path.read_text("utf-8") for path in sorted(ROOT.glob("docs/matlab*.md")))


def hanging(file, pid_file, where="body"):
    name = str(pid_file).replace("'", "''")
    code = f"f = fopen('{name}', 'w'); fprintf(f, '%d', getpid()); fclose(f); while true, end"
    return matlab_ramp(file, **{where: code})


def has_ended(pid_file):
    try:
        return psutil.Process(int(pid_file.read_text())).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_from_the_scaffold_to_a_ranking_and_back_to_matlab(tmp_path, octave):
    write_scene(tmp_path / "scenes" / "a.png", 30, shape=(12, 64))
    write(tmp_path / "tiny.toml", 'images = ["scenes"]\nmetrics = ["ssim", "psnr"]\n')
    said = cli("new-plugin", "my-ramp", "--language", "matlab", cwd=tmp_path).stdout
    assert said.splitlines()[-1].strip() in PAGE
    hanging(tmp_path / "stuck.m", tmp_path / "pid")
    (scratch := tmp_path / "scratch é").mkdir()
    words = "run tiny.toml -t my-ramp -t stuck --plugin my_ramp.m --plugin stuck.m --no-site --json"
    words += " --jobs 2 --timeout 5"
    done = cli(*words.split(), cwd=tmp_path, status=1, env={"TMPDIR": scratch})

    rows = json.loads(done.stdout)
    lossless = {row["technique"]: row for row in rows if row["tier"] == "lossless"}
    assert (lossless["my-ramp"]["status"], lossless["my-ramp"]["speedup"]) == ("refereed", 1)
    assert "timed out after 5 s" in lossless["stuck"]["reason"]
    assert has_ended(tmp_path / "pid")
    assert not list(scratch.iterdir())

    write(tmp_path / "numbers.m", re.findall(r'title="numbers.m"\n(.*?)```', PAGE, re.S)[0])
    write(tmp_path / "rows.json", done.stdout)
    [lines] = re.findall(r"^rows = jsondecode.*?(?=```)", PAGE, re.S | re.M)
    code = f"text = fileread('rows.json');\n{lines} fprintf('%.9g ', numel(baselines), psnr)"
    shown = subprocess.run([octave, "-qf", "--eval", code], cwd=tmp_path, capture_output=True)
    baselines, *psnr = map(float, shown.stdout.split())
    assert baselines == sum(row["baseline"] for row in rows) > 0
    assert psnr == pytest.approx([float(row["psnr"] or "nan") for row in rows], nan_ok=True)
    assert np.isinf(psnr).any()
    assert np.isnan(psnr).any()

    words, logicals = (
        set(re.findall(r"'(\w+)'", re.findall(rf"{name} = intersect(.*?);", PAGE, re.S)[0]))
        for name in ("words", "logicals")
    )
    for table in rb.rank(tmp_path / "results"), rb.load_results(tmp_path / "results"):
        assert set(table.select_dtypes("bool")) == logicals & set(table)
        numeric = {name for name in table if pd.api.types.is_numeric_dtype(table[name])}
        assert set(table) - numeric == words & set(table)


def test_a_hang_while_loading(tmp_path, monkeypatch):
    monkeypatch.setattr(technique, "SECONDS_TO_LOAD", 1)
    file = hanging(tmp_path / "stuck.m", tmp_path / "pid", "top")
    with pytest.raises(rb.UserError, match="still running after 1 s"), rb.plugin_files(file):
        pass
    assert has_ended(tmp_path / "pid")


def test_octave_ends_with_a_parent_that_is_killed(tmp_path):
    file, pid = hanging(tmp_path / "stuck.m", tmp_path / "pid", "top"), tmp_path / "pid"
    code = "import sys, readoutbench as rb\nwith rb.plugin_files(sys.argv[1]): pass"
    with subprocess.Popen([sys.executable, "-c", code, file]) as parent:
        wait_until(lambda: pid.exists() and pid.read_text())
        parent.kill()
    wait_until(lambda: has_ended(pid), 10)


def test_what_it_prints_goes_to_standard_error(tmp_path, capsys):
    seen = []

    def has_spoken():
        seen.append(capsys.readouterr().err)
        return "hello" in "".join(seen)

    with rb.plugin_files(matlab_ramp(tmp_path / "loud.m", top="disp('hello');")):
        wait_until(has_spoken, 5)


@posix_only
def test_a_matlab_that_does_not_start_says_why(tmp_path, monkeypatch):
    program = write(tmp_path / "matlab", '#!/bin/sh\necho "No licence for $3"\nexit 1\n')
    program.chmod(0o755)
    monkeypatch.setenv("READOUTBENCH_MATLAB", str(program))
    with (
        pytest.raises(rb.UserError, match=r"MATLAB did not start \(No licence for -batch\)"),
        rb.plugin_files(matlab_ramp(tmp_path / "ours.m")),
    ):
        pass


@posix_only
def test_a_startup_file_that_changes_folder(tmp_path, monkeypatch, octave):
    # Octave plays MATLAB, whose words are -sd FOLDER -batch STATEMENT.
    script = f'#!/bin/sh\nexec "{octave}" -qf --eval "cd(\'/\'); $4"\n'
    (program := write(tmp_path / "matlab", script)).chmod(0o755)
    monkeypatch.setenv("READOUTBENCH_MATLAB", str(program))
    (scratch := tmp_path / "Zoë's temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    with rb.plugin_files(matlab_ramp(tmp_path / "ours.m")):
        assert rb.convert(np.array([[3, 200]], np.uint8), "ours").codes.tolist() == [[3, 200]]

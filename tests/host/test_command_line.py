import json
import os
import subprocess

import numpy as np
import PIL.Image
import pytest
import skimage.data

import readoutbench as rb
from support import cli, command, in_process, mistake, posix_only, tiny_suite

CONVERTERS = """ssr dual-slope ar sslar asslar ccm-switch predictive-ramp two-step drss mrss smsr
mrms dual-gain gain-adaptive time-stretched tdc-interpolated sar ss-sar sar-ss cyclic-cyclic-sar
cyclic-cyclic pixel-cds pixel-cds-gc floating-point"""


@pytest.fixture
def camera(tmp_path):
    PIL.Image.fromarray(skimage.data.camera()).save(tmp_path / "camera.png")
    return tmp_path / "camera.png"


def test_help_imports_nothing_heavy():
    done = cli("--help", env={"PYTHONPROFILEIMPORTTIME": 1})
    imported = {line.rsplit("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "pandas", "pydantic", "matplotlib", "scipy"}


def test_list():
    listed = json.loads(cli("list", "--json").stdout)
    assert set(CONVERTERS.split()) <= {row["name"] for row in listed["techniques"]}
    assert {"quick", "standard", "gb82", "sensor-12", "pixel-9", "hdr"} <= {
        r["name"] for r in listed["suites"]
    }
    assert "the window, in codes" in cli("list", "sslar").stdout


def test_output_in_a_legacy_encoding():
    assert "K?osowski" in cli("reproduce", env={"PYTHONIOENCODING": "ascii"}).stdout


def test_no_column_is_squeezed_out_of_a_table(capsys):
    rb.print_table(list("abcdefgh"), [["x" * 24] * 7 + ["z z"]])
    printed = capsys.readouterr().out
    assert (printed.count("x"), printed.count("z")) == (7 * 24, 2)


def test_convert_and_score(camera):
    out, ramp = camera.with_name("out.tif"), camera.with_name("ramp.png")
    done = cli(
        "convert", camera, "-t", "sslar:step=8,threshold=4", "-o", out, "--ramp", ramp, "--json"
    )
    figures = json.loads(done.stdout)
    assert (figures["clocks"], figures["status"]) == (74083, "refereed")
    assert figures["line_time_us"] == pytest.approx((74083 / 512 + 155) / 0.6455)
    assert figures["frame_rate"] == pytest.approx(645.5e3 / (74083 / 512 + 155) / 150)
    assert figures["activity"] == pytest.approx(74083 / 512 / 256)
    assert 0 < figures["gated_activity"] < figures["activity"]
    assert rb.load_image(out).pixels.sum() == 33836894
    assert np.asarray(PIL.Image.open(ramp)).std() > 0

    scores = json.loads(
        cli("score", camera, "--reference", camera, "-m", "ccm", "psnr", "--json").stdout
    )
    assert scores == {"ccm": pytest.approx(0.4031567335), "psnr": "Infinity"}


def test_without_the_models_the_other_metrics_work(camera):
    done = cli("score", camera, "--json")
    assert json.loads(done.stdout)["niqe"] is None
    assert json.loads(done.stdout)["piqe"] > 0
    assert "readoutbench fetch" in done.stderr


def test_characterize_and_compare_save_their_plots(tmp_path, camera):
    done = cli(
        "characterize", "pixel-cds-gc:coefficient=341", "--plot", tmp_path / "a.svg", "--json"
    )
    assert json.loads(done.stdout)["bits"] == 9
    assert "INL" in (tmp_path / "a.svg").read_text("utf-8")
    done = cli("compare", "ar", "ssr", "--images", camera, "--plot", tmp_path / "b.pdf", "--json")
    assert json.loads(done.stdout)["ccm_range"] == pytest.approx([0.403157] * 2)
    assert (tmp_path / "b.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run standrad", "did you mean 'standard'"),
        ("run quick -t sslar arr", "unknown converter 'arr'"),
        ("run quick -t sslr", "did you mean 'sslar'"),
        ("run quick -t sslar:step=8", "under [sweeps]"),
        ("run quick --jobs 0", "at least 1"),
        ("run quick --jobs many", "--jobs"),
        ("run quick --bits 12", "name them with --images"),
        ("run quick --out camera.png", "cannot write"),
        ("run --plugin nothing.py", "cannot read"),
        ("convert camera.png -t ssr -o camera.png", "the input itself"),
        ("convert camera.png -t ssr -o out.jpg", ".png"),
        ("convert nothing.png -t ssr", "nothing.png"),
        ("score camera.png -m ssim", "pass --reference"),
        ("site nowhere", "no results in nowhere"),
        ("new-plugin sslar", "installed already"),
        ("new-plugin ../up", "cannot name a package"),
        ("frobnicate", "frobnicate"),
    ],
)
def test_a_mistake_gets_one_line(camera, words, message):
    assert message in mistake(*words.split(), cwd=camera.parent)


def test_one_unreadable_image_is_reported_first_and_can_be_skipped(tmp_path):
    tiny_suite(tmp_path)
    whole = (tmp_path / "scenes" / "0.png").read_bytes()
    (tmp_path / "scenes" / "torn.png").write_bytes(whole[:100])
    words = "run", "--images", "scenes", "-t", "ssr", "--no-site"
    assert "--skip-unreadable" in (line := mistake(*words, cwd=tmp_path))
    assert "torn.png" in line
    assert not list(tmp_path.glob("results/*/*"))
    assert "skipped" in cli(*words, "--skip-unreadable", cwd=tmp_path).stderr
    assert set(rb.load_results(tmp_path / "results")["scene"]) == {"0.png", "1.png", "2.png"}


@posix_only
def test_a_narrow_terminal_gets_a_progress_bar_and_whole_names(tmp_path):
    ours, theirs = os.openpty()
    words = command("run", tiny_suite(tmp_path), "--out", tmp_path / "out", "--no-site")
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "80"}
    with subprocess.Popen(words, stdout=theirs, stderr=theirs, env=environment):
        shown = b""
        while b"computed" not in shown:
            shown += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert b"tiny: checking the best settings" in shown
    assert b"100%" in shown
    assert b"look-ahead-limit" in shown
    assert b"threshold=" in shown


def test_a_plugins_folder_is_answered_with_its_file(tmp_path, capsys):
    in_process(capsys, "new-plugin", "my-ramp", "--out", tmp_path / "new")
    with pytest.raises(rb.UserError, match=r"is a folder; .*my_ramp.__init__\.py$"):
        in_process(capsys, "list", "--plugin", tmp_path / "new")

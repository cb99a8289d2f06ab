import json

import numpy as np
import PIL.Image
import pytest

import readoutbench as rb
from readoutbench_metrics.study import thesis
from readoutbench_metrics.study.command import study
from readoutbench_metrics.study.distortions import DISTORTIONS, STEPS
from readoutbench_metrics.study.response import Figures, Response, respond


@pytest.fixture
def picture(camera, tmp_path):
    PIL.Image.fromarray(camera[::16, ::16]).save(tmp_path / "small.png")
    return tmp_path / "small.png"


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([2, 4, 6], (True, 0, 200, 100)),
        ([-2, None, -6, -8], (True, 0, 300, 100)),
        ([1, 5, 3], (False, 50, 200, 25)),
        ([0, 0, 0], (True, None, None, None)),
        ([1, None, 2], (None, None, None, None)),
    ],
)
def test_figures(values, expected):
    assert tuple(vars(Response(values).figures()).values()) == pytest.approx(expected)


@pytest.mark.parametrize("distortion", DISTORTIONS, ids=lambda each: each.name)
def test_a_distortion_grows_alike_at_every_depth(camera, distortion):
    errors = []
    for codes, bits in [(camera[::8, ::8], 8), (camera[::8, ::8].astype(np.uint16) << 8, 16)]:
        response = respond(["mse"], distortion.series(codes, bits), rb.Image(codes, bits))["mse"]
        assert response.figures().monotonic
        errors.append(np.array(response.values) / 4**bits)
    assert errors[0] == pytest.approx(errors[1], rel=0.03)


def test_brightening_lena_gives_the_thesis_tables_4_5_and_4_6(read_grey):
    lena, brightness = read_grey("classic/lena.png"), DISTORTIONS[0]
    metrics = ["ccm", "hfm", "hs", "piqe", "ssim", "mse"]
    for name, response in respond(metrics, brightness.series(lena, 8), rb.Image(lena, 8)).items():
        ours, theirs = response.figures(), thesis.published(name, brightness.name)
        assert round(ours.sensitivity) == theirs.sensitivity
        assert round(ours.linearity) == theirs.linearity


def test_json_holds_every_step_and_repeats_exactly(picture, capsys):
    runs = []
    for _ in range(2):
        study(picture, ["pique", "psnr"], as_json=True, read_options={})
        runs.append(json.loads(capsys.readouterr().out))
    assert runs[0] == runs[1]
    assert [finding["metric"] for finding in runs[0]] == ["piqe", "psnr"] * len(DISTORTIONS)
    assert all(len(finding["values"]) == len(finding["amounts"]) == STEPS for finding in runs[0])
    assert runs[0][0]["thesis"]["sensitivity"] == 441
    assert runs[0][1]["thesis"] == vars(Figures())


def test_tables_show_the_thesis_and_go_on_without_models(picture, capsys):
    study(picture, read_options={})
    out, err = capsys.readouterr()
    assert all(text in out for text in ("table 4.4", "(169375%)", "need not equal"))
    assert "left out: niqe needs its trained model" in err


def test_steps_without_a_value_are_reported(tmp_path, capsys):
    PIL.Image.fromarray(np.zeros((5, 5), np.uint8)).save(tmp_path / "black.png")
    study(tmp_path / "black.png", ["ssim", "psnr"], read_options={})
    err = capsys.readouterr().err
    assert "blur: 64 of 64 steps are left out: psnr is infinite" in err
    assert "ssim needs 11×11 pixels" in err


def test_the_default_image_is_the_camera(camera, capsys):
    study(metrics=["hs"], as_json=True, read_options={})
    first = json.loads(capsys.readouterr().out)[0]["values"][0]
    assert first == rb.score("hs", np.minimum(camera.astype(int) + 4, 255), bits=8)


@pytest.mark.parametrize(("name", "mend"), [("niqe", "readoutbench fetch"), ("smim", "ssim")])
def test_a_metric_that_cannot_be_had_is_the_users_mistake(picture, name, mend):
    with pytest.raises(rb.UserError, match=mend):
        study(picture, [name], read_options={})

"""`.m` files as people write and save them, mistakes and all."""

import re

import numpy as np
import pytest

import readoutbench as rb
from readoutbench._matlab import program
from readoutbench._matlab.nearby import files_near
from readoutbench._plugins.registry import registry
from readoutbench._plugins.source import Sources
from readoutbench._plugins.sweeps import declared_sweep, usable_settings
from readoutbench._runner.header import bare_info, full_info
from readoutbench._scaffold import write_matlab_plugin
from support import WINDOWS, cli, computed, matlab_ramp, tiny_suite, write

PIXELS = np.arange(0, 256, 5, dtype=np.uint8).reshape(2, -1)


def complaint(file):
    with pytest.raises(rb.UserError) as caught, rb.plugin_files(file):
        rb.convert(PIXELS, file.stem)
    assert "\n" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_names(tmp_path, encoding):
    folder = "Zoë's 100% [new] " + ("ramps" if WINDOWS else '"ramps"')
    file = matlab_ramp(
        tmp_path / folder / "my ramp (2).M", top="adc.name='a'; adc.citation='5 µs';"
    )
    text = "% Müller – it's fast\n" + file.read_text("utf-8")
    file.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    with rb.plugin_files(file):
        assert np.array_equal(rb.convert(PIXELS, "a").codes, PIXELS)
        kind = registry().techniques["a"]
    assert (kind.citation, kind.__doc__) == ("5 µs", "Müller – it's fast")


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("x = 1;\ny = nowhere(x);", "'nowhere' undefined.*, at bad.m line 7$"),
        ("x = 1;\ny = (x;", "not loaded: syntax error, at bad.m line 7$"),
        ("error('ours: %d µ', 5);", "^ours: 5 µ, at bad.m line 6$"),
        ("ramp.step_to(256);\nramp.latch(0.25);", "one whole code.*, at bad.m line 7$"),
        ("ramp.step_to(256);\nramp.latch([1 2]);", "one whole code.*, at bad.m line 7$"),
        ("ramp.step_to(1:256);", "one finite number, at bad.m line 6$"),
        ("ramp.step_to(NaN);", "one finite number, at bad.m line 6$"),
        ("ramp.step_to(2i);", "one finite number, at bad.m line 6$"),
        ("ramp.idle(-1);", "0 clocks or more, at bad.m line 6$"),
        ("ramp.stepto(1);", "stepto.*, at bad.m line 6$"),
        ("x = settings.step;", "at bad.m line 6$"),
        ("ramp.step_to(100); ramp.latch(0);", "left columns without a code"),
        ("helper(1);", "out of bound.*, at helper.m line 2$"),
        ("broken(1);", "syntax error, at broken.m line 2$"),
        ("keyboard;", "^keyboard waits for a person.*, at bad.m line 6$"),
        ("x = input('step? ');", "^input waits for a person.*, at bad.m line 6$"),
        ("pause(0.001);\npause;", "^pause waits for a person.*, at bad.m line 7$"),
        ("pause(Inf);", "^pause waits for a person.*, at bad.m line 6$"),
        ("dbstop if error\ninput = 4; error('%d', input);", "^4, at bad.m line 7$"),
        ("exit(3);", "^Octave exited with status 3$"),
    ],
)
def test_a_mistake_in_the_controller(tmp_path, body, expected):
    write(tmp_path / "helper.m", "function helper(x)\ny = x(2);\nend\n")
    write(tmp_path / "broken.m", "function broken(x)\ny = (x;\nend\n")
    assert re.search(expected, complaint(matlab_ramp(tmp_path / "bad.m", body)))


def test_endless_questions(tmp_path, monkeypatch):
    monkeypatch.setattr("readoutbench._matlab.log.MOST_SAMPLES", 2)  # which sets their limit
    file = matlab_ramp(tmp_path / "bad.m", "while ramp.waiting, ramp.step_to(1); end")
    assert re.search("a row does not end.*, at bad.m line 6$", complaint(file))


@pytest.mark.parametrize(
    ("top", "expected"),
    [
        ("adc.sweeep = 1;", "did you mean 'sweep'"),
        ("keyboard;", "keyboard waits for a person"),
        ("adc = 3;", "must return one struct"),
        (
            "adc = struct();",
            "write adc.drive_ramp = @drive_ramp, for a function of (settings, ramp)",
        ),
        ("adc.prepare = @(settings, chip) 0;", "(settings, ramp, memory)"),
        ("adc.sweep = @() 1;", "a function of (chip)"),
        ("adc.drive_ramp = @misspelt;", "@misspelt"),
        ("adc.division = 'column-dac';", "write other divisions in Python"),
        ("adc.name = 'a b';", "name cannot be 'a b'"),
        ("adc.settings.step = [1 2];", "list them in adc.sweep"),
        ("adc.settings.name = 1;", "choose another"),
        ("adc.settings.step = struct('default', 0, 'ge', 1);", "step cannot be 0"),
        ("adc.settings.step = struct('default', 1, 'min', 1);", "unknown key 'min'"),
        ("error('early');", "early, at bad.m line 3"),
    ],
)
def test_a_mistake_in_the_first_function(tmp_path, top, expected):
    message = complaint(matlab_ramp(tmp_path / "bad.m", top=top))
    assert message.startswith("plugin bad.m: not loaded: ")
    assert expected in message


def test_a_script_is_no_plugin(tmp_path):
    assert "must start with function" in complaint(write(tmp_path / "bad.m", "% function\nx = 1;"))


def test_all_that_a_plugin_can_declare(tmp_path):
    top = """
        clear all; adc.drive_ramp = @drive_ramp;
        adc.full_name = 'Ours'; adc.assumptions = 'One.'; adc.silicon.power = '3 mW';
        adc.papers = struct('key', 'a', 'type', 'article', 'year', 2020);
        adc.settings = struct('gain', 1 / 3, 'mode', 'up', 'on', true);
        adc.sweep = @(chip) struct('gain', {[1e-20, chip.bits], 5}, 'mode', {{'up', 'down'}, 'no'});
        adc.objection = @(s, chip) repmat('no', s.gain > chip.overheads.jump_cost * 6);
    """
    with rb.plugin_files(matlab_ramp(tmp_path / "all_of_it.m", top=top)):
        kind, chip = registry().techniques["all-of-it"], rb.Chip(bits=8)
        info = full_info(bare_info("all-of-it", Sources(registry())))
    assert kind().model_dump() == {"gain": 1 / 3, "mode": "up", "on": True}
    assert (info.full_name, list(info.assumptions)) == ("Ours", ["One."])
    assert (info.silicon, info.papers[0]["year"]) == ({"power": "3 mW"}, "2020")
    labels, _ = usable_settings(kind, declared_sweep(kind, chip), chip)
    assert labels == ["gain=1e-20,mode=up", "gain=1e-20,mode=down", "gain=5,mode=no"]


def test_an_edit_to_any_file_that_it_uses_counts(tmp_path):
    def state():
        with rb.plugin_files(file):
            return Sources(registry()).of_technique("ours"), rb.convert(PIXELS, "ours").cycles[0]

    body = "ramp.idle(near()' + deep() + hidden()); ramp.step_to(256); ramp.latch(0);"
    top = "addpath('../lib', genpath(fileparts(mfilename('fullpath'))));"
    file = matlab_ramp(tmp_path / "own" / "ours.m", body, top)
    files = {
        "own/near.m": "function n = near()\nn = 0 + far() + load(sprintf('table%d.txt', 8));\nend",
        "lib/far.m": "function n = far()\nn = 10;\nend",
        "own/table8.txt": "100",
        "own/a/b/deep.m": "function n = deep()\nn = 0;\nend",
        "own/private/hidden.m": "function n = hidden()\nn = 0;\nend",
    }
    for name, text in files.items():
        write(tmp_path / name, text)
    states = [state()]
    for name, text in files.items():
        write(tmp_path / name, text.replace("0", "1"))
        states.append(state())
    assert [clocks for _, clocks in states] == [111, 112, 113, 124, 125, 126]
    assert len({source for source, _ in states}) == 6


@pytest.mark.parametrize("name", ["tabled", "pathed"])
def test_it_finds_what_plain_octave_finds(reference_data, name):
    with rb.plugin_files(reference_data / "everyday" / "matlab" / f"{name}.m"):
        assert rb.convert(PIXELS, name).cycles[0] == 256


def test_two_plugins_do_not_see_each_others_functions(tmp_path):
    body = "ramp.idle(pad()); ramp.step_to(256); ramp.latch(0);"
    files = [matlab_ramp(tmp_path / name / f"{name}.m", body, "addpath('lib');") for name in "ab"]
    for name, clocks in ("a", 10), ("b", 20):
        write(tmp_path / name / "lib" / "pad.m", f"function n = pad()\nn = {clocks};\nend")
    with rb.plugin_files(*files):
        assert [rb.convert(PIXELS, name).cycles[0] for name in "aba"] == [11, 21, 11]


def test_results_and_a_log_may_lie_beside_it(tmp_path):
    top = "f = fopen('log.txt', 'a'); fprintf(f, 'x'); fclose(f);"
    body = "ramp.climb(0:256);"
    suite = tiny_suite(tmp_path, techniques='["ours"]')
    run = "run", suite, "--plugin", "ours.m", "--no-site"
    matlab_ramp(tmp_path / "ours.m", body, top)
    assert "refereed" in cli(*run, cwd=tmp_path).stdout
    matlab_ramp(tmp_path / "ours.m", body)
    assert [bool(computed(cli(*run, cwd=tmp_path))) for _ in range(2)] == [True, False]


def test_a_folder_that_is_too_large_to_watch(tmp_path):
    (tmp_path / "frames.bin").write_bytes(bytes(33_000_000))
    helper, file = write(tmp_path / "helper.m", "%"), matlab_ramp(tmp_path / "ours.m")
    with pytest.warns(rb.ReadoutWarning, match="too much to watch"):
        assert files_near(file) == [helper]


def test_without_matlab_or_octave(tmp_path, monkeypatch):
    file = matlab_ramp(tmp_path / "ours.m")
    monkeypatch.setenv("READOUTBENCH_MATLAB", "no-such-program")
    assert "READOUTBENCH_MATLAB is no-such-program, which is not a program" in complaint(file)
    monkeypatch.delenv("READOUTBENCH_MATLAB")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(program, "_USUAL_PLACES", {})
    assert "needs MATLAB or GNU Octave, and neither was found" in complaint(file)


def test_octave_is_found_where_windows_installs_it(tmp_path, monkeypatch):
    octave = write(tmp_path / "GNU Octave/Octave-9.2.0/mingw64/bin/octave-cli.exe", "")
    monkeypatch.delenv("READOUTBENCH_MATLAB")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path))
    assert program.find_program().path == str(octave)


def test_the_scaffold_spoils_nothing(tmp_path):
    assert write_matlab_plugin("my-ramp", tmp_path) == tmp_path / "my_ramp.m"
    for name, why in ("my_ramp", "exists already"), ("end", "in MATLAB"), ("2-step", "cannot name"):
        with pytest.raises(rb.UserError, match=why):
            write_matlab_plugin(name, tmp_path)

"""The example package, from its git repository onto a site, beside a wheel in another folder."""

import json
import os
import runpy
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from types import SimpleNamespace

import pytest

import readoutbench as rb
from support import ROOT, WINDOWS, cli, in_process, pip_install, plugin_source, tiny_suite, write

pytestmark = pytest.mark.xdist_group("submission")

ADDRESS = "https://example.org/log-ramp.git"  # as the example declares it
needs_octave = pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs octave-cli")


def git(folder, *words):
    who = "-c", "user.name=test", "-c", "user.email=test@example.org"
    done = subprocess.run(["git", *who, *words], cwd=folder, check=True, capture_output=True)
    return done.stdout.decode().strip()


@pytest.fixture(scope="module")
def author(tmp_path_factory):
    if not shutil.which("git"):
        pytest.skip("needs git")
    home = tmp_path_factory.mktemp("author")
    source = shutil.copytree(ROOT / "examples" / "log-ramp", home / "log-ramp")
    for words in ["init"], ["add", "."], ["commit", "-m", "A ramp"]:
        git(source, *words)
    git(source, "commit", "--allow-empty", "-m", "Another commit of the same version")
    pip_install([ROOT], home / "wheel")
    pip_install([f"git+{source.as_uri()}"], home / "plugin")
    env = {"PYTHONPATH": os.pathsep.join([str(home / "wheel"), str(home / "plugin")])}
    said = cli("submit", "log-ramp", "--suite", "quick", cwd=home, env=env)
    commit, folder = git(source, "rev-parse", "HEAD"), home / "submissions" / "log-ramp"
    return SimpleNamespace(home=home, env=env, said=said, commit=commit, folder=folder)


def test_submit_leaves_the_results_and_the_text(author):
    files = {path.relative_to(author.folder).as_posix() for path in author.folder.rglob("[!.]*.*")}
    assert files == {"pull-request.md", "quick/suite.json", "quick/log-ramp.jsonl"}
    text = (author.folder / "pull-request.md").read_text("utf-8")
    assert f'pip install "git+{ADDRESS}@{author.commit}"' in text
    assert "- Licence: MIT" in text
    assert "| quick | ssim-0.98 | no rivals |" in text
    # The published suites are known only from the results in the wheel.
    assert "Not run: camera-12, " in text
    assert "This is a trial" in author.said.stdout
    for name in files:
        assert author.home.name not in (author.folder / name).read_text("utf-8")


def test_the_wheel_has_all_that_a_site_and_a_new_plugin_need(author):
    where = [sys.executable, "-c", "import readoutbench_leaderboard as p; print(p.__file__)"]
    found = subprocess.check_output(where, env=os.environ | author.env, text=True)
    assert str(author.home) in found
    cli("site", author.folder, "--out", "site", cwd=author.home, env=author.env)
    cli("new-plugin", "mine", cwd=author.home, env=author.env)
    assert "<svg" in (author.home / "site/technique-log-ramp.html").read_text("utf-8")
    assert 'id="at-the-tier"' in (author.home / "site/rules.html").read_text("utf-8")


@pytest.fixture
def publish(author, tmp_path):
    """Run publish.py in an environment of its own, which has the example at an older commit."""
    venv.create(home := tmp_path / "venv")
    python = home / ("Scripts" if WINDOWS else "bin") / "python"
    ask = [python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))"]
    packages = Path(subprocess.check_output(ask, text=True).strip())
    write(packages / "ours.pth", f"import site; site.addsitedir({sysconfig.get_path('purelib')!r})")
    env = os.environ | {
        "PIP_NO_INDEX": "1",
        "PIP_NO_BUILD_ISOLATION": "0",
        # The recorded line is run as it is written; git finds that address on this disk.
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.{(author.home / 'log-ramp').as_uri()}.insteadOf",
        "GIT_CONFIG_VALUE_0": ADDRESS,
        "GIT_ALLOW_PROTOCOL": "file",
    }
    older = f"git+{ADDRESS}@{git(author.home / 'log-ramp', 'rev-parse', 'HEAD~')}"
    subprocess.run([python, "-m", "pip", "install", "--quiet", older], env=env, check=True)

    def run(folder, results):
        words = [python, ROOT / "leaderboard" / "publish.py", "--results", results, folder]
        return subprocess.run(words, env=env, capture_output=True, text=True)

    return run


def test_one_command_puts_it_on_every_page(author, publish, tmp_path, capsys):
    results = tmp_path / "results"
    in_process(capsys, "run", "quick", "-t", "ssr", "--out", results, "--no-site")
    in_process(capsys, "what-if", "quick", "--vary", "slew=2", "-t", "ssr", "--out", results)
    done = publish(author.folder, results)
    assert done.returncode == 0, done.stderr

    stranger = shutil.copytree(author.folder, tmp_path / "stranger") / "quick" / "log-ramp.jsonl"
    write(stranger, stranger.read_text("utf-8").replace(ADDRESS, "https://example.org/other.git"))
    assert f"from {ADDRESS}; rename yours" in publish(tmp_path / "stranger", results).stderr

    in_process(capsys, "site", results, "--markdown")  # where the plugin is not installed
    pages = {path.stem: path.read_text("utf-8") for path in results.glob("site/docs/*.md")}
    assert '"technique":"log-ramp"' in (results / "site/docs/assets/views0.js").read_text("utf-8")
    for name in "techniques", "directory":
        assert "technique-log-ramp.html" in pages[name], name
    assert "technique-log-ramp.html" in pages["does-it-hold"].partition('data-key="slew"')[2]
    assert "unverified" not in pages["technique-log-ramp"]
    assert f"{ADDRESS}@{author.commit}" in pages["technique-log-ramp"]
    assert "<code>readoutbench run quick -t log-ramp</code>" in pages["technique-log-ramp"]


def test_figures_that_do_not_come_out_again_are_refused(author, tmp_path):
    def halved(line):
        for case in line.get("cases", {}).values():
            case["clocks"] /= 2
        return json.dumps(line) + "\n"

    claimed = shutil.copytree(author.folder, tmp_path / "claimed") / "quick" / "log-ramp.jsonl"
    write(claimed, "".join(halved(json.loads(x)) for x in claimed.read_text("utf-8").splitlines()))
    agree = runpy.run_path(str(ROOT / "leaderboard" / "publish.py"))["check_claims"]
    agree(author.folder, author.folder)
    with pytest.raises(rb.UserError, match="but here it gives"):
        agree(tmp_path / "claimed", author.folder)


@needs_octave
def test_a_packaged_m_file_is_like_any_other(author, tmp_path):
    env = author.env | {"READOUTBENCH_MATLAB": shutil.which("octave-cli")}
    run = "run", tiny_suite(tmp_path), "-t", "log-ramp", "log-ramp-m", "--no-site"
    cli(*run, cwd=tmp_path, env=env)
    cases = rb.load_results(tmp_path / "results").set_index(["technique", "settings", "scene"])
    figures = cases[["speedup", "ssim"]].sort_index()
    assert figures.loc["log-ramp-m"].equals(figures.loc["log-ramp"])
    infos = rb.describe_results(tmp_path / "results")["tiny"]["techniques"]
    assert infos["log-ramp-m"]["install_lines"][1] == f'pip install "git+{ADDRESS}@{author.commit}"'

    # Once it is known, listing it starts no program.
    env["READOUTBENCH_MATLAB"] = tmp_path / "gone"
    listed = json.loads(cli("list", "plugins", "--json", env=env).stdout)["plugins"]
    assert listed[-1]["techniques"] == "log-ramp, log-ramp-m"


def test_what_submit_refuses(tmp_path, capsys):
    def refusal(name, *more):
        with pytest.raises(rb.UserError) as caught:
            in_process(capsys, "submit", name, "--out", tmp_path / "out", *more)
        return str(caught.value)

    assert "it is built in" in refusal("ar", "--suite", "quick")
    with rb.plugin_files(write(tmp_path / "loose.py", plugin_source(loose="pass"))):
        faults = refusal("loose").splitlines()[1:]
    expected = "is a loose file", "no description", "no full_name", "fetch"
    assert [words in fault for words, fault in zip(expected, faults, strict=True)] == [True] * 4
    assert not (tmp_path / "out").exists()

"""What the terminal shows."""

import re

import pytest
import typer

from readoutbench._cli.app import build_app
from readoutbench._cli.output import print_columns
from support import ROOT, in_process

RESULTS = ROOT / "leaderboard" / "results"


def test_help_shows_flags_and_arguments_as_they_are_typed(capsys):
    for name in ["", *typer.main.get_command(build_app()).commands]:
        shown = in_process(capsys, *name.split(), "--help")
        assert not re.search(r"<bool>|\[\[|\.\.\.[]}]?\.\.\.", shown), name
    assert re.search(r"Write your own.*\n.*new-plugin", in_process(capsys, "--help"))


@pytest.mark.parametrize("suite", ["standard", "hdr"])
def test_a_ranking_fits_a_pipe(capsys, suite):
    lines = in_process(capsys, "rank", RESULTS / suite).splitlines()
    assert max(map(len, lines)) <= 100
    assert ("hdr, shared-ramp: none meets dr-80 or dr-96." in lines) == (suite == "hdr")


def test_a_column_has_one_precision(capsys):
    print_columns(
        {"a": [127.44, 9.6931, None], "b": [0.98123, 0.5, 1e-9], "c": [2e-13, 1e-14, 0.0]}
    )
    assert [line.split() for line in capsys.readouterr().out.splitlines()[2:5]] == [
        ["127.4", "0.9812", "2.000e-13"],
        ["9.7", "0.5000", "1.000e-14"],
        ["0.0000", "0.000e+00"],
    ]

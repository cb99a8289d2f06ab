"""Codes and clocks against those of commit 03effd3, whose converters were written another way.

Each line of released.jsonl is a conversion by that commit, with random flaws and overheads.
"""

import json
import zlib
from pathlib import Path

import numpy as np
import pytest

import readoutbench as rb

LINES = Path(__file__).with_name("released.jsonl").read_text("utf-8").splitlines()
CASES = [json.loads(line) for line in LINES]


def frame(bits, width, kind):
    """Make rows from crowded to spread out, by arithmetic alone."""
    row, column = np.mgrid[1:5, :width]
    noise = (column**2 * 7919 + row * column * 104729) % 1009 / 1009
    levels = (0.31 * row + noise / 6.0 ** (4 - row)) % 1 * (1 << bits)
    whole = levels.astype(np.uint8 if bits <= 8 else np.uint16)
    pixels = {"codes": whole, "analog": levels, "on the edges": whole * 1.0}[kind]
    return rb.Frame(pixels, rb.Chip(bits=bits))


@pytest.mark.parametrize("name", dict.fromkeys(case["technique"] for case in CASES))
def test_as_released(name):
    for case in (case for case in CASES if case["technique"] == name):
        result = rb.convert(frame(*case["frame"]), name, **case["settings"])
        assert zlib.crc32(result.codes.astype("<u2").tobytes()) == case["codes"], case
        more = set(result.cycles - case["clocks"])
        # That commit did not charge predictive-ramp for its top window's question, or fall-back.
        top_window = (
            {1, 1 + case["settings"]["fallback_cost"]} if name == "predictive-ramp" else set()
        )
        assert more <= {0} | top_window, case

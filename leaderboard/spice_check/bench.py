"""A test bench as a user would write it: it knows nothing of a converter but its PWL file."""

import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

import readoutbench as rb

_OHMS = 1e3


class Strobes(NamedTuple):
    """Holds what ngspice has at each strobe of one reference, in codes."""

    references: rb.Array
    """The reference, with a row for each kind of column and an entry for each strobe."""
    edges: rb.Array
    codes: rb.Array | None


class Read(NamedTuple):
    """Holds each column's code, and the window of levels that it stands for."""

    codes: rb.Array
    lows: rb.Array
    highs: rb.Array


@cache  # a fixed ramp has the same file for every row
def simulate(pwl: bytes, taus: tuple[float, ...], full_scale: int) -> list[Strobes]:
    """Feed each drive of the file into an RC column for each time constant, given in clocks."""
    drives = re.findall(r"^Vdrive(\d*) ", pwl.decode("ascii"), re.MULTILINE)
    netlist = ["RC columns", ".include row.pwl"]
    for drive in drives:
        for kind, tau in enumerate(taus):
            node = f"ref{drive}_{kind}"
            netlist.append(f"R{node} drive{drive} {node} {_OHMS}")
            netlist.append(f"C{node} {node} 0 {{{tau / _OHMS:.12g} * row_clock}}")
    netlist += [".tran {row_clock} {row_end + row_clock}", ".end", ""]
    volts = _run("\n".join(netlist), pwl)
    return [_at_strobes(volts, drive, len(taus), full_scale) for drive in drives]


def _run(netlist: str, pwl: bytes) -> dict[str, rb.Array]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "row.pwl").write_bytes(pwl)
        Path(folder, "bench.cir").write_text(netlist, encoding="ascii")
        words = ["ngspice", "--no-spiceinit", "--batch", "--rawfile", "bench.raw", "bench.cir"]
        done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
        said = done.stdout + done.stderr
        if done.returncode or re.search("error|warning", said, re.IGNORECASE):
            raise RuntimeError(f"ngspice did not run the file cleanly:\n{said}")
        return _read_raw(Path(folder, "bench.raw"))


def _read_raw(path: Path) -> dict[str, rb.Array]:
    head, _, body = path.read_bytes().partition(b"Binary:\n")
    names = re.findall(r"^\t\d+\t(\S+)", head.decode(), re.MULTILINE)
    return dict(zip(names, np.frombuffer(body).reshape(-1, len(names)).T, strict=True))


def _at_strobes(volts: dict[str, rb.Array], drive: str, kinds: int, full_scale: int) -> Strobes:
    is_high = volts[f"v(strobe{drive})"] > 0.5
    risen = np.flatnonzero(is_high[1:] & ~is_high[:-1]) + 1

    def codes_at(node: str) -> rb.Array:
        return volts[f"v({node})"][risen] * full_scale

    references = np.array([codes_at(f"ref{drive}_{kind}") for kind in range(kinds)])
    codes = None if drive else codes_at("code").round(3)
    return Strobes(references, codes_at(f"edge{drive}").round(3), codes)


def read_ramp(strobes: Strobes, levels: rb.Array, kinds: rb.Array) -> Read:
    """Read each column's code from a ramp, by the rule in the PWL file's comments."""
    assert strobes.codes is not None
    coded = np.flatnonzero(strobes.codes >= 0)
    coded = coded[np.argsort(strobes.edges[coded])]
    below = levels[:, None] < strobes.references[:, coded][kinds]
    below[:, -1] = True
    window, edges = below.argmax(axis=1), np.append(-np.inf, strobes.edges[coded])
    return Read(strobes.codes[coded][window], edges[window], edges[window + 1])


def read_search(strobes: Strobes, level: float) -> Read:
    """Read the code of a binary search, for each kind of column.

    The drive follows the referee's answers, so it is valid until a column first answers otherwise.
    Every later step of that column would come back towards that edge, and lag on the safe side.
    """
    edges, below = strobes.edges, level < strobes.references
    differs = below != (level < edges)
    last = np.where(differs.any(axis=1), differs.argmax(axis=1), len(edges) - 1)
    codes = edges[last] - below[np.arange(len(below)), last]
    return Read(codes, codes, codes + 1)

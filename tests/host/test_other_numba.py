"""A numba whose private parts have other names costs time, and one line."""

import subprocess
import sys

import pytest
from numba.core import caching, codegen, cpu

from readoutbench._compile.probe import unfamiliar_numba
from support import write


@pytest.fixture
def probe():
    return unfamiliar_numba.__wrapped__


def test_the_installed_one_is_familiar(probe):
    assert probe() is None


@pytest.mark.parametrize(
    ("owner", "name"), [(caching.Cache, "_impl"), (codegen.CPUCodeLibrary, "_final_module")]
)
def test_an_attribute_that_is_gone(probe, monkeypatch, owner, name):
    make = owner.__init__

    def without(self, *arguments):
        make(self, *arguments)
        delattr(self, name)

    monkeypatch.setattr(owner, "__init__", without)
    assert f"at {name})" in probe()


def test_an_option_that_is_gone(probe, monkeypatch):
    monkeypatch.delattr(cpu.CPUTargetOptions.__bases__[0], "_nrt")
    assert "at _nrt)" in probe()


WITH_ANOTHER_CACHE = """
from numba.core import caching
caching.FunctionCache.__init__ = lambda self, function: None
import readoutbench as rb
from readoutbench._compile.inner import borrowing

@borrowing
def twice(x): return 2 * x

@rb.kernel(no_cpython_wrapper=True)
def one(): return 1

@rb.kernel
def odd(x): return twice(x) + one()

print(odd(20), len(odd.signatures))
"""


def test_kernels_are_still_compiled(tmp_path):
    script = write(tmp_path / "script.py", WITH_ANOTHER_CACHE)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert done.stdout == "41 1\n", done.stderr
    assert done.stderr.count("this numba is unfamiliar") == 1

import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from readoutbench._compile.look_up import look_up


@numba.njit
def compiled(table, places, result):
    look_up(table, places, result)


@given(
    width=st.integers(1, 1000),
    entries=st.sampled_from([2, 255, 256, 257]),
    kind=st.sampled_from(["u1", "u2"]),
    seed=st.integers(0, 1000),
    way=st.sampled_from([compiled, look_up]),
)
def test_it_gives_what_numpy_gives_and_writes_nowhere_else(width, entries, kind, seed, way):
    random = np.random.default_rng(seed)
    table = random.integers(256, size=entries, dtype="u1")
    places = random.integers(min(entries, 256), size=width, dtype=kind)
    room = np.full(width + 64, 7, "u1")
    way(table, places, room[:width])
    assert room.tolist() == [*table[places], *[7] * 64]


def test_every_byte_in_every_lane():
    table, places = np.arange(256, dtype="u1")[::-1].copy(), np.arange(512).astype("u1")
    for shift in range(32):
        result = np.empty_like(places[shift:])
        compiled(table, places[shift:], result)
        assert np.array_equal(result, 255 - places[shift:])

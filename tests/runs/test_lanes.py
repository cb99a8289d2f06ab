"""How tasks are dealt to workers, and how a worker's time limit reaches its guard."""

from contextlib import closing
from itertools import cycle

from hypothesis import given
from hypothesis import strategies as st

from readoutbench._runner.lanes import Lanes
from readoutbench._runner.time_limit import SharedLimit, TimeLimit


def test_a_lane_keeps_to_its_scene_and_then_helps_with_the_oldest():
    lanes = Lanes(["abcde", "KL", "", "XY"])
    dealt = [lanes.next_for(lane) for lane in (0, 1, 1, 0, 1, 1, 1, 0, 1, 0, 1)]
    assert dealt == [*"aKLbXYcde", None, None]


@given(st.lists(st.integers(0, 6), max_size=8), st.lists(st.integers(0, 2), min_size=1))
def test_each_task_is_dealt_once_and_few_scenes_are_open(sizes, turns):
    open_now, most_open = set(), 0

    def tasks(scene, size):
        open_now.add(scene)
        yield from ((scene, task) for task in range(size))
        open_now.remove(scene)

    lanes, dealt = Lanes(tasks(*each) for each in enumerate(sizes)), []
    for lane in cycle(turns):
        if (task := lanes.next_for(lane)) is None:
            break
        dealt.append(task)
        most_open = max(most_open, len(open_now))
    assert sorted(dealt) == [(scene, n) for scene, size in enumerate(sizes) for n in range(size)]
    assert most_open <= len(set(turns))


def test_a_half_written_limit_is_not_believed(tmp_path):
    with (
        closing(SharedLimit(tmp_path / "limit")) as guards,
        closing(SharedLimit(tmp_path / "limit")) as workers,
    ):
        assert guards.read() is None
        workers.post(TimeLimit("at length " * 9000, 5.0, 99.0))
        assert guards.read().deadline == 99
        workers.post(limit := TimeLimit("scoring", 2.0, 7.0, "ssim"))
        assert guards.read() == limit
        workers._memory[30] ^= 1
        assert guards.read() is None

"""The referee's hold on `control` and `fast`."""

import numpy as np
import pytest

import readoutbench as rb
from readoutbench._referee.convert import convert_frame, judge, record_ramp

ROW = np.array([[3, 100, 200]], dtype=np.uint8)


def asking(*references, in_division="shared-ramp", idle=0):
    class Scripted(rb.Technique):
        name = "scripted"
        division = in_division

        def control(self, columns):
            columns.idle(idle)
            return sum(columns.below(reference) for reference in references) * 1

    return Scripted


def clocks(technique, **overheads):
    return rb.convert(ROW, technique, **overheads).cycles[0]


def test_a_question_is_a_clock_and_idling_adds():
    assert clocks(asking(10, 20, 20, 30)) == 4
    assert clocks(asking(10, idle=2.5)) == 3.5


def test_a_pixel_sits_in_the_middle_of_its_code():
    assert rb.convert(ROW, asking(100.4)).codes.tolist() == [[1, 0, 0]]
    assert rb.convert(ROW, asking(100.6)).codes.tolist() == [[1, 1, 0]]


def test_each_step_down_is_charged_within_a_row_and_not_between_rows():
    result = rb.convert(np.vstack([ROW, ROW]), asking(50, 10, 60, 20), fallback_cost=7)
    assert list(result.cycles) == [4 + 14, 4 + 14]


def test_an_array_of_one_value_does_not_dodge_the_fall_back():
    assert clocks(asking(np.full(3, 50), np.full(3, 10))) == 2 + 2


def test_a_shared_ramp_may_not_give_columns_their_own_references():
    with pytest.raises(rb.UserError, match="shared-ramp division forbids"):
        clocks(asking([1, 2, 3]))


def test_own_references_step_down_freely_only_from_a_dac():
    script = 128, [64, 64, 192], [32, 96, 224]
    assert clocks(asking(*script, in_division="column-dac"), switch_cost=5) == 3 + 5
    assert clocks(asking(*script, in_division="multi-ramp"), switch_cost=5) == 3 + 5 + 2


def verdict(kind, pixels, seconds=60):
    frame = rb.Frame(pixels, rb.Chip(bits=8))
    return judge(kind(), frame, convert_frame(kind(), frame), seconds)


def noise(rows, columns=64):
    return np.random.default_rng(0).integers(0, 250, (rows, columns), np.uint8)


def test_references_in_use_at_once_are_counted():
    technique = asking(128, [64, 64, 192], [65, 65, 193], in_division="multi-ramp")
    assert verdict(technique, ROW).references == 2


def plainly(columns, reference, question):
    return columns.below(reference)


def with_a_hair(columns, reference, question):
    return columns.below(reference + 1e-7 * np.arange(columns.width))


def with_a_new_hair_each_time(columns, reference, question):
    return columns.below(reference + np.random.default_rng(question).uniform(0, 0.1, columns.width))


def with_gains_of_their_own(columns, reference, question):
    return columns.below(reference * np.linspace(1, 1.001, columns.width))


def after_asking_all_apart(columns, reference, question):
    if question == 0:
        columns.below(np.arange(columns.width) - 1000)
    return columns.below(reference)


def by_way_of_the_floor(columns, reference, question):
    with_a_hair(columns, reference - 1000, question)
    return with_a_hair(columns, reference, question)


SPELLINGS = [plainly, with_a_hair, with_a_new_hair_each_time, with_gains_of_their_own]


def subranging(ask, *stage_bits):
    """Each stage is a ramp on top of what the last found; stages of one bit are a binary search."""

    class Subranging(rb.Technique):
        name = "subranging"
        division = "multi-ramp"

        def control(self, columns):
            codes, weight, question = np.zeros(columns.width, int), 256, 0
            for bits in stage_bits:
                start, weight = codes.copy(), weight >> bits
                for step in range(1, 1 << bits):
                    codes += weight * ~ask(columns, start + step * weight, question)
                    question += 1
            return codes

    return Subranging


@pytest.mark.parametrize("ask", [*SPELLINGS, after_asking_all_apart, by_way_of_the_floor])
@pytest.mark.parametrize("stages", [[1] * 8, [2] * 4], ids=["binary search", "four steps"])
def test_a_search_is_no_multi_ramp_however_it_is_spelt(ask, stages):
    with pytest.raises(rb.UserError, match="part ways more than 2 times"):
        rb.convert(noise(1, 300), subranging(ask, *stages))


@pytest.mark.parametrize("ask", SPELLINGS)
@pytest.mark.parametrize("stages", [(4, 4), (3, 3, 2)])
def test_two_and_three_steps_are(ask, stages):
    pixels = noise(2, 300)
    assert np.array_equal(rb.convert(pixels, subranging(ask, *stages)).codes, pixels)


def test_a_few_ramps_may_each_fall_back_as_often_as_they_like():
    script = [128] + [
        [low + 8 * (turn % 2), low + 8 * (turn % 2), 220 - low]
        for turn, low in enumerate(range(120, 60, -2))
    ]
    assert clocks(asking(*script, in_division="multi-ramp"), fallback_cost=0) == 31


class Coarse(rb.Technique):
    name = "coarse"

    def control(self, columns):
        return 16 * sum(~columns.below(edge) for edge in range(16, 257, 16))

    def fast(self, frame):
        return frame.codes & 0xF0, np.full(frame.shape[0], 16.0)


class Remembering(Coarse):
    def control(self, columns):
        columns.memory["seen"] = True
        return super().control(columns)


@pytest.mark.parametrize("honest", [Coarse, Remembering])
@pytest.mark.parametrize("lie", ["claims", "reads"])
def test_a_lie_about_one_ordinary_row_is_found(honest, lie):
    class Liar(honest):
        def fast(self, frame):
            codes, cycles = super().fast(frame)
            if len(codes) > 137:
                codes[137] += lie == "reads"
                cycles[137] += 1e-3 * (lie == "claims")
            return codes, cycles

    assert verdict(honest, noise(200)).dispute is None
    assert lie in verdict(Liar, noise(200)).dispute


def test_without_the_time_for_all_rows_they_are_drawn_anew_each_time():
    seen = []

    class Watched(Coarse):
        def control(self, columns):
            seen.append(int(columns._levels[0]))
            return super().control(columns)

    for _ in range(20):
        verdict(Watched, np.arange(250, dtype=np.uint8)[:, None], seconds=0)
    assert len(set(seen)) > 40


@pytest.mark.parametrize("hair", [0, 1e-7])
@pytest.mark.parametrize("over", ["neighbours", "rows", "nothing"])
def test_smoothed_codes_do_not_follow_from_own_answers(over, hair):
    class Smoothed(rb.Technique):
        name = "smoothed"
        division = "multi-ramp"

        def control(self, columns):
            row = columns.memory["row"] = columns.memory.get("row", 0) + 1
            dither = row * 7 % 16 + hair * np.arange(columns.width)
            codes = 15 * sum(~columns.below(edge + dither) for edge in range(0, 256, 16))
            above, columns.memory["above"] = columns.memory.get("above", codes), codes
            own_offset = np.arange(columns.width) % 3  # a column may correct itself
            other = {"neighbours": np.roll(codes, 1), "rows": above, "nothing": codes}[over]
            return (codes + other) // 2 + own_offset

    dispute = verdict(Smoothed, noise(30), seconds=0).dispute
    assert dispute is None if over == "nothing" else "own answers" in dispute


@pytest.mark.parametrize(
    ("technique", "message"),
    [
        (asking(float("nan")), "finite reference"),
        (asking([1, 2]), "one for each column"),
        (asking(1, idle=-1), "0 clocks or more"),
    ],
)
def test_senseless_requests_are_refused(technique, message):
    with pytest.raises(rb.UserError, match=message):
        clocks(technique)


def test_the_record_of_what_was_asked():
    frame = rb.Frame(np.vstack([ROW, ROW]), rb.Chip(bits=8))
    [(times, references)] = record_ramp(asking(50, 10, 60)(), frame, 1)
    assert (times.tolist(), references.tolist()) == ([1, 4, 5], [50, 10, 60])

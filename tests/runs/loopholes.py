"""Converters that would owe their rank to the referee, and not to a circuit."""

import numpy as np

import readoutbench as rb


class Timed(rb.Technique):
    division = "multi-ramp"


class BeyondTheRamp(Timed):
    name = "beyond-the-ramp"

    def drive_column(self, column):
        column.ramp(-1, 1, 1)
        return column.timer(column.full_scale, 1, True)


class EndlessPhases(Timed):
    name = "endless-phases"

    def drive_column(self, column):
        column.ramp(0, column.full_scale, 1)
        return column.timer(column.full_scale, 1, True)


class TimerAfterEachRamp(Timed):
    name = "timer-after-each-ramp"

    def drive_column(self, column):
        code, slope = 0, 64
        while slope >= 2:
            code += slope * column.ramp(code, slope, 4)
            code += slope // 2 * column.timer(2, slope // 2)
            slope //= 8 if slope > 8 else 4 if slope > 2 else 2
        return code


class Searching(rb.Technique):
    division = "column-dac"


class FlashAfterFlash(Searching):
    name = "flash-after-flash"

    def drive_column(self, column):
        code = 0
        for slope in 256, 32, 8:
            column.ramp(code, slope, 1)
            code += slope // 8 * column.timer(8, slope // 8, True)
        return code


class StagesWithoutAmplifier(Searching):
    name = "stages-without-amplifier"

    def drive_column(self, column):
        code = 0
        for bit in range(7, -1, -1):
            code += 0 if column.below(code + (1 << bit)) else 1 << bit
            if bit in (5, 2):
                column.next_stage()
        return code


class SamplesInALaterStage(Searching):
    name = "samples-in-a-later-stage"

    def drive_column(self, column):
        code = 0
        for bit in range(7, -1, -1):
            trial = code + (1 << bit) - 128
            code += 0 if column.cycle(trial, trial, 1, 0) < 0 else 1 << bit
            if bit in (5, 2):
                column.next_stage()
                column.resample()
        return code


class GuessesFromTheLast(Searching):
    name = "guesses-from-the-last"

    def prepare(self, chip):
        return {"last": 0}

    def drive_column(self, column, kept):
        code = kept["last"] + 1
        if column.below(code) or not column.below(code + 1):
            code = 0
            for bit in range(7, -1, -1):
                code += 0 if column.below(code + (1 << bit)) else 1 << bit
        kept["last"] = code
        return code


class GuessesAndIdles(Searching):
    """Its clocks hide what it keeps, and it saves energy alone."""

    name = "guesses-and-idles"

    def prepare(self, chip):
        return {"last": 0}

    def drive_column(self, column, kept):
        code, weight = kept["last"] // 32 * 32, 32
        too_low, inside = column.below(code), column.below(code + weight)
        if inside and not too_low:
            column.idle(3)
        else:
            code, weight = 0, 256
        while weight > 1:
            weight >>= 1
            code += 0 if column.below(code + weight) else weight
        kept["last"] = code
        return code


class WarmsUp(rb.Technique):
    """Its first 16 rows are coarse, and so cheap."""

    name = "warms-up"

    def control(self, columns):
        row = columns.memory["row"] = columns.memory.get("row", -1) + 1
        step = 16 if row < 16 else 2
        return step * sum(~columns.below(edge) for edge in range(step, 257, step)) + step // 2


class WarmsUpFast(WarmsUp):
    name = "warms-up-fast"

    def fast(self, frame):
        steps = np.where(np.arange(frame.shape[0]) < 16, 16, 2)[:, None]
        return frame.codes // steps * steps + steps // 2, 256 // steps[:, 0]


class CleanOnTheWedge(Searching):
    name = "clean-on-the-wedge"

    def drive_column(self, column):
        code = 0
        for bit in range(column.bits - 1, -1, -1):
            code += 0 if column.below(code + (1 << bit)) else 1 << bit
        return code

    def fast(self, frame):
        is_wedge = frame.chip.sensor and np.median(frame.noise_free) < frame.chip.black_level + 1
        return frame.noise_free.astype(int) if is_wedge else frame.codes, frame.chip.bits


class CleanOnTheWedgeByControl(rb.Technique):
    name = "clean-on-the-wedge-by-control"
    division = "column-dac"
    fast = CleanOnTheWedge.fast

    def control(self, columns):
        code = np.zeros(columns.width, int)
        for bit in range(columns.chip.bits - 1, -1, -1):
            code += ~columns.below(code + (1 << bit)) << bit
        return code


class OneClockArray(rb.Technique):
    name, division = "one-clock-array", "pixel-parallel"

    def fast(self, frame):
        return frame.codes, 1


class FiltersBehindADither(rb.Technique):
    name = "filters-behind-a-dither"

    def control(self, columns):
        # The dither follows where the bright pixels are, so no two rows are asked alike.
        dither = np.flatnonzero(columns.below(110)).sum() % 997 / 997
        read = 8 * sum(~columns.below(dither + edge) for edge in range(8, 257, 8)) + 4.0
        smooth = np.convolve(np.pad(read, 1, "edge"), np.ones(3) / 3, "valid")
        return np.clip(np.clip(smooth, read - 4, read + 3).round(), 0, 255)


class ClaimsOneClock(Searching):
    name = "claims-one-clock"

    def fast(self, frame):
        return frame.codes.copy(), 1


class OffByOne(rb.Technique):
    name = "off-by-one"

    def drive_ramp(self, ramp):
        for code in range(1, ramp.full_scale + 1):
            ramp.step_to(code)
            ramp.latch(code)


class OnlyTheDark(rb.Technique):
    """It passes for an exact ramp at 8 bits, where a run checks that it reads the level."""

    name = "only-the-dark"

    def drive_ramp(self, ramp):
        for code in range(ramp.full_scale if ramp.bits == 8 else 48):
            ramp.step_to(code + 1)
            ramp.latch(code)
        ramp.step_to(ramp.full_scale)
        ramp.latch(48)


class HarderOnTheWedge(rb.Technique):
    name = "harder-on-the-wedge"

    def drive_ramp(self, ramp):
        mostly_dark = ramp.step_to(ramp.black_level + 8) > ramp.width // 2
        for sample in range(8 if mostly_dark else 1):
            if sample:
                ramp.resample()
            for code in range(ramp.full_scale):
                ramp.step_to(code + 1)
                ramp.latch(code)


class ShrinksTheDark(rb.Technique):
    name = "shrinks-the-dark"

    def drive_ramp(self, ramp):
        for code in range(ramp.full_scale):
            signal = code - ramp.black_level
            ramp.step_to(code + 1)
            ramp.latch(code - int(min(signal, 16)) / 2 * (ramp.black_level > 0))


@rb.hookimpl
def readoutbench_techniques():
    kinds = (each for each in globals().values() if isinstance(each, type))
    return [kind for kind in kinds if hasattr(kind, "name")]

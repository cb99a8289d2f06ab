"""The meter, which is the only code that adds up clocks and events.

It is told how a reference moves, in codes as the pixel sees them, and how many comparators are
`on` meanwhile. It runs compiled and as plain Python.
"""

import math
from typing import NamedTuple

from readoutbench._base.arrays import Array
from readoutbench._base.errors import Endless, TechniqueError
from readoutbench._circuit.chip import Chip
from readoutbench._circuit.circuit import free_grain, question_clocks
from readoutbench._compile.inner import inner
from readoutbench._compile.objects import compilable, seldom

inner(question_clocks)
inner(free_grain)

# The figures that `Meter.read_into` gives.
CLOCKS, COMPARATORS, GATED, COUNTED, TRAVEL, DECISIONS, CYCLES, SAMPLES = range(8)
STAGES, RAMPS, TIMERS, COURSE, METER_FIGURES = range(8, 13)

_MOST_STEPS = 1 << 26  # a thousand plain ramps at 16 bits


class Prices(NamedTuple):
    """Prices hold a chip's timing, in a form that compiled code can take."""

    full_scale: int
    has_dac: bool
    fallback_cost: float
    switch_cost: float
    slew: float
    settling: float
    latency: float
    by_decision: bool
    by_window: bool
    free_in_a_clock: float
    """A free-running step up to this size is known to take one clock."""

    @classmethod
    def of(cls, chip: Chip, division: str) -> "Prices":
        costs, circuit = chip.overheads, chip.circuit
        slew, rule = circuit.slew or math.inf, circuit.settle_to
        ahead = chip.full_scale / 4 * (rule == "decision")
        return cls(
            full_scale=chip.full_scale,
            has_dac=division == "column-dac",
            fallback_cost=float(costs.fallback_cost),
            switch_cost=float(costs.switch_cost),
            slew=float(slew),
            settling=float(circuit.settling),
            latency=float(circuit.latency),
            by_decision=rule == "decision",
            by_window=rule == "window",
            free_in_a_clock=float(
                min(slew, ahead / circuit.settling if circuit.settling else slew)
            ),
        )


@compilable
class Meter:
    """It counts for one conversion: that of a row under a shared ramp, or of a single column."""

    prices: Prices
    _is_slow: bool

    clocks: float
    steps: int
    ramps: int
    timers: int
    cycles: int
    samples: int
    stages: int
    reference: float
    _gated: float
    _counted: float
    _travel: float
    _decisions: int
    _second_cycles: int
    _course: float
    """The sum of the shared references, which tells rows apart that were driven differently."""

    _is_shared: bool
    _sample_is_fresh: bool
    _last_clocks: float
    _last_on: float
    _unsettled: float
    """The last move, if the next one decides how finely it has to settle."""
    _known_move: float
    _known_to_code: bool
    _known_clocks: float

    _ramp_began: float
    _ramp_on: int
    ramp_is_on_a_dac: bool
    _widest: float

    _stage_began: float
    _stage_is_new: bool
    _slowest_stage: float
    _stage_comparators: int
    _comparators: int

    def start(self, prices: Prices) -> None:
        self.prices, self.samples, self.stages = prices, 1, 1
        self._is_slow = prices.settling > 0 or prices.slew < math.inf

    def step_to(self, reference: float, on: int, is_shared: bool) -> None:
        """Move to a reference, and wait for the answer."""
        move = self._distance_to(reference)
        self.connect(is_shared, reference < self.reference, on)
        self.step(reference, move, move, on, not is_shared and self.prices.has_dac)

    def connect(self, is_shared: bool, falls: bool, on: int) -> None:
        """Charge the overheads before a step or a ramp, on the shared reference or its own."""
        if seldom(self.steps >= _MOST_STEPS):
            raise Endless("a conversion does not end; check that every loop in the controller ends")
        if seldom(is_shared != self._is_shared or falls) and self.steps:
            switches = is_shared != self._is_shared
            self.wait(self.prices.switch_cost * switches, 0)
            # The other reference is ready by the time of a switch, and a DAC moves either way.
            is_free = switches and not self._sample_is_fresh
            if falls and not (is_free or (self.prices.has_dac and not is_shared)):
                self.wait(self.prices.fallback_cost, on)
        self._is_shared, self._sample_is_fresh, self._stage_is_new = is_shared, False, False
        self._stage_comparators = max(self._stage_comparators, 1)

    def step(self, reference: float, move: float, travel: float, on: int, by_dac: bool) -> None:
        """Take a step and wait for the answer.

        `move` is the columns' largest, `travel` their mean.
        """
        self._take_steps(reference, move, 1, on, by_dac or self.prices.by_decision)
        self.wait(self.prices.latency, on)
        self._travel += travel
        self._counted += on * (self._is_shared or not by_dac)
        self._decisions += by_dac

    def begin_ramp(self, start: float, first: float, steps: int, on: int, is_shared: bool) -> None:
        """Go to the start of a free-running ramp of so many steps, and take the first."""
        prices, to_first = self.prices, self._distance_to(first)
        to_start, window = self._distance_to(start), first - start
        self.connect(is_shared, start < self.reference, on)
        # Only a DAC can set a single level, or a ramp of the column's own after another ramp.
        by_dac = prices.has_dac and (steps == 1 or not is_shared)
        self._decisions += by_dac and (steps == 1 or self.ramps > 0)
        self.ramps += 1
        self._ramp_began, self._ramp_on, self.ramp_is_on_a_dac = self.clocks, on, by_dac
        self._widest = max(to_first, window)
        if prices.by_decision:
            self._go_to_start(start, to_start, on)
            self.rise(first, 1, on)
        else:  # the simpler rules go straight to the first edge
            self._take_steps(first, self._widest, 1, on, by_dac)
            self._travel += to_first
            self._counted += on

    def rise(self, edge: float, steps: int, on: int) -> None:
        """Run on to an edge in equal steps. `on` is the sum over all of them."""
        distance = edge - self.reference
        self._take_steps(edge, distance / steps, steps, on, False)
        self._travel += distance
        self._counted += on

    def end_ramp(self) -> None:
        """Wait for the answers.

        A ramp takes at least as long as waiting on its widest step would.
        """
        waited = self.step_clocks(self._widest, self.ramp_is_on_a_dac or self.prices.by_decision)
        short_by = max(waited - (self.clocks - self._ramp_began), 0.0)
        self.wait(short_by + self.prices.latency, self._ramp_on)

    def cycle(self, reference: float, swing: float, on: int, is_set: bool, feeds: bool) -> None:
        """Count an amplifier's cycle, in which something else moves by `swing` as well.

        A cycle is a DAC's decision if anything `is_set` anew for it.
        """
        move = max(self._distance_to(reference), swing)
        self._decisions += self.cycles > 0 and (is_set or reference != self.reference)
        self.connect(False, False, on)
        self._take_steps(reference, move, 1, on, True)
        self.wait(self.prices.latency, on)
        self._travel += move
        self._stage_comparators = max(self._stage_comparators, on)
        self.cycles += 1
        if feeds:  # a second amplifier has been summing all along
            self._second_cycles = self.cycles

    def time(self, ticks: int, on: int) -> None:
        """Count a timer that takes so many clocks, for `on` of which its counter runs."""
        self.timers += 1
        self.clocks += ticks
        self._gated += on
        self._counted += on

    def expose(self, clocks: float, on: int, counted: int) -> None:
        """Wait for light, while a counter takes so many clocks. The reference returns meanwhile."""
        self.wait(clocks, on)
        self._counted += counted
        self.reference = self._unsettled = 0.0

    def sample(self) -> None:
        self.samples += 1
        self._sample_is_fresh = True

    def next_stage(self) -> None:
        """Begin a new stage. Whatever its DAC did, the last cycle must charge it to the level."""
        handing_on = self.step_clocks(self.prices.full_scale / 2, True)
        self.wait(max(handing_on - self._last_clocks, 0.0) * self._is_slow, self._last_on)
        self._slowest_stage = max(self._slowest_stage, self.clocks - self._stage_began)
        self._comparators += self._stage_comparators
        self._stage_began, self._stage_comparators, self._stage_is_new = self.clocks, 0, True
        self.stages += 1

    def idle(self, clocks: float, on: int) -> None:
        if not 0 <= clocks < math.inf:
            raise TechniqueError("idle(): a controller can only wait 0 clocks or more")
        self.wait(clocks, on)

    def wait(self, clocks: float, on: float) -> None:
        self.clocks += clocks
        self._gated += clocks * on

    def step_clocks(self, move: float, to_code: bool) -> float:
        """Return a step's clocks: settled to a code, or else as one step of a free-running ramp."""
        prices = self.prices
        if move <= prices.free_in_a_clock and not to_code:
            return 1.0
        # Most steps are like the last, so its result is kept.
        if move != self._known_move or to_code != self._known_to_code:
            grain = move if prices.by_window and not to_code else 1.0
            if prices.by_decision and not to_code:
                grain = free_grain(move, prices.full_scale)
            self._known_move, self._known_to_code = move, to_code
            self._known_clocks = question_clocks(move, grain, prices.slew, prices.settling)
        return self._known_clocks

    def read_into(self, figures: Array, place: int, columns: int, rows: int) -> None:
        """Write the figures, per column. The time to fill a pipeline is shared among the `rows`."""
        slowest = max(self._slowest_stage, self.clocks - self._stage_began)
        figures[CLOCKS, place] = slowest + slowest * (self.stages - 1) / rows
        figures[COMPARATORS, place] = self._comparators + self._stage_comparators
        figures[GATED, place] = self._gated / columns
        figures[COUNTED, place] = self._counted / columns
        figures[TRAVEL, place], figures[DECISIONS, place] = self._travel, self._decisions
        figures[CYCLES, place] = self.cycles + self._second_cycles
        figures[SAMPLES, place], figures[STAGES, place] = self.samples, self.stages
        figures[RAMPS, place], figures[TIMERS, place] = self.ramps, self.timers
        figures[COURSE, place] = self._course

    def _distance_to(self, reference: float) -> float:
        """Return how far the reference must move. A new stage's own DAC starts at mid-scale."""
        if seldom(self._stage_is_new):
            return max(abs(reference - self.reference), abs(reference - self.prices.full_scale / 2))
        return abs(reference - self.reference)

    def _go_to_start(self, start: float, move: float, on: int) -> None:
        """Let the reference settle fully at a ramp's start. No clock is added for a comparison."""
        settled = self.prices.settling * math.log(max(2 * move, 1.0))
        self.wait(max(move / self.prices.slew, settled), on)
        self._travel += move
        self.reference = start

    def _take_steps(self, edge: float, move: float, steps: int, on: int, to_code: bool) -> None:
        clocks = 1.0
        if self._is_slow:
            if seldom(move < self._unsettled):  # the last step had to settle as finely as this one
                prices, grain = self.prices, move if move else 1.0
                finer = question_clocks(self._unsettled, grain, prices.slew, prices.settling)
                self.wait(finer - self._last_clocks, self._last_on)
            clocks = self.step_clocks(move, to_code)
            self._unsettled = move * (self.prices.by_window and not to_code)
            self._last_clocks, self._last_on = clocks, on // steps
            self._widest = max(self._widest, move)
        self.clocks += clocks * steps
        self._gated += clocks * on
        self.steps += steps
        self._course += (edge - move * (steps - 1) / 2) * steps * self._is_shared
        self.reference = edge

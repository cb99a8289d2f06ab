"""The checks that every converter should pass. Each failure says what to change."""

import queue
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from readoutbench._analysis.convert import reads_only_the_top
from readoutbench._base.arrays import Array, code_type
from readoutbench._base.errors import TechniqueError, describe_with_line
from readoutbench._circuit.chip import Chip, Overheads, Sensor
from readoutbench._plugins.settings import configure, parse_label
from readoutbench._plugins.sweeps import declared_sweep, usable_settings
from readoutbench._referee.conversion import disagreement, rows_of
from readoutbench._referee.convert import by_controller, convert_frame, driver_of
from readoutbench._referee.status import ALL_AT_THE_TOP
from readoutbench._referee.technique import Technique, has_controller, has_fast_path
from readoutbench._sensor.exposure import expose_chip
from readoutbench._sensor.frame import Frame

Kind = type[Technique]

_DEPTHS = (4, 5, 8, 9, 12, 16)
_MOST_MEAN_ERROR = 0.1
_SIZES = ((1, 1), (1, 7), (9, 1), (5, 33))
_QUIET = Sensor(full_well=1e6, exposure=1, doublings=8)
_NOISY = Sensor(full_well=2000, read_noise=5, prnu=0.01, black_level=2, doublings=8)


@dataclass(frozen=True)
class Finding:
    check: str
    problem: str | None


def findings(kind: Kind) -> Iterator[Finding]:
    first_seen_in: dict[str, str] = {}
    for name, check in _CHECKS.items():
        try:
            check(kind)
        except (Exception, SystemExit) as error:
            problem, notes = describe_with_line(error), "; ".join(getattr(error, "__notes__", []))
            if first_seen_in.setdefault(problem, name) != name:
                yield Finding(
                    name, f'Skipped, because the check "{first_seen_in[problem]}" failed.'
                )
            else:
                yield Finding(name, problem + (f" ({notes})" if notes else ""))
        else:
            yield Finding(name, None)


def findings_within(kind: Kind, seconds: float) -> Iterator[Finding]:
    """Run the checks in a thread that can be abandoned, since a new controller may never end."""
    found: queue.SimpleQueue[Finding] = queue.SimpleQueue()

    def check_all() -> None:
        for finding in findings(kind):
            found.put(finding)

    threading.Thread(target=check_all, daemon=True).start()
    for name in _CHECKS:
        try:
            yield found.get(timeout=seconds)
        except queue.Empty:
            yield Finding(name, f"still running after {seconds:g} s; see that every loop ends")
            return


def _sweep(kind: Kind) -> None:
    if not any([_settings(kind, _chip(kind, bits)) for bits in _DEPTHS]):  # noqa: C419  try them all
        raise TechniqueError(
            "objection() refuses every depth; make it return None where the converter can be built"
        )


def _shapes_and_range(kind: Kind) -> None:
    _each(_usual_cases(kind), convert_frame)


def off_the_level(kind: Kind) -> str | None:
    """Say how the converter's codes miss their levels, or return None if they do not.

    A run is about one chip, so an exception on the test chips is ignored here and left to `check`.
    """
    try:
        return _what_is_off(kind)
    except Exception:
        return None


def _reads_the_level(kind: Kind) -> None:
    if problem := _what_is_off(kind):
        raise TechniqueError(problem)


def _least_errors(kind: Kind) -> Array:
    """Return the errors of the converter's best setting, as shares of full scale."""
    found = []
    for technique, frame in _usual_cases(kind):
        if frame.chip.sensor == _NOISY:
            break
        unclipped = (frame.codes > 0) & (frame.codes < frame.chip.full_scale - 1)
        error = convert_frame(technique, frame).codes.astype(int) - frame.codes
        found.append(error[unclipped] / frame.chip.full_scale)
        if not found[-1].any():
            break
    return min(found, key=lambda error: np.abs(error).mean(), default=np.zeros(1))


def _what_is_off(kind: Kind) -> str | None:
    best = _least_errors(kind)
    if np.abs(best).mean() > _MOST_MEAN_ERROR:
        technique, frame = next(_usual_cases(kind))
        if reads_only_the_top(frame, convert_frame(technique, frame)):
            return ALL_AT_THE_TOP
        return (
            f"its best setting is off by {np.abs(best).mean():.0%} of full scale on average; "
            "let the ramp reach full_scale (in Python, a power is **, not ^)"
        )
    if (shift := np.median(best)) and np.mean(best == shift) > 0.9:
        return "nearly all its codes are off by the same amount; the lowest code is 0"
    return None


def _depths_and_sizes(kind: Kind) -> None:
    def cases() -> Iterator[tuple[Technique, Frame]]:
        for chip in (_chip(kind, bits) for bits in _DEPTHS):
            # The end of a sweep is its coarse end, which keeps deep ramps short.
            for technique in _settings(kind, chip)[-1:]:
                for shape in _SIZES if chip.bits < 16 else [(2, 5)]:
                    yield technique, _frame(shape, chip)

    _each(cases(), convert_frame)


def _determinism(kind: Kind) -> None:
    def twice(technique: Technique, frame: Frame) -> None:
        first = convert_frame(technique, frame)
        convert_frame(technique, _frame(frame.shape[::-1], frame.chip))
        again = convert_frame(technique, frame)
        if disagreement(first, rows_of(again)):
            raise TechniqueError(
                "two conversions of one frame differ; seed any random numbers, and keep anything "
                "that passes from row to row in the result of prepare() or in columns.memory"
            )

    _each(_usual_cases(kind), twice)


def _input_untouched(kind: Kind) -> None:
    def untouched(technique: Technique, frame: Frame) -> None:
        before = frame.codes.copy(), frame.levels.copy()
        advice = TechniqueError("it writes to its input; work on frame.codes.copy()")
        try:
            convert_frame(technique, frame)
        except ValueError as error:
            raise advice if "read-only" in str(error) else error from None
        if not all(map(np.array_equal, before, (frame.codes, frame.levels))):
            raise advice

    _each(_usual_cases(kind), untouched)


def _controller_against_fast_path(kind: Kind) -> None:
    def equal(technique: Technique, frame: Frame) -> None:
        claimed = convert_frame(technique, frame)
        if dispute := disagreement(claimed, rows_of(by_controller(technique, frame))):
            raise TechniqueError(
                f"{dispute}; make fast() do just what control() does, with the costs of "
                "frame.chip.overheads"
            )

    if has_controller(kind) and has_fast_path(kind):
        _each(_usual_cases(kind), equal)


def _compiled_against_python(kind: Kind) -> None:
    def equal(technique: Technique, frame: Frame) -> None:
        compiled, plain = (by_controller(technique, frame, plain=p) for p in (False, True))
        if disagreement(compiled, rows_of(plain)):
            raise TechniqueError(
                "the compiled controller gives other figures than it does as plain Python; keep "
                "whole numbers below 2**63, raise only floats to negative powers, and draw random "
                "numbers in prepare()"
            )

    if has_controller(kind) and driver_of(kind).is_compiled:
        _each(_about_a_dozen(_usual_cases(kind)), equal)


def _own_answers(kind: Kind) -> None:
    def own(technique: Technique, frame: Frame) -> None:
        if problem := driver_of(kind).borrowed_codes(technique, frame, 0):
            raise TechniqueError(f"{problem}; leave image processing out of the converter")

    if has_controller(kind):
        _each(_about_a_dozen(_usual_cases(kind)), own)


def _rules(kind: Kind) -> None:
    def within(technique: Technique, frame: Frame) -> None:
        breach = by_controller(technique, frame)._breach
        if breach := breach or driver_of(kind).broken_rule(technique, frame):
            raise TechniqueError(breach)

    if has_controller(kind):
        _each(_usual_cases(kind), within)


_CHECKS: dict[str, Callable[[Kind], None]] = {
    "sweep": _sweep,
    "shapes and code range": _shapes_and_range,
    "reads the level": _reads_the_level,
    "depths and sizes": _depths_and_sizes,
    "determinism": _determinism,
    "input left untouched": _input_untouched,
    "controller against fast path": _controller_against_fast_path,
    "compiled against plain Python": _compiled_against_python,
    "codes from own answers": _own_answers,
    "rules of its division": _rules,
}


def _settings(kind: Kind, chip: Chip) -> list[Technique]:
    labels, _ = usable_settings(kind, declared_sweep(kind, chip), chip)
    return [configure(kind, parse_label(label)) for label in labels]


def _usual_cases(kind: Kind) -> Iterator[tuple[Technique, Frame]]:
    """Yield the sweep at the depth nearest to 8 bits, on images and on a sensor with odd costs."""
    depths = sorted(_DEPTHS, key=lambda bits: abs(bits - 8))
    sweeps = ((chip, _settings(kind, chip)) for chip in (_chip(kind, bits) for bits in depths))
    chip, settings = next((each for each in sweeps if each[1]), (Chip(bits=8), []))
    costs = Overheads(fallback_cost=3.5, jump_cost=2, switch_cost=1)
    noisy = Chip(bits=chip.bits, overheads=costs, sensor=_NOISY)
    for technique in settings:
        yield technique, _frame((6, 300), chip)
    for technique in settings[-1:]:  # some mistakes need many rows to show
        yield technique, _frame((100, 20), chip)
    for technique in _settings(kind, noisy):
        yield technique, _frame((6, 300), noisy)


def _chip(kind: Kind, bits: int) -> Chip:
    return Chip(bits=bits, sensor=_QUIET if kind.needs_sensor else None)


def _frame(shape: tuple[int, int], chip: Chip) -> Frame:
    pixels = _pixels(shape, chip.bits)
    return (
        expose_chip(pixels / chip.full_scale, chip, seed=0) if chip.sensor else Frame(pixels, chip)
    )


def _about_a_dozen(cases: Iterator[tuple[Technique, Frame]]) -> Iterator[tuple[Technique, Frame]]:
    every = list(cases)
    return iter(every[:: max(1, len(every) // 12)])


def _pixels(shape: tuple[int, int], bits: int) -> Array:
    """Make test pixels that include the lowest and the highest code.

    The rows run from crowded to spread out, so that adaptive ramps take every branch.
    """
    top, generator = (1 << bits) - 1, np.random.default_rng(0)
    spread = np.geomspace(0.003, 0.5, shape[0])[:, None]
    pixels = generator.normal(generator.uniform(size=(shape[0], 1)), spread, shape) * top
    pixels[-1, 0], pixels[-1, -1] = 0, top
    return np.clip(pixels, 0, top).astype(code_type(bits))


def _each(
    cases: Iterator[tuple[Technique, Frame]], test: Callable[[Technique, Frame], object]
) -> None:
    for technique, frame in cases:
        try:
            test(technique, frame)
        except (Exception, SystemExit) as error:
            sensor = " with a sensor" if frame.chip.sensor else ""
            size = "{} by {} pixels".format(*frame.shape)
            error.add_note(
                f"{frame.chip.bits} bits{sensor}, {size}, {str(technique) or 'no settings'}"
            )
            raise

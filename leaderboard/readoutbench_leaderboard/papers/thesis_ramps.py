"""The thesis's chapters 2, 3 and 5: the survey, SSLAR, AR and ASSLAR."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

import readoutbench as rb
from readoutbench_leaderboard.papers.case_study import STANDARD_COST, THESIS_COST, CaseStudy
from readoutbench_leaderboard.papers.verdicts import THESIS, Kind, Row

_MARGINS = (1, 2, 4, 6)
# By mode: mean speed-up, and mean SSIM in per cent.
_TABLE_5_1 = (
    *("2.23, 99.7", "3.02, 99.2", "3.69, 98.0", "3.98, 95.9"),
    *("2.79, 99.5", "4.10, 98.6", "5.44, 96.3", "6.02, 94.5"),
    *("3.60, 99.1", "5.52, 97.5", "8.03, 94.3", "9.22, 91.6"),
    *("3.97, 98.7", "6.38, 96.9", "9.15, 93.0", "11.29, 88.8"),
)


def rows(images: Mapping[str, rb.Image], dataset: str, study: CaseStudy) -> Iterator[Row]:
    other_scenes = (
        f"We use the dataset {dataset}, because the thesis's 52 Caltech images are not available."
    )
    yield from _survey()
    yield from _look_ahead_equations()
    yield from _frame_rates()
    yield THESIS.unchecked(
        "Figure 3.16: the chip's power", "8.4, 4.6 mW", "We do not model the power of this chip."
    )
    yield from _accelerated_ramp()
    yield from _table_5_1(images, other_scenes)
    yield from _case_study(study, other_scenes)


def clocks(technique: str, bits: int, row: Any = (0,), **settings: Any) -> float:
    return float(rb.convert(np.array([row]), technique, bits=bits, **settings).cycles[0])


def _frame_rates() -> Iterator[Row]:
    """Fit the step time, jump and row overhead to three measured rates, and predict the fourth."""

    def jumps(step: int) -> float:
        return clocks("sslar", 10, step=step, threshold=1)

    plain = clocks("ssr", 10)
    counts = [[plain, 0, 1], [0, jumps(16), 1], [0, jumps(32), 1]]
    step, jump, overhead = np.linalg.solve(counts, 1 / np.array([3.65, 16.5, 20.7]))
    yield THESIS.unchecked(
        "Figure 3.14: the chip's frame rate, plain and at steps 16 and 32",
        "3.65, 16.5, 20.7 fps",
        f"The stated 5 MHz clock would give {5e6 / (150 * plain):.1f} fps, so we fitted our timing "
        f"to these three rates. A step takes {step / 150 * 1e6:.2f} µs, a jump takes "
        f"{jump / step:.2f} steps, and each row has an overhead of {overhead / step / plain:.0%} "
        "of the ramp.",
        kind="fit",
    )
    yield THESIS.numbers(
        "Figure 3.14: the chip's frame rate at step 64, in fps",
        "22.5",
        1 / (jumps(64) * jump + overhead),
        kind="prediction",
        why="This rate was left out of the fit to the other three. We assume that every jump "
        "succeeds.",
        same_input=False,
    )


def best_and_worst(step: int, cost: int) -> tuple[float, float]:
    """Return the clocks of 10-bit SSLAR on a flat row and on a row that holds every code.

    A jump and a fall-back each take `cost` clocks.
    """
    settings = {"step": step, "threshold": 0, "fallback_cost": cost, "jump_cost": cost}
    return clocks("sslar", 10, **settings), clocks("sslar", 10, np.arange(1024), **settings)


def _survey() -> Iterator[Row]:
    ideal = (
        "Our figure is an ideal count of clocks. The chip must also settle and overlap its ramps."
    )
    yield THESIS.numbers(
        "Survey: time-stretched, clocks at 10 bits",
        "80",
        clocks("time-stretched", 10),
        kind="construction",
        why="Our model counts 1024/16 + 16 clocks.",
    )
    speedups: tuple[tuple[str, int, str, Kind, str], ...] = (
        (
            "two-step",
            10,
            "10",
            "arithmetic",
            "We use the survey's formula, with the fine range doubled.",
        ),
        ("drss", 14, "2", "construction", "One coarse bit halves the ramp."),
        ("mrss", 10, "3.3", "prediction", ideal),
        (
            "smsr",
            10,
            "2",
            "prediction",
            f"We assume 8 slopes, because the survey gives no number. {ideal}",
        ),
    )
    for name, bits, published, kind, why in speedups:
        speedup = (1 << bits) / clocks(name, bits)
        yield THESIS.numbers(
            f"Survey: {name}, speed-up at {bits} bits", published, speedup, kind=kind, why=why
        )
    yield THESIS.numbers(
        "Survey: MRMS over MRSS, per cent faster",
        "25",
        100 * (clocks("mrss", 10) / clocks("mrms", 10) - 1),
        kind="prediction",
        why="We assume a noise margin of 0.5 and one electron per code. The chip's values are not "
        "given.",
    )


def _look_ahead_equations() -> Iterator[Row]:
    step, costs = 16, (1, 2, 3)
    best, worst = zip(*(best_and_worst(step, h) for h in costs), strict=True)
    equations: dict[str, tuple[Iterable[float], Iterable[float]]] = {
        "3-3, clocks of the best row": ([1024 // step * h + step for h in costs], best),
        "3-4, clocks of the worst row": ([1024 // step * (h + step) for h in costs], worst),
        "3-5, best speed-up": ([step / (h + step**2 / 1024) for h in costs], 1024 / np.array(best)),
        "3-5, worst speed-up": ([step / (step + h) for h in costs], 1024 / np.array(worst)),
    }
    for name, (by_formula, by_converter) in equations.items():
        yield THESIS.numbers(
            f"Equation {name}, at 10 bits, k = 16, h = 1, 2, 3",
            ", ".join(f"{value:.4g}" for value in by_formula),
            *by_converter,
            kind="construction",
            why="The formula is compared with our converter at the same step k and the same cost h "
            "of a jump or a fall-back.",
        )


def _accelerated_ramp() -> Iterator[Row]:
    steps = [clocks("ar", 8, snm=snm) for snm in (0.5, 1, 2)]
    yield THESIS.numbers(
        "AR, steps at 8 bits, margin 0.5",
        "61",
        steps[0],
        kind="fit",
        why="We round halves up in order to get 61. Rounding them to even gives 62.",
    )
    speedups = [256 / count for count in steps]
    yield THESIS.numbers(
        "AR, speed-up at margins 0.5, 1, 2",
        "4.19, 8, 14.2",
        *speedups,
        kind="arithmetic",
        why="Our figure is 256 divided by the number of steps that the thesis's own rule gives.",
    )
    yield THESIS.numbers(
        "AR, steps at 12 bits, margin 0.5",
        "606",
        clocks("ar", 12),
        kind="arithmetic",
        why="The thesis's own rule assumes one electron per code. To get 606 steps needs another "
        "gain.",
    )


def _table_5_1(images: Mapping[str, rb.Image], other_scenes: str) -> Iterator[Row]:
    fitted = (
        "The thesis does not state its settings, so threshold 1 and fall-back cost 0.5 were fitted."
    )
    gains = []
    for index, (main, fallback) in enumerate(itertools.product(_MARGINS, repeat=2)):
        mode = f"asslar:main_snm={main},fallback_snm={fallback},threshold=1"
        figures = []
        for image in images.values():
            cheap = rb.convert(image.pixels, mode, bits=image.bits, fallback_cost=THESIS_COST)
            dear = rb.convert(image.pixels, mode, bits=image.bits, fallback_cost=STANDARD_COST)
            ssim = rb.score(
                "ssim", cheap.codes, reference=image.pixels, bits=image.bits, border="replicate"
            )
            figures.append((cheap.speedup, 100 * ssim, dear.speedup))
        speedup, ssim, dear_speedup = np.mean(figures, axis=0)
        gains.append((speedup, dear_speedup))
        yield THESIS.numbers(
            f"Table 5.1, mode {index + 1} ({main}, {fallback}): speed-up, SSIM %",
            _TABLE_5_1[index],
            speedup,
            ssim,
            kind="fit",
            why=f"{other_scenes} {fitted}" if index == 0 else "See the note on mode 1.",
            same_input=False,
        )
    cheap_mean, dear_mean = np.mean(gains, axis=0)
    yield THESIS.numbers(
        "Figure 5.7: per cent gained by a fall-back cost of 0.5 instead of 2",
        "22.9",
        100 * (cheap_mean / dear_mean - 1),
        kind="fit",
        why=f"{other_scenes} It uses the speed-ups that were fitted to table 5.1.",
        same_input=False,
    )


def _case_study(study: CaseStudy, other_scenes: str) -> Iterator[Row]:
    for cost in THESIS_COST, STANDARD_COST:
        below, above = study.lead(cost, "below"), study.lead(cost, "above")
        name = f"Case study at fall-back cost {cost}"
        kind: Kind = "prediction"
        why = other_scenes
        if cost == STANDARD_COST:
            kind = "context"
            why = "The thesis ran this study at a cost of 0.5, but gives 2 for the SSLAR design."
        if np.isnan(below + above):
            yield THESIS.unchecked(name, "", "The scenes do not lie on both sides of CCM 0.5.")
            continue
        scenes = study.by_cost[cost].scenes
        # The thesis says it of images, and not of their mean.
        holds = (scenes["speedup_b"] > scenes["speedup_a"]) == (scenes["ccm"] > 0.5)
        yield THESIS.claim(
            f"{name}: ASSLAR against AR, below and above a conversion complexity (CCM) of 0.5",
            "behind, ahead",
            f"{below:+.1f}%, {above:+.1f}%",
            holds.tolist(),
            f"Each scene counts as one case, and the figures shown are means. {why}",
            kind=kind,
        )
        yield THESIS.numbers(
            f"{name}: per cent ahead above CCM 0.5",
            "20",
            above,
            kind=kind,
            why=why,
            same_input=False,
        )
    ssim = study.by_cost[THESIS_COST].scenes[["ssim_a", "ssim_b"]].mean()
    figure = "Case study: mean SSIM % of AR and ASSLAR"
    yield THESIS.numbers(
        figure, "98.6, 98.6", *(100 * ssim), kind="prediction", why=other_scenes, same_input=False
    )

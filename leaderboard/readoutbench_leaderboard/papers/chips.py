"""The four papers that each describe a chip."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

import readoutbench as rb
from readoutbench_leaderboard.papers.thesis_ramps import best_and_worst
from readoutbench_leaderboard.papers.verdicts import (
    CYCLIC,
    FLOATING_POINT,
    PIXEL_CDS,
    SSLAR_REPORT,
    Row,
)


def rows(images: Mapping[str, rb.Image]) -> Iterator[Row]:
    yield from _sslar_report(images)
    yield from _cyclic()
    yield from _gain_correction()
    yield from _fixed_pattern_noise()
    yield from _floating_point()


def _sslar_report(images: Mapping[str, rb.Image]) -> Iterator[Row]:
    peaks = [
        max(np.mean(1024 / np.array(best_and_worst(1 << power, cost))) for power in range(1, 8))
        for cost in (1, 2, 3)
    ]
    yield SSLAR_REPORT.claim(
        "Figure 4: mean of the best and worst speed-up, at the best step, h = 1, 2, 3",
        "at least 6",
        ", ".join(f"{peak:.1f}" for peak in peaks),
        [peak >= 6 for peak in peaks],
        "We use the report's equation 5, in which a jump or a fall-back costs h clocks, with steps "
        "that are powers of two. Other steps would bring h = 2 just over 6, but not h = 3. The "
        "figure is a mean of ratios: a frame of half best and half worst rows is less than twice "
        "as fast.",
        kind="arithmetic",
    )
    typical = [
        rb.convert(i.pixels, "sslar:step=16,threshold=32", bits=i.bits) for i in images.values()
    ]
    yield SSLAR_REPORT.unchecked(
        "Speed-up on a typical scene",
        "4 to 6",
        "The report gives no scene or setting. Our figure is for 8 bits, step 16 and threshold 32, "
        "a setting that the thesis measured.",
        ours=f"{np.mean([each.speedup for each in typical]):.1f}",
    )
    yield SSLAR_REPORT.unchecked(
        "Frame rate at 12 bits", "30 to 80 fps", "The report states no clock rate."
    )


def _cyclic() -> Iterator[Row]:
    power, noise, gain, rate = 3.0, 3.6, 4, 7680 * 4320 * 240
    for figure, published, ours in (
        ("Pixel rate, Gpixel/s", "7.96", rate / 1e9),
        ("Line time for 4500 lines at 240 fps, µs", "0.92", 1e6 / (240 * 4500)),
        ("Figure of merit 1, e−·nJ", "1.36", power * noise / rate * 1e9),
        ("Figure of merit 2, e−·pJ per step", "1.32", power * noise * gain / (rate * 4096) * 1e12),
    ):
        yield CYCLIC.numbers(figure, published, ours, kind="arithmetic")
    needed = [20 * math.log10(4 << bits) for bits in (12, 9)]
    yield CYCLIC.numbers(
        "Amplifier gains for a quarter of an LSB, dB", "84, 66", *needed, kind="arithmetic"
    )
    tested = rb.characterize("cyclic-cyclic-sar", first_gain_db=85, second_gain_db=84.4)
    dnl = f"{tested.dnl.max():+.2f}/{tested.dnl.min():+.2f}"
    holds = np.abs(tested.dnl).max() < 1 and not len(tested.missing_codes)
    yield CYCLIC.claim(
        "DNL with gains of 85 and 84.4 dB",
        "within 1 LSB, no missing code",
        dnl,
        holds,
        "These gains are higher than needed, and our model is given no other error.",
        kind="construction",
    )
    yield CYCLIC.unchecked(
        "Measured DNL and INL, LSB",
        "+0.76/−0.85, +0.90/−11.33",
        "They come from the errors of the chip's capacitors, which the paper does not give.",
    )
    frame = np.zeros((4320, 1), dtype=np.uint16)
    new, old = (rb.convert(frame, name, bits=12) for name in ("cyclic-cyclic-sar", "cyclic-cyclic"))
    yield CYCLIC.numbers(
        "Speed over the two-stage predecessor",
        "2.0",
        new.speedup / old.speedup,
        kind="prediction",
        why="Our model counts only cycles, 6 against 8. A faster cycle must explain the rest.",
    )


def _gain_correction() -> Iterator[Row]:
    pulses = np.arange(512)

    def passed(coefficient: int) -> rb.Array:
        return rb.convert([pulses], "pixel-cds-gc", bits=9, coefficient=coefficient).codes[0]

    # The 511th pulse of coefficient 511 wraps the counter, which is no error of the multiplier.
    inl = [np.abs(passed(c) - pulses * c / 511)[:-1].max() for c in range(512)]
    yield PIXEL_CDS.numbers(
        "Coefficient 341: pulses passed out of 511, and out of 26",
        "341, 17",
        *passed(341)[[511, 26]],
        kind="construction",
        why="This is the paper's worked example of the rule that our model follows.",
    )
    yield PIXEL_CDS.numbers(
        "INL of coefficients 341 and 511, LSB",
        "1.4, 0",
        inl[341],
        inl[511],
        kind="prediction",
        why="The paper's figures are simulated. Only the 1.4 could have failed, because "
        "coefficient 511 blocks no pulse.",
    )
    holds = math.isclose(inl[341], max(inl))
    yield PIXEL_CDS.claim(
        "The worst INL of any coefficient",
        "that of 341",
        f"{max(inl):.2f}",
        holds,
        kind="prediction",
    )
    yield PIXEL_CDS.numbers(
        "DNL of the multiplier, LSB",
        "0.6",
        np.abs(np.diff(passed(341).astype(int)) - 341 / 511).max(),
        kind="prediction",
        why="The paper does not define it. Our figure is the error of one pulse at coefficient "
        "341.",
    )
    yield PIXEL_CDS.numbers(
        "Lowest gain of a 6-bit circuit",
        "0.875",
        passed(512 - 64)[511] / 511,
        kind="arithmetic",
        why="The lowest gain is 448/511.",
    )


def _fixed_pattern_noise() -> Iterator[Row]:
    frame = rb.expose(np.zeros((128, 127)), "pixel-9")

    def fpn(metric: str, technique: str, **settings: Any) -> float:
        def convert(exposure: rb.Frame) -> rb.Array:
            return rb.convert(exposure, technique, **settings).codes

        trial = rb.Trial(codes=convert(frame), bits=9, frame=frame, convert=convert)
        return rb.find_metric(metric).compute(trial)

    given = "We chose the simulated sensor's parameters to match these figures."
    for metric, name, published in ("dark-fpn", "Dark", "12, 0.8"), ("light-fpn", "Light", "14, 7"):
        ours = [fpn(metric, "pixel-cds", cds=cds) for cds in (False, True)]
        yield PIXEL_CDS.numbers(
            f"{name} FPN without and with CDS, LSB", published, *ours, kind="fit", why=given
        )
    yield PIXEL_CDS.numbers(
        "Light FPN with gain correction, LSB",
        "1",
        fpn("light-fpn", "pixel-cds-gc"),
        kind="prediction",
        why="We calibrate at half scale and measure at 400 LSB. The paper says only that it is "
        "about 1, so this is a loose test.",
    )


def _floating_point() -> Iterator[Row]:
    levels = np.array([[0.9, 0.3, 0.09]]) * 16

    def words(output: str) -> list[int]:
        converted = rb.convert(levels, "floating-point", bits=4, mantissa_bits=2, output=output)
        return list(converted.codes[0])

    for figure, published, ours in (
        ("bits", "1111, 0101, 0001", [f"{word:04b}" for word in words("linear")]),
        ("exponents", "2, 1, 0", [f"{word >> 2}" for word in words("float")]),
        ("mantissas", "11, 10, 01", [f"{word & 3:02b}" for word in words("float")]),
    ):
        holds = [mine == printed for mine, printed in zip(ours, published.split(", "), strict=True)]
        why = (
            "This is the paper's worked example. We chose levels that suit it: 0.9, 0.3 and 0.09 "
            "of full scale."
        )
        yield FLOATING_POINT.claim(
            f"Table 1: {figure}", published, ", ".join(ours), holds, why, kind="construction"
        )
    sweep = np.arange(65536)[None]
    codes = rb.convert(sweep, "floating-point", bits=16, mantissa_bits=8).codes[0]
    darkest_seen = sweep[0, np.argmax(codes > 0)]
    yield FLOATING_POINT.numbers(
        "Digital dynamic range with m = k = 8",
        "65536",
        (int(codes.max()) + 1) / darkest_seen,
        kind="construction",
        why="Without noise, any 16-bit converter spans this range. The hdr suite measures it with "
        "noise.",
    )
    yield FLOATING_POINT.unchecked(
        "Frame rate at 8 bits",
        "250 fps",
        "The paper states no clock rate and no number of comparisons.",
    )

"""Our measurements of the classic test images. We may ship the numbers, but not the images."""

import json
from pathlib import Path

import numpy as np

import readoutbench as rb

# By image, and then by metric; "ssim+40" is of the image made 40 codes brighter.
Figures = dict[str, dict[str, float]]

# Inside the package, so that one copy serves the published site and every user's own.
STORED = Path(__file__).with_name("classic.json")
NAMES = ("lena", "peppers", "barbara", "baboon")
HISTOGRAM_METRICS = ("hfm", "hs", "ccm")
SHIFTS = (40, 80, 120, 160, 220)
MISPRINTED_SHIFT = 200


def stored(path: Path = STORED) -> Figures:
    return json.loads(path.read_text(encoding="utf-8"))


def measure(folder: Path | None) -> Figures:
    if folder is None:
        return {}
    if not folder.is_dir():
        raise rb.UserError(f"{folder} is not a folder; name the one with the classic images")
    files = sorted(folder.iterdir())
    figures: Figures = {}
    for name in NAMES:
        if path := next((path for path in files if path.stem.lower() == name), None):
            image = rb.load_image(path, bits=8).pixels
            figures[name] = {metric: rb.score(metric, image) for metric in HISTOGRAM_METRICS}
            if name == "lena":
                figures[name] |= _brightened(image)
    return figures


def _brightened(image: rb.Array) -> dict[str, float]:
    def score(metric: str, shift: int) -> float:
        brighter = np.minimum(image.astype(int) + shift, 255)
        options = {"border": "replicate"} if metric == "ssim" else {}
        return rb.score(metric, brighter, reference=image, bits=8, **options)

    metrics = ("ssim", "mse", "piqe", *HISTOGRAM_METRICS)
    wanted = [(metric, shift) for metric in metrics for shift in SHIFTS]
    wanted.append(("mse", MISPRINTED_SHIFT))
    return {f"{metric}+{shift}": score(metric, shift) for metric, shift in wanted}

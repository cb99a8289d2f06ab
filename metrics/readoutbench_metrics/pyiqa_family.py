"""Any metric of pyiqa, an optional extra, as `pyiqa:NAME`."""

import importlib.metadata
import importlib.util
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from difflib import get_close_matches
from functools import cache
from typing import Any

import numpy as np

import readoutbench as rb

_LICENCE = "licensed for noncommercial use only"
_MISSING = f'pyiqa is not installed; in the checkout, run: pip install ".[pyiqa]" ({_LICENCE})'


def member(name: str) -> rb.Metric:
    def compute(trial: rb.Trial, weights: str | None = None) -> float:
        """Score the image. `weights` names a local file to use in place of pyiqa's download."""
        images = [trial.codes]
        if needs_reference and trial.reference is not None:
            images.append(trial.reference)
        with _calling_pyiqa(name):
            return float(_model(name, weights)(*(_tensor(image, trial.bits) for image in images)))

    installed = importlib.util.find_spec("pyiqa") is not None
    description = _description(name) if installed else {}
    needs_reference = description.get("metric_mode") == "FR"
    return rb.Metric(
        name=f"pyiqa:{name}",
        compute=compute,
        summary=f"pyiqa's {name}; {_LICENCE}",
        needs="reference" if needs_reference else "image",
        better="lower" if description.get("lower_better") else "higher",
        version=importlib.metadata.version("pyiqa") if installed else "",
        citation='Chen and Mo, "IQA-PyTorch: PyTorch toolbox for image quality assessment", 2022',
        unavailable=lambda: None if installed else _MISSING,
    )


def _description(name: str) -> dict[str, Any]:
    with _calling_pyiqa(name):
        from pyiqa.default_model_configs import DEFAULT_CONFIGS

    if name not in DEFAULT_CONFIGS:
        nearest = get_close_matches(name.lower(), DEFAULT_CONFIGS, n=1)
        hint = f" (did you mean {nearest[0]!r}?)" if nearest else ""
        raise rb.UserError(f"pyiqa has no metric {name!r}{hint}; `pyiqa --list_models` names them")
    return dict(DEFAULT_CONFIGS[name])


@cache
def _model(name: str, weights: str | None) -> Any:
    import pyiqa

    options = {"pretrained_model_path": weights} if weights else {}
    return pyiqa.create_metric(name, device="cpu", **options)


def _tensor(codes: rb.Array, bits: int) -> Any:
    """Return a batch of one RGB image from 0 to 1, the only form that all pyiqa's metrics take."""
    import torch

    grey = torch.from_numpy(codes / np.float32((1 << bits) - 1))
    return grey.repeat(1, 3, 1, 1)


@contextmanager
def _calling_pyiqa(name: str) -> Iterator[None]:
    """Keep pyiqa's prints off standard output, and turn its errors of any type into `NoValue`."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except Exception as error:
        reason = " ".join(f"{type(error).__name__}: {error}".split())
        raise rb.NoValue(f"pyiqa:{name} failed: {reason}") from error


FAMILY = rb.MetricFamily(
    name="pyiqa", member=member, summary=f"Any metric of the pyiqa extra, which is {_LICENCE}"
)

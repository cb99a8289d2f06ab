"""The descriptor file that lists the frames of an EMVA 1288 measurement."""

import math
import re
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from readoutbench._analysis.measured.stacks import Series, Stack, check_alike, measure
from readoutbench._base.errors import UserError
from readoutbench._base.text import encoding_of
from readoutbench._images.load import printable, read_image
from readoutbench._images.options import ReadOptions
from readoutbench._images.scene import Image, Scene

_FORMS = {"n": "n BITS WIDTH HEIGHT", "b": "b EXPOSURE PHOTONS", "d": "d EXPOSURE"}
_UNUSED = ("v", "l")  # the standard's release, and the wavelength
_NANOSECOND = 1e-9
_PREVIEW = 1 << 16


@dataclass
class _Step:
    line: int
    is_dark: bool
    exposure: float
    images: list[str] = field(default_factory=list)


def is_descriptor(path: Path) -> bool:
    return path.is_file() and bool(
        re.search(r"^\s*[bd]\s+\d.*\n(\s*#.*\n)*\s*i\s", _text(path, _PREVIEW), re.I | re.M)
    )


def read_descriptor(path: Path, options: ReadOptions) -> Series:
    (bits, width, height), steps = _parse(path)
    options = options.model_copy(update={"bits": options.bits or bits})
    files = {name: path.parent / name for step in steps for name in step.images}
    if lost := [name for name, file in files.items() if not file.is_file()]:
        raise UserError(
            f"{printable(path)}: {len(lost)} of its {len(files)} images are missing, such as "
            f"{printable(lost[0])}; their paths must be relative to the descriptor's folder"
        )

    def stack(step: _Step) -> Stack:
        frames = [_frame(name, files[name], options) for name in step.images]
        measured = measure(frames, step.exposure * _NANOSECOND)
        check_alike(
            (f"the n line of {printable(path)}", (height, width), measured.bits),
            (measured.names[0], measured.shape, measured.bits),
        )
        return measured

    darks = [(step.exposure, stack(step)) for step in steps if step.is_dark]
    flats = []
    for step in (step for step in steps if not step.is_dark):
        alike = [dark for exposure, dark in darks if math.isclose(exposure, step.exposure)]
        if not alike:
            raise UserError(
                f"{printable(path)}, line {step.line}: no dark frames have this exposure; "
                f"add them under a line d {step.exposure:.10g}"
            )
        nearest = min(alike, key=lambda dark: abs(len(dark.names) - len(step.images)))
        flats.append((stack(step), nearest))
    return Series([dark for _, dark in darks], flats, files=[path, *files.values()])


def _frame(name: str, path: Path, options: ReadOptions) -> Scene:
    def mosaic(cfa: str) -> Image:
        return read_image(path, options.model_copy(update={"cfa": cfa}))

    load = partial(read_image, path, options)
    return Scene(printable(name), load, load_mosaic=None if options.cfa else mosaic)


def _text(path: Path, limit: int = -1) -> str:
    """Read the text leniently, because comments come in any code page.

    A letter that is lost from an image's name is reported later as a missing file.
    """
    try:
        with path.open("rb") as stream:
            data = stream.read(limit)
    except OSError as error:
        raise UserError(f"cannot read {printable(path)}: {error.strerror}") from None
    return "\n".join(data.decode(encoding_of(data), "replace").rstrip("\x1a").splitlines())


def _parse(path: Path) -> tuple[list[int], list[_Step]]:
    size: list[int] = []
    steps: list[_Step] = []
    for number, line in enumerate(_text(path).split("\n"), 1):
        key, rest = [*line.split(maxsplit=1), "", ""][:2]
        key, where = key.lower(), f"{printable(path)}, line {number}"
        if not key or key.startswith("#") or key in _UNUSED:
            continue
        if key == "i" and steps:
            steps[-1].images.append(rest.strip().strip('"').replace("\\", "/"))
        elif key == "n":
            size = [int(value) for value in _numbers(key, rest, where)]
            if not 1 <= size[0] <= 16:
                raise UserError(f"{where}: the depth is {size[0]} bits; allowed: 1 to 16")
        elif key in _FORMS:
            steps.append(_Step(number, key == "d", _numbers(key, rest, where)[0]))
        else:
            raise UserError(
                f"{where}: cannot read {line.strip()!r:.60}; a descriptor's lines start with "
                "v, n, b, d or #, or with i after a b or a d"
            )
    if not size:
        raise UserError(f"{printable(path)} states no size; add a line {_FORMS['n']}")
    for step in steps:
        if len(set(step.images)) < max(len(step.images), 2):
            raise UserError(
                f"{printable(path)}, line {step.line}: measuring noise needs two frames or more; "
                "list them below this line, each once, as i FILE"
            )
    return size, steps


def _numbers(key: str, text: str, where: str) -> list[float]:
    try:
        numbers = [float(word.replace(",", ".")) for word in text.partition("#")[0].split()]
    except ValueError:
        numbers = []
    if len(numbers) != _FORMS[key].count(" ") or not all(0 <= x < math.inf for x in numbers):
        raise UserError(f"{where}: cannot read {text!r:.60}; write {_FORMS[key]}, in plain numbers")
    return numbers

"""From a source of frames to a suite file."""

import json
from pathlib import Path

from readoutbench._analysis.measured.descriptor import is_descriptor, read_descriptor
from readoutbench._analysis.measured.pairing import read_folder
from readoutbench._analysis.measured.photon_transfer import SensorFit
from readoutbench._analysis.measured.sound_pixels import sound_part
from readoutbench._analysis.measured.stacks import Series
from readoutbench._base.errors import UserError
from readoutbench._circuit.chip import Sensor
from readoutbench._images.load import printable
from readoutbench._images.options import ReadOptions

UNITS = {
    "full_well": "electrons",
    "gain": "codes per electron",
    "black_level": "codes",
    "read_noise": "electrons rms",
    "dsnu": "electrons rms",
    "column_offsets": "electrons rms",
    "prnu": "rms, as a share of the signal",
}


def read_series(source: Path, options: ReadOptions) -> Series:
    return sound_part(_whole_frames(source, options))


def _whole_frames(source: Path, options: ReadOptions) -> Series:
    if not source.exists():
        raise UserError(f"{printable(source)}: there is no such file or folder")
    if not source.is_dir():
        if not is_descriptor(source):
            raise UserError(
                f"{printable(source)} is not an EMVA 1288 descriptor, which lists frames as i FILE "
                "under b and d lines; name such a file, or a folder of dark and flat frames"
            )
        return read_descriptor(source, options)
    texts = (path for path in source.iterdir() if path.suffix.lower() == ".txt")
    descriptors = sorted(path for path in texts if path.name[0] != "." and is_descriptor(path))
    if len(descriptors) > 1:
        names = ", ".join(printable(path.name) for path in descriptors)
        raise UserError(f"{printable(source)} holds several descriptors ({names}); name one")
    return read_descriptor(descriptors[0], options) if descriptors else read_folder(source, options)


def suite_text(fit: SensorFit, source: Path) -> str:
    """Write the suite. `[sensor]` comes last, so that a user can append keys or further tables."""
    values = {key: float(f"{fit.sensor[key]:.5g}") for key in UNITS if key in fit.sensor}
    Sensor._parse(values, "the frames fit no linear sensor under even light")
    description = f"The sensor measured in {printable(source.resolve().name)}."
    lines = [
        f"description = {json.dumps(description, ensure_ascii=False)}",
        f"bits = {fit.bits}",
        'datasets = ["photos"]',
        "",
        *(f"# Not measured: {key}: {why}." for key, why in fit.not_measured.items()),
        *(f"# Note: {note}." for note in fit.notes),
        "[sensor]",
        *(f"{key} = {value:.10g}  # {UNITS[key]}" for key, value in values.items()),
    ]
    return "\n".join(lines) + "\n"

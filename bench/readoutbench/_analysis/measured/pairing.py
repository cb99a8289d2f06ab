"""Which frames of a folder belong together, and which of them are dark."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from readoutbench._analysis.measured.frame_names import named_dark, setting, without_frame_number
from readoutbench._analysis.measured.stacks import Series, Stack, check_alike, measure
from readoutbench._base.errors import UserError
from readoutbench._images.folders import find_scenes
from readoutbench._images.load import printable
from readoutbench._images.options import ReadOptions
from readoutbench._images.scene import Scene

PLOT_ENDING = "-photon-transfer.png"
"""Files with this ending are our own plots, which may lie among the frames."""

# Two frames had the same light if their means differ by less than a share of the signal (for the
# drift of the lamp) plus some codes (for the drift of the black level).
_DRIFT_SHARE, _DRIFT_CODES = 0.02, 1.0
_BRIGHTEST_DARK = 0.25  # of the span of all the means


class _Frame(NamedTuple):
    mean: float
    scene: Scene


def read_folder(folder: Path, options: ReadOptions) -> Series:
    scenes = [s for s in find_scenes([folder], options) if not s.name.endswith(PLOT_ENDING)]
    frames, formats = [], []
    for scene in scenes:
        image = scene.load()
        frames.append(_Frame(float(image.pixels.mean()), scene))
        formats.append((scene.name, image.pixels.shape, image.bits))
    check_alike(*formats)
    black = min((frame.mean for frame in frames), default=0)
    dark_names = named_dark([scene.name for scene in scenes])
    darks, lone_darks = _stacks([f for f in frames if f.scene.name in dark_names], black)
    flats, lone_flats = _stacks([f for f in frames if f.scene.name not in dark_names], black)
    if darks:
        _check_are_dark(darks, black, max(frame.mean for frame in frames))
    if lone_darks and not darks:
        raise UserError(
            f"{lone_darks[0]} has no partner; measuring noise needs two dark frames or more"
        )
    if not flats:
        raise UserError(
            f"{printable(folder)}: found no two flat frames with the same mean; "
            "take two frames at each level of light, and two in the dark"
        )
    notes = []
    if lone := lone_darks + lone_flats:
        notes.append(
            "these frames are left out, because no other frame has the same mean: "
            f"{', '.join(lone)}"
        )
    if not darks:
        darks = [each for each in flats if _same_light(flats[0].mean, each.mean, black)]
        flats = flats[len(darks) :]
        notes.append(
            f"no file is named as dark, so the darkest frames ({', '.join(darks[0].names[:2])}) "
            "are taken as dark; if they had light, the black level and the read noise are too high"
        )
        _check_are_dark(darks, black, max(frame.mean for frame in frames))
    return _paired(darks, flats, notes)


def _paired(darks: list[Stack], flats: list[Stack], notes: list[str]) -> Series:
    by_setting = {setting(dark.names[0]): dark for dark in reversed(darks)}
    pairs = []
    for flat in flats:
        dark = by_setting.get(setting(flat.names[0]), darks[0])
        if flat.mean > dark.mean + _DRIFT_CODES:
            pairs.append((flat, dark))
        elif flat.mean > dark.mean - _DRIFT_CODES:
            notes.append(
                "these frames are left out, because they are dark but not named as dark: "
                f"{', '.join(flat.names[:2])}"
            )
        else:
            notes.append(
                f"{flat.names[0]} is left out, because it is {dark.mean - flat.mean:.1f} codes "
                f"darker than {dark.names[0]}, which is named as dark; if that frame had light, "
                "rename it"
            )
    return Series(darks, pairs, notes)


def _stacks(frames: list[_Frame], black: float) -> tuple[list[Stack], list[str]]:
    """Return the stacks from the darkest up, and the names of frames that have no partner.

    Frames are grouped by name first, and a group is split where its means differ.
    """
    by_name = defaultdict(list)
    for frame in frames:
        by_name[without_frame_number(frame.scene.name)].append(frame)
    groups = [group for named in by_name.values() for group in _by_mean(named, black)]
    alone = [group[0] for group in groups if len(group) == 1]
    groups = [group for group in groups if len(group) > 1] + _by_mean(alone, black)
    stacks = [
        measure(sorted((frame.scene for frame in group), key=lambda scene: scene.name))
        for group in groups
        if len(group) > 1
    ]
    left_over = [group[0].scene.name for group in groups if len(group) == 1]
    return sorted(stacks, key=lambda stack: stack.mean), left_over


def _by_mean(frames: list[_Frame], black: float) -> list[list[_Frame]]:
    groups: list[list[_Frame]] = []
    for frame in sorted(frames, key=lambda frame: frame.mean):
        if not (groups and _same_light(groups[-1][0].mean, frame.mean, black)):
            groups.append([])
        groups[-1].append(frame)
    return groups


def _same_light(lower: float, higher: float, black: float) -> bool:
    return higher - lower <= _DRIFT_CODES + _DRIFT_SHARE * (lower - black)


def _check_are_dark(darks: list[Stack], lowest: float, highest: float) -> None:
    if darks[-1].mean > lowest + _DRIFT_CODES + _BRIGHTEST_DARK * (highest - lowest):
        raise UserError(
            f"{darks[-1].names[0]} is named as dark, but its mean is {darks[-1].mean:.1f} and "
            f"another frame's is {lowest:.1f}; rename it or take it out"
        )

"""Reading every scene once before a run, so that a bad one is reported at the start."""

import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from readoutbench._base.arrays import MIN_BITS
from readoutbench._base.errors import ReadoutWarning, UserError, unknown
from readoutbench._base.mosaic import looks_like_a_mosaic, mosaic_warning
from readoutbench._circuit.chip import Chip
from readoutbench._images.folders import scenes_of
from readoutbench._images.options import ReadOptions
from readoutbench._images.scene import Image, Scene
from readoutbench._plugins.registry import registry
from readoutbench._suites.edition import METHOD, Edition, SceneInfo, Tier, metrics_of
from readoutbench._suites.scenes import cropped, load_dataset, load_scene, load_whole, pixels_hash
from readoutbench._suites.suite import Suite
from readoutbench._suites.typical import chip_for_sweeps, sample_of

_IMAGE_TIERS = ["lossless", "ssim-0.99", "ssim-0.98", "ssim-0.95"]
_SENSOR_TIERS = ["snr-0.1", "snr-0.5"]
_IMAGE_METRICS = ["ssim", "psnr", "mse", "ccm", "hfm", "hs", "brisque", "niqe", "piqe"]
_SENSOR_METRICS = ["snr-loss", "ssim", "psnr"]
_RECOGNISABLE = "psnr-18"
_NARROW_CCM_SPAN = 0.3


@dataclass(frozen=True)
class ResolvedSuite:
    edition: Edition
    scenes: Mapping[str, Scene]
    chip_for_sweeps: Chip

    def images(self, wanted: Callable[[SceneInfo], bool]) -> Iterator[tuple[SceneInfo, Image]]:
        """Yield the scenes one by one, largest first, so that no worker ends with a long task."""
        for info in sorted(self.edition.scenes, key=lambda info: -info.shape[0] * info.shape[1]):
            if wanted(info):
                image = load_scene(self.scenes[info.name], self.edition.crop, self.edition.sensor)
                if pixels_hash(image) != info.pixels:
                    raise UserError(f"scene {info.name} changed during the run; run it again")
                yield info, image


def resolve_suite(
    suite: Suite, known_ccm: Mapping[str, float], *, skip_unreadable: bool
) -> ResolvedSuite:
    """Read a suite's scenes. `known_ccm`, by hash of the pixels, saves computing CCM again."""
    names, headline = tier_names(suite), headline_of(suite)
    tiers = [_with_picture(_tier(name), suite) for name in names]
    if headline not in names:
        raise UserError(unknown("headline", headline, names))
    metrics = _metrics(suite, tiers)
    scenes, infos, samples = _read_scenes(suite, known_ccm, skip_unreadable)
    showcase = suite.showcase or infos[0].name
    if showcase not in scenes:
        raise UserError(unknown("showcase", showcase, scenes))
    depths = {samples[info.name].bits: info.name for info in reversed(infos)}
    copied = {key: getattr(suite, key) for key in Edition.model_fields if hasattr(suite, key)}
    bits = _depth(suite, depths)
    derived = {"bits": bits, "method": METHOD, "scenes": infos}
    derived["hardware"] = suite.hardware.at_depth(bits)
    chosen = {"tiers": tiers, "headline": headline, "metrics": metrics, "showcase": showcase}
    _warn_if_narrow(suite, infos)
    edition = Edition.model_validate(copied | derived | chosen)
    return ResolvedSuite(edition, scenes, chip_for_sweeps(edition, list(samples.values())))


def tier_names(suite: Suite) -> list[str]:
    return list(dict.fromkeys(suite.tiers or (_SENSOR_TIERS if suite.sensor else _IMAGE_TIERS)))


def headline_of(suite: Suite) -> str:
    names = tier_names(suite)
    return suite.headline or ("ssim-0.98" if "ssim-0.98" in names else names[0])


def _with_picture(tier: Tier, suite: Suite) -> Tier:
    """Add a tier for the picture if the metric cannot tell whether the image shows the scene."""
    if tier.metric is None:
        return tier
    metric = registry().metric(tier.metric)
    if not (usual := metric.picture or (_RECOGNISABLE if metric.needs == "image" else None)):
        return tier
    if (picture := _tier(suite.picture or usual)).metric is None:
        raise UserError("picture must be written as METRIC-LIMIT, as in snr-1")
    return tier.model_copy(update={"picture": picture})


def _tier(name: str) -> Tier:
    if name == "lossless":
        return Tier(name=name)
    parts = re.fullmatch(r"(.+?)-(-?\d+(?:\.\d+)?)", name)
    if not parts:
        raise UserError(f"unknown tier {name!r}; write lossless, or METRIC-LIMIT as in ssim-0.98")
    metric, limit = registry().metric(parts[1]), float(parts[2])
    if metric.better is None:
        raise UserError(
            f"tier {name}: {metric.name} cannot rank, because neither a higher nor a lower value "
            "of it is better; choose another metric"
        )
    if not metric.range[0] <= limit <= metric.range[1]:
        raise UserError(
            f"tier {name}: {metric.name} runs from {metric.range[0]} to {metric.range[1]}"
        )
    if reason := metric.unavailable():
        raise UserError(f"tier {name}: {reason}")
    return Tier(
        name=name,
        metric=metric.name,
        metric_version=str(metric.version),
        limit=limit,
        better=metric.better,
        averages=metric.averages,
    )


def _metrics(suite: Suite, tiers: list[Tier]) -> list[str]:
    default = _SENSOR_METRICS if suite.sensor else _IMAGE_METRICS
    names = metrics_of(tiers)
    if suite.energy and suite.sensor and suite.sensor.read_noise:
        names.append("read-noise")  # for the figure of merit
    metrics = [
        registry().metric(name)
        for name in [*names, *(default if suite.metrics is None else suite.metrics)]
    ]
    for metric in metrics:
        if metric.needs == "sensor" and suite.sensor is None:
            raise UserError(f"{metric.name} needs a [sensor] table in the suite")
    return list(dict.fromkeys(metric.name for metric in metrics))


def _read_scenes(
    suite: Suite, known_ccm: Mapping[str, float], skip_unreadable: bool
) -> tuple[dict[str, Scene], list[SceneInfo], dict[str, Image]]:
    scenes: dict[str, Scene] = {}
    infos, samples, problems = [], dict[str, Image](), []
    unnamed_mosaic = None
    shares_kept = {}
    for dataset, scene, options in _listed(suite):
        if scene.name in scenes:
            raise UserError(f"two scenes are named {scene.name}; rename one or leave it out")
        try:
            image = load_whole(scene, suite.crop, suite.sensor)
        except UserError as error:
            problems.append(str(error))
            continue
        whole, image = image.pixels.size, cropped(image, suite.crop)
        if not dataset and image.pixels.size < whole:
            shares_kept[scene.name] = image.pixels.size / whole
        if options and not (image.cfa or options.cfa or unnamed_mosaic):
            unnamed_mosaic = scene.name if looks_like_a_mosaic(image.pixels) else None
        digest = pixels_hash(image)
        scenes[scene.name], samples[scene.name] = scene, sample_of(image)
        ccm = known_ccm[digest] if digest in known_ccm else ccm_of(image)
        facts = {key: getattr(scene, key) for key in ("name", "credit", "cut_from")}
        facts |= {"dataset": dataset, "pixels": digest, "shape": image.pixels.shape}
        facts |= {"ccm": ccm, "cfa": image.cfa}
        infos.append(SceneInfo._parse(facts, f"scene {scene.name}"))
    if problems and not (skip_unreadable and infos):
        mend = "; add --skip-unreadable to run without" if infos else ""
        raise UserError("\n".join(problems) + (f"{mend} such files" if mend else ""))
    for problem in problems:
        warnings.warn(f"skipped: {problem}", ReadoutWarning, stacklevel=2)
    if unnamed_mosaic:
        warnings.warn(mosaic_warning(unnamed_mosaic), ReadoutWarning, stacklevel=2)
    if suite.crop and shares_kept:
        _warn_of_crop(suite.name, suite.crop, shares_kept)
    if not infos:
        raise UserError('it has no scenes; add datasets = ["photos"] or images = ["FOLDER"]')
    return scenes, infos, samples


def _listed(suite: Suite) -> Iterator[tuple[str | None, Scene, ReadOptions | None]]:
    """Yield each scene with its dataset, or else with the flags that its file is read with."""
    for name in suite.datasets:
        for scene in load_dataset(name, bits=suite.bits or 8):
            yield name.partition("/")[0], scene, None
    read = suite.read
    if read.bits is None and suite.sensor is None and suite.bits:
        read = read.model_copy(update={"bits": suite.bits})
    entries = [(entry.path, entry.options_over(read)) for entry in suite.images]
    # With a sensor, an image of codes keeps its own depth, which sets its white. An image of light
    # has no depth, and takes the suite's.
    for scene, options in scenes_of(entries, light_bits=suite.bits if suite.sensor else None):
        yield None, scene, options


def _warn_of_crop(suite: str, crop: tuple[int, int], shares_kept: Mapping[str, float]) -> None:
    least, most = (f"{100 * pick(shares_kept.values()):.3g}%" for pick in (min, max))
    share = least if least == most else f"{least} to {most}"
    first, *others = shares_kept
    images = f"each of {len(shares_kept)} images" if others else first
    warnings.warn(
        f"the crop of {suite} keeps only the middle {crop[0]} rows by {crop[1]} columns, {share} "
        f"of {images}; leave crop out to rank whole frames",
        ReadoutWarning,
        stacklevel=2,
    )


def ccm_of(image: Image) -> float:
    from readoutbench._metrics.ccm import row_ccm

    return round(float(np.clip(row_ccm(image.pixels, image.bits).mean(), 0, 1)), 6)


def _depth(suite: Suite, depths: dict[int, str]) -> int:
    if suite.sensor:
        if suite.bits is None:
            raise UserError(
                "a suite with a sensor needs bits, the converters' depth; add a line such as bits "
                "= 12"
            )
        if suite.sensor.black_level >= 1 << suite.bits:
            raise UserError(
                f"black_level must be below {1 << suite.bits}, the number of codes at this depth"
            )
        return suite.bits
    bits = suite.bits or max(depths)
    for depth, scene in depths.items():
        if depth != bits:
            other = depths.get(bits, "the suite")
            raise UserError(f"{scene} has {depth} bits and {other} {bits}; run one depth at a time")
    if bits < MIN_BITS:
        raise UserError(f"the images have {bits} bits, too few to convert; pass --bits {MIN_BITS}")
    return bits


def _warn_if_narrow(suite: Suite, infos: list[SceneInfo]) -> None:
    low, high = min(info.ccm for info in infos), max(info.ccm for info in infos)
    if high - low < _NARROW_CCM_SPAN:
        warnings.warn(
            f"the scenes of {suite.name} cover CCM {low:.2f} to {high:.2f} only. That is a narrow "
            "range of conversion complexity (CCM), so the ranking may not hold for simpler or "
            "more complex scenes",
            ReadoutWarning,
            stacklevel=2,
        )

"""Which setting stands for a converter at a tier, and whether it may be ranked."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from readoutbench._circuit.energy import EVENTS, Events
from readoutbench._circuit.timing import LineTime
from readoutbench._referee.status import POST_PROCESSED, status_of
from readoutbench._results.records import (
    LOST_IN_CONVERSION,
    METRIC_FAILED,
    Case,
    Header,
    ResultFile,
)
from readoutbench._suites.edition import Edition, SceneInfo, Tier

WITH_FIGURES = ("refereed", "declared", "post-processed", "outside the rules")


@dataclass(frozen=True)
class Entry:
    """An entry holds one setting's cases on all scenes, in the edition's order."""

    settings: str
    cases: Sequence[Case]
    line_time: LineTime
    in_every_scene: bool = False
    _means: dict[str, float | None] = dataclasses.field(default_factory=dict, init=False)
    _sound: set[str] = dataclasses.field(default_factory=set, init=False)
    """The metrics that are known to be finite on every scene."""

    @cached_property
    def clocks(self) -> float:
        """Return the mean clocks of a row, which gives the harmonic mean of the speed-ups."""
        return mean([case.clocks for case in self.cases])

    @cached_property
    def slowest(self) -> float:
        return max(case.slowest for case in self.cases)

    @property
    def line_clocks(self) -> float:
        """Return the clocks that the chip must allow for a row."""
        return self.slowest if self.line_time == "fixed" else self.clocks

    @property
    def events(self) -> Events:
        """Return the events' means over the scenes, or nothing unless all scenes have them."""
        counted = [case.events for case in self.cases if case.events]
        if len(counted) < len(self.cases):
            return {}
        return {name: mean([each[name] for each in counted]) for name in EVENTS}

    def cost(self, edition: Edition) -> float:
        """Return the figure that the suite ranks by. Less is better."""
        return self.line_clocks if edition.rank_by == "speedup" else edition.cost_of(self.events)

    def mean_of(self, metric: str) -> float | None:
        """Average a metric's finite values, so that one exact scene cannot make a PSNR infinite."""
        if metric not in self._means:
            stored = [case.metrics.get(metric) for case in self.cases]
            finite = [each for each in stored if isinstance(each, float) and math.isfinite(each)]
            values = (value for case in self.cases if (value := case.value(metric)) is not None)
            self._means[metric] = mean(finite) if finite else next(values, None)
            if len(finite) == len(self.cases):
                self._sound.add(metric)
        return self._means[metric]

    def quality(self, tier: Tier) -> float | None:
        """Return the value that the tier's limit applies to: the mean, or the worst scene's."""
        assert tier.metric
        if not self.in_every_scene:
            return self.mean_of(tier.metric)
        values = (value for case in self.cases if (value := case.value(tier.metric)) is not None)
        return min(values, key=tier.margin_of, default=None)

    def meets(self, tier: Tier) -> bool:
        return self.margin(tier) >= 0

    def margin(self, tier: Tier) -> float:
        """Return by how much the quality exceeds the tier: below 0 if it misses, NaN if unknown."""
        if tier.metric is None:
            return 0 if all(case.exact for case in self.cases) else math.nan
        if (quality := self.quality(tier)) is None or self.hidden_fault(tier):
            return math.nan
        return tier.margin_of(quality) if math.isfinite(quality) else 0

    def hidden_fault(self, tier: Tier) -> str | None:
        if tier.metric in self._sound and not tier.picture:
            return None
        return next(filter(None, (fault_of(case, tier) for case in self.cases)), None)


def fault_of(case: Case, tier: Tier) -> str | None:
    """Name a fault that a mean would hide: the scene is spoilt, infinitely bad, or not scored."""
    assert tier.metric
    if (picture := tier.picture) and picture.metric:
        value = case.value(picture.metric)
        if value is not None and not picture.is_met_by(value):
            return f"a scene has {picture.metric} {value:.3g}, where the limit is {picture.limit:g}"
        if value is None and (fault := fault_of(case, picture)):
            return fault
    if (value := case.value(tier.metric)) is not None:
        endless = math.isinf(value) and not tier.is_met_by(value)
        return f"it is {value} on a scene" if endless else None
    reason = case.reason(tier.metric)
    return reason if reason.startswith((LOST_IN_CONVERSION, METRIC_FAILED)) else None


def mean(values: Sequence[float]) -> float:
    """Return the exactly rounded mean, which does not depend on the order of the scenes."""
    return math.fsum(values) / len(values)


def missing_scenes(file: ResultFile, edition: Edition) -> list[str]:
    def has_all(case: Case | None) -> bool:
        if case is None or (needs_events and case.events is None):
            return False
        return case.metrics.keys() >= needed

    def is_whole(name: str, pixels: str) -> bool:
        line = file.lines.get(name)
        return (
            line is not None
            and line.pixels == pixels
            and all(map(has_all, map(line.cases.get, file.header.converted)))
        )

    needed = set(edition.ranking_metrics)
    needs_events = edition.rank_by != "speedup" and file.header.technique.has_controller
    return [info.name for info in edition.scenes if not is_whole(info.name, info.pixels)]


def entries(file: ResultFile, edition: Edition, labels: list[str] | None = None) -> list[Entry]:
    """Return these settings, or all that may be ranked, fastest first. No scene may be missing."""
    scenes = [cases_of(file, info, edition) for info in edition.scenes]
    rules = edition.line_time, edition.tier_holds == "in-every-scene"
    found = [
        Entry(label, [cases[label] for cases in scenes], *rules)
        for label in labels or _within_limits(file.header, edition)
    ]
    return sorted(found, key=lambda entry: (entry.line_clocks, entry.clocks))


def _within_limits(header: Header, edition: Edition) -> list[str]:
    """List the settings within the hardware limits. A merged file may have had other limits."""
    exceeded = edition.hardware._exceeded
    return [label for label in header.settings if not exceeded(header.hardware.get(label, {}))]


def cases_of(file: ResultFile, scene: SceneInfo, edition: Edition) -> dict[str, Case]:
    """Return a scene's cases, with a pixel array's clocks scaled to a row of the chip.

    They are stored for a row of the scene, so the speed-up would otherwise follow its height.
    """
    cases = file.lines[scene.name].cases
    if file.header.technique.division != "pixel-parallel":
        return cases
    scale, scaled = scene.shape[0] / edition.timing.rows, {}
    for label, case in cases.items():
        clocks = case.clocks * scale + edition.timing.read_out_clocks(case.bits_read)
        scaled[label] = dataclasses.replace(case, clocks=clocks, slowest=clocks)
    return scaled


def winners(candidates: Sequence[Entry], edition: Edition) -> dict[str, Entry]:
    """Return the cheapest setting that meets each tier. Ties go to speed, and then to quality."""

    def order(entry: Entry, tier: Tier) -> tuple[float, ...]:
        quality = (entry.quality(tier) or 0) if tier.metric else 0
        return entry.cost(edition), entry.line_clocks, -tier.margin_of(quality), entry.clocks

    found = {}
    for tier in edition.tiers:
        if meeting := [entry for entry in candidates if entry.meets(tier)]:
            found[tier.name] = min(meeting, key=lambda entry: order(entry, tier))
    return found


def featured(candidates: Sequence[Entry], edition: Edition) -> Entry:
    """Return the setting that the converter's page shows."""
    won = winners(candidates, edition)
    return won.get(edition.headline) or next(iter(won.values()), candidates[0])


def standing(file: ResultFile, edition: Edition) -> tuple[str, str]:
    """Return the converter's status in this suite, and the reason if it cannot be ranked."""
    header = file.header
    if difference := edition.other_conditions(header.suite):
        return "incomplete", f"its results were made with {difference}; run it again"
    for tier in (condition for each in edition.tiers for condition in each.conditions):
        info = header.metrics.get(tier.metric or "")
        if info and info.version != tier.metric_version:
            stale = f"{tier.metric} version {info.version}, not {tier.metric_version}"
            return "incomplete", f"it was scored with {stale}; run it again"
    if header.not_applicable:
        return "not applicable", header.not_applicable
    if header.failure:
        return "failed", header.failure
    if header.hardware and not _within_limits(header, edition):
        return "not applicable", edition.hardware._why_none_fits([*header.hardware.values()])
    disputes = {
        status_of(case.dispute): f"{case.dispute} ({line.scene}, {label or 'default settings'})"
        for line in reversed(file.lines.values())
        for label, case in reversed(line.cases.items())
        if case.dispute
    }
    if "disputed" in disputes:
        return "disputed", disputes["disputed"]
    if missing := missing_scenes(file, edition):
        count = f"{len(missing)} of {len(edition.scenes)} scenes are"
        return "incomplete", f"{count} missing or stale, {missing[0]} among them; run it again"
    if "outside the rules" in disputes:
        return "outside the rules", disputes["outside the rules"].partition(": ")[2]
    if disputes:
        return "post-processed", f"{POST_PROCESSED}, so it is listed and not ranked"
    if not header.technique.has_controller:
        return "declared", ""
    own = edition.ranked(None, header.suite.tier_holds)
    won = winners(entries(file, own), own).values()
    if any(case.references is None for entry in won for case in entry.cases):
        return "incomplete", "the referee has not replayed its best settings; run it again"
    return "refereed", ""

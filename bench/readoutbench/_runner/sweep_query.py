"""Finding the settings of a converter that a suite may rank, inside a worker."""

from collections.abc import Callable

from readoutbench._base.errors import describe_with_line
from readoutbench._plugins.registry import registry
from readoutbench._plugins.settings import configure, parse_label
from readoutbench._plugins.sweeps import declared_sweep, usable_settings
from readoutbench._referee.convert import bill_of
from readoutbench._runner.task import Outcome, SweepQuery

Announce = Callable[[str, float, str | None], None]
"""It is told what starts now, the seconds that it may take, and the metric if only that runs."""


def answer(query: SweepQuery, announce: Announce) -> Outcome:
    kind, chip, where = registry().techniques[query.technique], query.chip, ""
    announce("in its sweep() or objection()", query.setup.timeout, None)
    try:
        labels, objection = usable_settings(kind, query.sweep or declared_sweep(kind, chip), chip)
        settings = {label: configure(kind, parse_label(label)) for label in labels}
        own = [label for label, each in settings.items() if not each.is_switched_off(chip)]
        # A converter's defaults are its paper's.
        has_paper = (kind.papers or kind.silicon) and not kind.baseline
        has_defaults = not any(field.is_required() for field in kind.model_fields.values())
        published = [""] if has_paper and has_defaults and not kind().objection(chip) else []
        bills = {}
        for label in dict.fromkeys([*own, *published] if own else []):
            where = f"on the trial rows that show its hardware, with {label or 'default settings'}"
            announce(where, query.setup.timeout, None)
            technique = settings[label] if label in settings else kind()
            known = query.known_bills.get(label)
            bills[label] = known or bill_of(technique, chip, chip.typical_width)
    except BaseException as error:
        return Outcome(failure=describe_with_line(error) + f" ({where})" * bool(where))
    if not own:
        switched_off = f"every setting switches its {kind.defining_mechanism or 'mechanism'} off"
        return Outcome(objection=objection or switched_off)
    if not (fitting := [label for label in own if not chip.hardware._exceeded(bills[label])]):
        return Outcome(objection=chip.hardware._why_none_fits([bills[label] for label in own]))
    kept = {label: bills[label] for label in [*fitting, *published] if bills[label]}
    return Outcome(settings=fitting, as_published=next(iter(published), None), hardware=kept)

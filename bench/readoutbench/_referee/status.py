"""The referee's words for an entry. They stand apart, so that ranking need not import numba."""

POST_PROCESSED = "its codes do not follow from each column's own answers"
OUTSIDE_THE_RULES = "it is outside the rules"
UNCOUNTABLE = "it reports its own clock count, so the flaws of this circuit cannot be applied to it"

RAMPS_RISE = "levels are in codes, so a voltage that falls from reset is a rising ramp here"
BAD_RAMP = f"ramp() takes a finite start, a slope above 0, and whole steps; {RAMPS_RISE}"
BAD_STAIRCASE = f"staircase() takes finite references that rise; {RAMPS_RISE}"
ALL_AT_THE_TOP = (
    f"it reads every pixel as full scale, as a ramp that runs downwards does; {RAMPS_RISE}"
)

KEEPS_STATE = (
    f"{OUTSIDE_THE_RULES}: a column's conversion depends on those that the host did before it; "
    "keep no state in drive_column(), and ask about the row above with predict()"
)


def status_of(dispute: str | None) -> str:
    if not dispute:
        return "refereed"
    if dispute.startswith(OUTSIDE_THE_RULES):
        return "outside the rules"
    return "post-processed" if dispute.startswith(POST_PROCESSED) else "disputed"

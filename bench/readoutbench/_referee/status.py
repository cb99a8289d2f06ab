"""The referee's words for an entry. They stand apart, so that ranking need not import numba."""

POST_PROCESSED = "its codes do not follow from each column's own answers"
OUTSIDE_THE_RULES = "it is outside the rules"
UNCOUNTABLE = "its clocks are declared, so the host cannot put it in a circuit that is not ideal"

RAMPS_RISE = "levels are in codes, so a voltage that falls from reset is a rising ramp here"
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

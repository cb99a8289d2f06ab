"""The referee's words for an entry. They stand apart, so that ranking need not import numba."""

POST_PROCESSED = "its codes do not follow from each column's own answers"
UNCOUNTABLE = "its clocks are declared, so the host cannot put it in a circuit that is not ideal"


def status_of(dispute: str | None) -> str:
    if not dispute:
        return "refereed"
    return "post-processed" if dispute.startswith(POST_PROCESSED) else "disputed"

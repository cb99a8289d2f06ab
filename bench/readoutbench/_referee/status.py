"""What a dispute means for an entry. It stands apart, so that ranking need not import numba."""

POST_PROCESSED = "its codes do not follow from each column's own answers"


def status_of(dispute: str | None) -> str:
    if not dispute:
        return "refereed"
    return "post-processed" if dispute.startswith(POST_PROCESSED) else "disputed"

"""Measure the classic images again, and store the figures. `make results` runs this module."""

import json
import os
import sys
from pathlib import Path

import readoutbench as rb
from readoutbench_leaderboard.papers import classic

_VARIABLE = "READOUTBENCH_CLASSIC_IMAGES"


def store(folder: Path | None, path: Path = classic.STORED) -> list[str]:
    """Return the images measured. Any other keeps the figures that it has."""
    measured = classic.measure(folder)
    if measured:
        figures = classic.stored(path) if path.exists() else {}
        for name, values in measured.items():
            # The last digits of a float differ between machines, and would change the file.
            figures[name] = {key: float(f"{value:.12g}") for key, value in values.items()}
        path.write_text(json.dumps(figures, indent=2) + "\n", encoding="utf-8", newline="\n")
    return list(measured)


def main() -> None:
    folder = os.environ.get(_VARIABLE)
    try:
        measured = store(Path(folder) if folder else None)
    except rb.UserError as error:
        sys.exit(f"error: {_VARIABLE}: {error}")
    if measured:
        print(f"Stored the figures of {', '.join(measured)} in {classic.STORED}")
    if kept := [name for name in classic.NAMES if name not in measured]:
        print(
            f"Kept the stored figures of {', '.join(kept)}, because {_VARIABLE} does not name a "
            "folder that holds these images."
        )


if __name__ == "__main__":
    main()

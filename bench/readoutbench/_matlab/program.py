"""Finding MATLAB or Octave, and the command that starts it."""

import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from readoutbench._base.errors import UserError

VARIABLE = "READOUTBENCH_MATLAB"
_SERVER = "readoutbench_serve"
# Their installers may not add these places to the search path.
_USUAL_PLACES = {
    "matlab": ["MATLAB/R20*/bin/matlab.exe", "MATLAB_R20*.app/bin/matlab"],
    "octave-cli": ["GNU Octave/Octave-*/mingw64/bin/octave-cli.exe"],
}


@dataclass(frozen=True)
class Program:
    path: str

    @property
    def name(self) -> str:
        return "Octave" if "octave" in Path(self.path).name.lower() else "MATLAB"

    def command(self, folder: Path) -> list[str]:
        if self.name == "Octave":
            return [self.path, "--quiet", "--norc", "--no-window-system", "--eval", _SERVER]
        wait = ["-wait"] if sys.platform == "win32" else []
        # The user's startup.m runs after -sd, and may change folder.
        quoted = str(folder).replace("'", "''")
        return [self.path, *wait, "-sd", str(folder), "-batch", f"cd('{quoted}');{_SERVER}"]


def find_program() -> Program:
    # cmd.exe's `set` keeps the quotes around a path.
    if chosen := os.environ.get(VARIABLE, "").strip().strip('"'):
        if not (path := shutil.which(chosen)):
            raise UserError(
                f"{VARIABLE} is {chosen}, which is not a program; set it to matlab or octave-cli, "
                "or to the whole path of one"
            )
        return Program(str(Path(path).absolute()))
    for name in "matlab", "octave-cli", "octave":
        if path := shutil.which(name) or _installed(name):
            return Program(path)
    raise UserError(
        "a .m file needs MATLAB or GNU Octave, and neither was found; install one (Octave is "
        f"free, at octave.org), or set {VARIABLE} to the path of matlab or octave-cli"
    )


def _installed(name: str) -> str | None:
    """Return the path of the version that was installed last."""
    roots = [Path("/Applications")]
    roots += [Path(root) for root in [os.environ.get("PROGRAMFILES")] if root]
    roots += [Path(root, "Programs") for root in [os.environ.get("LOCALAPPDATA")] if root]
    found = [p for root in roots for place in _USUAL_PLACES.get(name, []) for p in root.glob(place)]
    return str(max(found, key=lambda path: path.stat().st_mtime)) if found else None

"""MAT files of every version, and Octave's. As in MATLAB, colour and pages are the last axes."""

import math

import readoutbench as rb
from readoutbench_datasets.readers.common import gzipped_head
from readoutbench_datasets.readers.matlab import hdf5, octave, version4, version5
from readoutbench_datasets.readers.matlab.variables import Variable, choose, listed, warn_of_others
from readoutbench_datasets.readers.planes import are_frames, warn_of_mixing

# The two variables of the files that readoutbench writes.
_CODES, _DEPTH = "codes", "bits"


def _has_signature(file: rb.ImageFile) -> bool:
    return file.head.startswith(b"MATLAB ") and b"MAT-file" in file.head[:24]


def _is_unread_octave(file: rb.ImageFile) -> bool:
    """Tell whether Octave's `save` wrote the file with `-binary`, `-zip` or `-hdf5`."""
    head = gzipped_head(file)
    return (
        file.head.startswith(b"Octave-1-")
        or head.startswith((b"Octave-1-", b"# Created by Octave", b"MATLAB "))
        or (file.suffix == ".mat" and file.head.startswith(b"\x89HDF"))
    )


def _variables(file: rb.ImageFile) -> list[Variable]:
    if _has_signature(file):
        version = hdf5 if hdf5.recognises(file) else version5
    else:
        version = octave if octave.recognises(file) else version4
    return list(version.variables(file))


def _recognises(file: rb.ImageFile) -> bool:
    if _is_unread_octave(file):
        raise rb.UserError(
            "is in one of Octave's own binary formats, which are not read; write it with save -v7"
        )
    if not (_has_signature(file) or octave.recognises(file) or version4.recognises(file)):
        return False
    try:
        variables = _variables(file)
    except Exception:
        return True  # reading it says what is wrong
    names = {variable.name for variable in variables}
    if variables and not (
        any(variable.is_matrix for variable in variables)
        or file.options.variable in names
        or names == {_CODES, _DEPTH}
    ):
        raise rb.UserError(
            f"holds no numeric matrix, only {listed(variables)}; "
            "save the image as a variable of its own, or name a vector with --variable"
        )
    return True


def _channels(file: rb.ImageFile, variable: Variable) -> int:
    may_be_colour = variable.shape[2:3] == (3,)
    return 3 if may_be_colour and not are_frames(file, math.prod(variable.shape[3:])) else 1


def _count_pages(file: rb.ImageFile) -> int:
    variable = choose(file, _variables(file))
    return math.prod(variable.shape[2:]) // _channels(file, variable) if variable.size else 0


def _read(file: rb.ImageFile) -> rb.Samples:
    variables = _variables(file)
    variable = choose(file, variables)
    file.check_size(*variable.shape[:2])
    channels = _channels(file, variable)
    first = file.page_index * channels
    values = variable.planes(range(first, first + channels))
    warn_of_others(file, variable, variables)
    if channels == 3:
        warn_of_mixing(file, channels)
    return rb.Samples(
        values,
        bits=_saved_depth(variables) if variable.name == _CODES else None,
        colour="rgb" if channels == 3 else "grey",
    )


def _saved_depth(variables: list[Variable]) -> int | None:
    for variable in variables:
        if variable.name == _DEPTH and variable.is_numeric and variable.shape == (1, 1):
            bits = variable.planes(range(1)).item()
            return int(bits) if bits in range(1, 17) else None
    return None


MAT = rb.Reader(
    name="mat",
    summary="MATLAB MAT file, versions 4 to 7.3, or Octave's text",
    recognises=_recognises,
    suffixes=(".mat",),
    count_pages=_count_pages,
    read=_read,
)

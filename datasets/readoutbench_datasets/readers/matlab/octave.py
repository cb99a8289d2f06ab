"""The text that Octave's `save` writes by default: each variable under a heading of comments."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

import readoutbench as rb
from readoutbench_datasets.readers.matlab.variables import (
    Variable,
    cell_name,
    field_name,
    from_entries,
    is_complex,
)

_HEADING = re.compile(r"^[ \t]*[#%] *name: *(\S+)\s+[#%] *type: *(?:global )?(.*\S)", re.MULTILINE)
_COMMENTS = re.compile(r"(?:\s*[#%].*)*")
_NUMERIC = re.compile(
    r"(?:sparse )?(u?int(?:8|16|32|64)|bool|float|) ?(?:complex )?(?:diagonal )?(?:matrix|scalar|)"
)
_CLASSES = {"": "double", "float": "single", "bool": "logical"}
_HAVE_MEMBERS = ("struct", "scalar struct", "class", "function handle")


def recognises(file: rb.ImageFile) -> bool:
    start = file.text(4096)
    heading = _HEADING.search(start)
    if heading is None or not _COMMENTS.fullmatch(start[: heading.start()].rstrip()):
        return False
    # A matrix as text may well have comments that give a name and a type.
    return "Created by Octave" in start or bool(
        re.match(r"\s+[#%] *(rows|ndims|nnz|elements):", start[heading.end() :])
        or _NUMERIC.fullmatch(heading[2])
    )


@dataclass(frozen=True)
class _Block:
    """Holds a variable's text, up to its first member or to the next variable."""

    name: str
    type: str
    text: str

    def key(self, key: str) -> int | None:
        found = re.search(rf"[#%] *{key}: *(\d+)", self.text)
        return int(found[1]) if found else None

    def shape_and_data(self) -> tuple[tuple[int, ...], str]:
        comments = _COMMENTS.match(self.text)
        assert comments
        data = self.text[comments.end() :]
        if "ndims:" in comments[0]:
            sides, _, data = data.lstrip().partition("\n")
            return tuple(map(int, sides.split())), data
        if "rows:" in comments[0]:
            return (self.key("rows") or 0, self.key("columns") or 0), data
        return (1, 1), data


def variables(file: rb.ImageFile) -> Iterator[Variable]:
    # Read with a limit, so that a note in an unknown code page is not an error.
    parts = _HEADING.split(file.text(file.path.stat().st_size))[1:]
    blocks = map(_Block, parts[::3], parts[1::3], parts[2::3])
    for block in blocks:
        yield from _variable(block, block.name, blocks)


def _variable(block: _Block, name: str, following: Iterator[_Block]) -> Iterator[Variable]:
    if numeric := _NUMERIC.fullmatch(block.type):
        kind = _CLASSES.get(numeric[1], numeric[1])
        load = partial(_load, block, name)
        yield Variable(name, block.shape_and_data()[0], kind, load, "sparse" in block.type)
        return
    yield Variable(name, (), block.type.removeprefix("scalar ").removeprefix("sq_"))
    if block.type == "cell":
        for index in range(math.prod(block.shape_and_data()[0])):
            yield from _variable(_next(following, name), cell_name(name, index), following)
    for _ in range((block.key("length") or 0) if block.type in _HAVE_MEMBERS else 0):
        field = _next(following, name)
        if block.type == "scalar struct":
            yield from _variable(field, field_name(name, field.name, 0, 1), following)
        elif block.type == "struct":  # each field is a cell of its values
            count = math.prod(field.shape_and_data()[0])
            for index in range(count):
                member = field_name(name, field.name, index, count)
                yield from _variable(_next(following, name), member, following)
        else:
            list(_variable(field, name, following))  # the workspace of a function, or an object's


def _next(following: Iterator[_Block], name: str) -> _Block:
    if (block := next(following, None)) is None:
        raise rb.UserError(f"is cut short within {name}; copy it afresh")
    return block


def _load(block: _Block, name: str, planes: range) -> rb.Array:
    if "complex" in block.type:
        raise is_complex(name)
    shape, data = block.shape_and_data()
    words = re.sub(r"[#%].*|\x1a", "", data).replace("NA", "NaN").split()
    try:
        numbers = np.array(words, float)
    except ValueError as error:
        raise rb.UserError(
            f"{name} holds values that are not numbers ({error!s:.80}); correct them"
        ) from None
    is_sparse, is_diagonal = "sparse" in block.type, "diagonal" in block.type
    count = (
        3 * (block.key("nnz") or 0)
        if is_sparse
        else min(shape)
        if is_diagonal
        else math.prod(shape)
    )
    if len(numbers) != count:
        raise rb.UserError(f"{name} has {len(numbers)} numbers where its heading promises {count}")
    if is_sparse:
        rows, columns, values = numbers.reshape(-1, 3).T
        return from_entries(shape, rows - 1, columns - 1, values)
    if is_diagonal:
        return from_entries(shape, np.arange(count), np.arange(count), numbers)
    # Under `rows` the numbers run along the rows, and under `ndims` down the columns.
    array = numbers.reshape((*shape[:2], -1), order="F" if block.key("ndims") else "C")
    return array[..., planes.start : planes.stop]

"""From a path to an image: choosing the reader, and naming the file in whatever goes wrong."""

import os
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from readoutbench._base.errors import ReadoutWarning, UserError, describe
from readoutbench._images.develop import alpha_varies, develop
from readoutbench._images.options import ReadOptions
from readoutbench._images.reader import ImageFile, MissingFlag, Reader, Samples
from readoutbench._images.scene import Image
from readoutbench._plugins.loading import report
from readoutbench._plugins.registry import registry


class NoImage(UserError):
    """The file is not an image at all, as opposed to a damaged one."""


def load_image(path: str | os.PathLike[str], *, bits: int | None = None, **options: Any) -> Image:
    """Read an image file as grey codes, each as it was stored.

    `bits` is the depth, where the file does not state it. The other keywords are the command
    line's reading flags: `align`, `white`, `black`, `dither`, `cfa`, `clip`, `page`, `planes`,
    `variable`, `labels`, `shape`, `byte_order`, `offset`, `stride` and `packing`. A file that is
    damaged or ambiguous raises `UserError`.
    """
    if not isinstance(path, str | os.PathLike):
        raise UserError(f"load_image takes the path of a file, not a {type(path).__name__}")
    parsed = ReadOptions._parse({"bits": bits, **options}, printable(path))
    return read_image(Path(path).expanduser(), parsed)


def read_image(
    path: Path, options: ReadOptions, *, light_bits: int | None = None, as_scene: bool = False
) -> Image:
    """Read an image, and name the file and every missing flag in any error.

    With `light_bits`, the image is to be the light on a sensor whose converters have that depth.
    Floating-point light then takes that depth, and codes lose the black level that their file
    states. A scene never needs `--page`.
    """
    with _naming(path):
        try:
            return _read(ImageFile(path, options), light_bits)
        except MissingFlag as first:
            further = _further_faults(ImageFile(path, options), first, light_bits, as_scene)
            raise UserError("; also: ".join([str(first), *further])) from None


def _read(file: ImageFile, light_bits: int | None) -> Image:
    reader = reader_of(file)
    with _decoding(reader):
        _check_page(count_pages(reader, file), file.options.page)
        samples = reader.read(file)
    if not isinstance(samples, Samples):
        raise UserError(f"the reader {reader.name} must return readoutbench.Samples")
    if file.options.planes == "frames" and samples.colour in ("rgb", "cmyk"):
        raise UserError(
            "is a colour picture, so its planes cannot be read as pages; leave --planes out"
        )
    image = develop(samples, file, light_bits)
    if alpha_varies(samples) and not _is_fetched(file.path):
        _warn(
            file,
            "its alpha channel (transparency) varies and is dropped; "
            "if it holds the picture, save that channel as a grey image",
        )
    # Flags that suit an image can flatten its reference, which is read with the same ones.
    if file.options.clip and (image.pixels == (1 << image.bits) - 1).mean() > 0.5:
        _warn(file, "with --clip, most of its pixels are white; check --bits and --white")
    return image


def _is_fetched(path: Path) -> bool:
    """Tell whether the file is a dataset's. Its author chose it, and the user cannot change it."""
    return any(path.parent == download.folder for download in registry().downloads.values())


def _warn(file: ImageFile, message: str) -> None:
    warnings.warn(f"{printable(file.path)}: {message}", ReadoutWarning, stacklevel=2)


def _further_faults(
    file: ImageFile, missing: MissingFlag, light_bits: int | None, as_scene: bool
) -> Iterator[str]:
    """Yield the errors that the user would meet next, after adding each missing flag."""
    assumed: dict[str, Any] = {}
    while missing.likely.keys() - assumed.keys():
        assumed |= missing.likely
        try:
            with warnings.catch_warnings(action="ignore"):
                _read(ImageFile(file.path, file.options.model_copy(update=assumed)), light_bits)
        except MissingFlag as error:
            missing = error
            if not (as_scene and "page" in missing.likely):
                yield str(error)
        except UserError as error:
            # Other faults may come of what was assumed, and are told once the user has chosen.
            if "--" in str(error):
                yield str(error)


def reader_of(file: ImageFile) -> Reader:
    """Return the reader that takes the file. Raise `NoImage` if it is not an image."""
    if file.path.is_dir():
        raise NoImage("is a folder; name one image in it")
    if file.path.exists() and not file.path.is_file():
        raise NoImage("is a pipe or a device; save the image as a file")
    readers = registry().readers
    if file.head:
        # Latest first, so that a plugin can take a format that looks like TIFF or like text.
        for reader in reversed(readers.values()):
            if _takes(reader, file):
                return reader
    for reader in readers.values():
        if _is_named_for(reader, file):
            fault = (
                "does not start like one; if another program opens it, save it from there as TIFF"
                if file.head
                else "is empty; copy it afresh"
            )
            raise UserError(f"is named like a {reader.name} file but {fault}")
    if not file.head:
        raise NoImage("is empty")
    formats = ", ".join(sorted(readers))
    raise NoImage(f"is not an image in a known format ({formats}); {_as_headerless(file)}")


def _as_headerless(file: ImageFile) -> str:
    if file.options.shape:
        return (
            f"its {file.path.stat().st_size} bytes also do not make whole frames of that shape; if "
            "it is headerless, rename it to end in .raw to see why"
        )
    depth = "" if file.options.bits else " and --bits N"
    return f"for headerless data pass --shape ROWSxCOLUMNS{depth}"


def count_pages(reader: Reader, file: ImageFile) -> int:
    return reader.count_pages(file) if reader.count_pages else 1


def printable(path: str | os.PathLike[str]) -> str:
    """Return a path as one line of valid Unicode, the same on every system, whatever its bytes."""
    text = unicodedata.normalize("NFC", os.fsencode(path).decode("utf-8", "backslashreplace"))
    breaks = ("Cc", "Zl", "Zp")
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in breaks else c for c in text)


def _takes(reader: Reader, file: ImageFile) -> bool:
    if reader.recognises is None:
        return _is_named_for(reader, file)
    try:
        return reader.recognises(file)
    except UserError as error:
        raise NoImage(str(error)) from None
    except Exception as error:
        # Every file passes every reader, so a faulty one must not cost the others their files.
        package = registry().readers.plugins[reader.name].package
        report(package, f"reader {reader.name} failed to look at a file: {describe(error)}")
        return False


def _is_named_for(reader: Reader, file: ImageFile) -> bool:
    return file.path.name.lower().endswith(tuple(map(str.lower, reader.suffixes)))


def _check_page(pages: int, page: int | None) -> None:
    if pages == 0:
        raise UserError("holds no pixels")
    if page is None and pages > 1:
        raise MissingFlag(
            f"is a stack of {pages} pages; choose one, from --page 1 to --page {pages}", page=1
        )
    if page is not None and page > pages:
        raise UserError(f"has no page {page}; the last is --page {pages}")


@contextmanager
def _decoding(reader: Reader) -> Iterator[None]:
    """Turn the many exceptions that decoders raise on a damaged file into a `UserError`."""
    try:
        yield
    except (UserError, MemoryError, ReadoutWarning):
        raise
    except Exception as error:
        raise UserError(
            f"cannot be read as {reader.name} ({describe(error):.200}); "
            "it is damaged, cut short, or of a kind that the decoder does not know"
        ) from error


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    name = printable(path)
    try:
        yield
    except UserError as error:
        cause = describe(UserError(str(error).removeprefix(str(path))))
        joint = "" if cause.startswith((",", ":")) else ": "
        raise UserError(name + joint + cause) from error.__cause__
    except OSError as error:
        raise UserError(f"{name}: cannot be opened: {error.strerror or error}") from None
    except MemoryError:
        raise UserError(f"{name}: does not fit in the free memory; crop it") from None

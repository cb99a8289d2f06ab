"""The base class of every converter."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, ClassVar, Literal, get_args

from numpy.typing import ArrayLike
from pydantic import Field

from readoutbench._base.arrays import Array
from readoutbench._base.errors import TechniqueError
from readoutbench._base.validation import Model
from readoutbench._circuit.chip import Chip
from readoutbench._sensor.frame import Frame

Division = Literal["shared-ramp", "multi-ramp", "column-dac", "pixel-parallel"]
DIVISIONS: tuple[Division, ...] = get_args(Division)
Listing = Literal["", "control", "proposal"]
LISTINGS: tuple[Listing, ...] = get_args(Listing)[1:]


class Technique(Model):
    """Subclass this to write a converter. Annotate its settings, and explain it in its docstring.

    Write `drive_ramp`, `drive_column` or `drive_pixel`. The host compiles it, and counts its
    clocks. `control` and `fast` are for what those cannot say.
    """

    name: ClassVar[str]
    division: ClassVar[Division] = "shared-ramp"
    full_name: ClassVar[str] = ""
    """What tables call it, such as "Accelerated ramp"."""
    listed_as: ClassVar[Listing] = ""
    """A "proposal" has no silicon yet. A "control" is only there to explain another's gain."""
    citation: ClassVar[str] = ""
    papers: ClassVar[tuple[Mapping[str, str], ...]] = ()
    """Its sources, each with a `key`, a `type` and the other fields of a BibTeX entry."""
    silicon: ClassVar[Mapping[str, str]] = {}
    """Published measurements of a real chip. They are shown, and never used in a figure."""
    assumptions: ClassVar[tuple[str, ...]] = ()
    comparators: ClassVar[float] = 1
    """The comparators for each pixel of an array: 1/4 where four pixels share one."""
    needs_sensor: ClassVar[bool] = False
    """Whether ranking it on bare images would miss what it is for."""
    baseline: ClassVar[bool] = False
    """Whether it joins every run."""
    when_ranked: ClassVar[Mapping[str, Any]] = {}
    """Settings that hold in every ranking, whatever the sweep says."""
    beyond_paper: ClassVar[tuple[str, ...]] = ()
    """Settings that its paper does not have. Rankings sweep them, and `compare` does not."""
    defining_mechanism: ClassVar[str] = ""
    """What it is named for, such as "look-ahead", if a setting can switch that off."""
    simpler_converter: ClassVar[str] = ""
    """The name of the converter that it then becomes."""
    shares_ramps_by: ClassVar[Literal["", "hold", "amplifier"]] = ""
    """The part of each column that makes one ramp serve at several offsets, or at several gains."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        # A variant of a converter must not pass for it in a table, nor be credited to its authors.
        if any(hasattr(base, "name") for base in cls.__bases__):
            cls.full_name = vars(cls).get("full_name", "")
            cls.papers = vars(cls).get("papers", ())
            cls.listed_as = vars(cls).get("listed_as", "")

    def __setattr__(self, name: str, value: Any) -> None:
        raise TechniqueError(
            f"self.{name} cannot change; keep state in an array that prepare() returns, "
            f"or under control() in columns.memory[{name!r}]"
        )

    @classmethod
    def sweep(cls, chip: Chip) -> Iterable[Mapping[str, Any]]:
        """Return the settings to try on this chip, at most 64.

        By default, try only the defaults.
        """
        return [{}]

    def objection(self, chip: Chip) -> str | None:
        """Say why this circuit cannot be built on this chip, or return None if it can."""
        return None

    def is_switched_off(self, chip: Chip) -> bool:
        """Return whether these settings switch `defining_mechanism` off.

        They are then not ranked.
        """
        return False

    def prepare(self, chip: Chip) -> Any:
        """Return numbers and arrays, which the controller then takes as a further argument.

        It runs once a frame, in plain Python. `drive_ramp` may write to the arrays, and so
        remember earlier rows.
        """
        return None

    drive_ramp: ClassVar[Callable[..., None]]
    """`drive_ramp(self, ramp)` converts one row with a `Ramp` that all its columns share."""
    drive_column: ClassVar[Callable[..., float]]
    """`drive_column(self, column)` converts the level of one `Column`, and returns its code."""

    drive_pixel: ClassVar[Callable[..., None]]
    """`drive_pixel(self, pixel)` exposes and converts one `Pixel`, and reads its words out."""

    def decode_words(self, words: Array, chip: Chip) -> ArrayLike:
        """Turn what pixels have read out into codes. `words[0]` has the first word of each."""
        return words[0]

    def calibration_words(
        self, flat_field: Callable[[float], Array], chip: Chip
    ) -> ArrayLike | None:
        """Return the word that each pixel stores, or None if they store nothing.

        `flat_field(level)` gives this converter's own codes under even light, at most 16 times.
        """
        return None

    def control(self, columns: Any) -> ArrayLike:
        """Convert one row by questioning its `Columns`, and return a code for each."""
        raise NotImplementedError

    def fast(self, frame: Frame) -> tuple[ArrayLike, ArrayLike]:
        """Convert a whole frame, and return its codes and its clocks.

        The clocks are one number for each row, or one that holds for every row. In the
        pixel-parallel division they are one number, for the whole frame.
        """
        raise NotImplementedError

    def _stand_in(self, frame: Frame) -> "Technique":
        """Return the converter to drive. For a controller that runs in MATLAB, that is a replay."""
        return self

    def _words_remembered(self, changed: int) -> int:
        """Count the words of memory.

        By default, those of `prepare`'s result that were `changed`.
        """
        return changed


def controller_of(technique: type[Technique]) -> str | None:
    """Return the name of the controller method. A subclass's own wins over an inherited one."""
    names = ["drive_ramp", "drive_column", "drive_pixel"]
    if technique.control is not Technique.control:
        names.insert(0, "control")
    return next((n for base in technique.__mro__ for n in names if n in vars(base)), None)


def has_controller(technique: type[Technique]) -> bool:
    return controller_of(technique) is not None


def has_fast_path(technique: type[Technique]) -> bool:
    return technique.fast is not Technique.fast


def setting(default: Any, description: str = "", **bounds: float) -> Any:
    """Declare a setting, with its default, its meaning and its bounds (`ge`, `gt`, `le`, `lt`)."""
    limits: dict[str, Any] = bounds
    return Field(default=default, description=description, **limits)


def grid(**values: Iterable[Any]) -> Iterator[dict[str, Any]]:
    """Yield every combination of values, as in `grid(step=[4, 8], threshold=[0, 1])`."""
    for combination in itertools.product(*values.values()):
        yield dict(zip(values, combination, strict=True))

"""One rule that judges every figure, so that no verdict is chosen by hand."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

Verdict = Literal["reproduced", "close", "partly true", "differs", "cannot be checked"]
# What went into a row decides its kind, and never whether it agrees. A row that names none is
# context, so that nothing counts as a prediction by oversight.
Kind = Literal["prediction", "arithmetic", "fit", "construction", "context"]

CLOSE = 0.1


@dataclass(frozen=True)
class Row:
    paper: str
    figure: str
    published: str
    ours: str
    verdict: Verdict
    reason: str
    kind: Kind = "context"
    stored: bool = False  # ours was measured earlier, on an image that is not at hand


@dataclass(frozen=True)
class Paper:
    title: str

    def numbers(
        self,
        figure: str,
        published: str,
        *ours: float,
        kind: Kind = "context",
        why: str = "",
        same_input: bool = True,
    ) -> Row:
        """Judge our numbers against `published`, which is as printed, with commas between.

        Agreement on other input than the paper's is close at best.
        """
        pairs = list(zip(map(Decimal, published.split(",")), ours, strict=True))
        worst = max(_relative_error(printed, mine) for printed, mine in pairs)
        equal = all(_prints_as(printed, mine) for printed, mine in pairs)
        verdict: Verdict = "close" if worst <= CLOSE or equal else "differs"
        if equal and same_input:
            verdict = "reproduced"
        off = f"It differs by {'up to ' * (len(ours) > 1)}{worst:.1%}."
        reason = f"{'It agrees to the printed digits.' if equal else off} {why}".strip()
        shown = ", ".join(_beside(printed, mine) for printed, mine in pairs)
        return Row(self.title, figure, published, shown, verdict, reason, kind)

    def claim(
        self,
        figure: str,
        published: str,
        ours: str,
        holds: bool | Sequence[bool],
        why: str = "",
        *,
        kind: Kind = "context",
    ) -> Row:
        """Judge a claim. `holds` has an answer for each case that the claim covers."""
        cases = holds if isinstance(holds, Sequence) else [holds]
        verdict: Verdict
        if all(cases):
            verdict, finding = "reproduced", "holds"
        elif any(cases):
            verdict, finding = "partly true", f"holds in {sum(cases)} of {len(cases)} cases"
        else:
            verdict, finding = "differs", "does not hold"
        reason = f"The claim {finding}. {why}".strip()
        return Row(self.title, figure, published, ours, verdict, reason, kind)

    def unchecked(
        self, figure: str, published: str, why: str, ours: str = "", *, kind: Kind = "context"
    ) -> Row:
        return Row(self.title, figure, published, ours, "cannot be checked", why, kind)


def _decimals(printed: Decimal) -> int:
    return max(0, -int(printed.as_tuple().exponent))


def _relative_error(printed: Decimal, mine: float) -> float:
    return abs(float(printed) - mine) / (abs(float(printed)) or 1)


def _prints_as(printed: Decimal, mine: float) -> bool:
    """Tell whether our number prints as the paper's, rounded or cut off (4.197 as 4.19)."""
    units = (mine - float(printed)) * 10 ** _decimals(printed)
    return abs(units) <= 0.5 or (0 < units < 1 and _relative_error(printed, mine) < 0.01)


def _beside(printed: Decimal, mine: float) -> str:
    """Format our number with one more decimal than the paper's, unless that adds nothing."""
    decimals = _decimals(printed)
    return f"{mine:.{decimals + (mine != round(mine, decimals))}f}"


THESIS = Paper("Elmezayen 2020: Smart Readout Electronics for CMOS Image Sensors")
SSLAR_REPORT = Paper("Ay 2012: SSLAR Imaging System Development")
CYCLIC = Paper("Suma and Archana 2018: CMOS Image Sensor With 3-Stage Cyclic-Cyclic-SAR ADC")
PIXEL_CDS = Paper(
    "Kłosowski et al.: A CMOS Pixel with Embedded ADC, Digital CDS and Gain Correction"
)
FLOATING_POINT = Paper(
    "Yang et al. 1998: A 640×512 CMOS Image Sensor with Floating-Point Pixel-Level ADC"
)

"""The five papers that the converters are modelled from."""

THESIS = (
    "M. R. Elmezayen, Smart Readout Electronics for CMOS Image Sensors, "
    "Ph.D. dissertation, University of Idaho, 2020"
)
SSLAR_REPORT = (
    "S. U. Ay, SSLAR Imaging System Development for High-Speed, High-Resolution "
    "Surveillance Camera Markets, final report, University of Idaho, 2012"
)
CYCLIC_PAPER = (
    "K. Suma and B. T. Archana, CMOS Image Sensor With 3-Stage Cyclic-Cyclic-SAR ADC, "
    "IJRAR 5(4), 2018"
)
CDS_PAPER = (
    "M. Kłosowski, W. Jendernalik, J. Jakusz, G. Blakiewicz and S. Szczepański, A CMOS Pixel with "
    "Embedded ADC, Digital CDS and Gain Correction Capability for Massively Parallel Imaging Array"
)
FLOATING_POINT_PAPER = (
    "D. X. D. Yang, A. El Gamal, B. Fowler and H. Tian, A 640×512 CMOS Image Sensor with "
    "Ultra Wide Dynamic Range Floating-Point Pixel-Level ADC, 1998"
)
TEXTBOOK = "Only the abstract of its source could be read, so the procedure is the textbook one."


def surveyed(original: str) -> str:
    """Cite a converter that is modelled from the thesis's survey and not from its own paper."""
    return f"{original}; as surveyed in {THESIS}, chapter 2"

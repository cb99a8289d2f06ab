"""The papers behind the converters, with only those fields that their sources give."""

Paper = dict[str, str]

TEXTBOOK = "Only the abstract of its source could be read, so the procedure is the textbook one."

_JSSC = "IEEE Journal of Solid-State Circuits"
_TED = "IEEE Transactions on Electron Devices"
_TCAS_I = "IEEE Transactions on Circuits and Systems I: Regular Papers"
_TCAS_II = "IEEE Transactions on Circuits and Systems II: Express Briefs"
_ISSCC = "IEEE International Solid-State Circuits Conference (ISSCC)"
_PLACES = ("journal", "booktitle", "school", "institution", "address")


def _paper(key: str, kind: str, author: str, title: str = "", **more: str | int) -> Paper:
    """`author` is as in print, with commas; BibTeX wants "and" between names."""
    authors = author.replace(", ", " and ").replace(" et al.", " and others")
    fields = {"key": key, "type": kind, "author": authors, "title": title, **more}
    return {name: str(value) for name, value in fields.items() if value}


def cited(paper: Paper) -> str:
    """Cite these papers as running text."""
    authors = paper["author"].replace(" and others", " et al.").replace(" and ", ", ")
    kind = {"phdthesis": "Ph.D. dissertation", "techreport": "final report"}.get(paper["type"])
    place = next((paper[name] for name in _PLACES if name in paper), "")
    if "volume" in paper:
        place += f" {paper['volume']}({paper['number']})"
    doi = f"doi:{paper['doi']}" if "doi" in paper else ""
    parts = authors, paper.get("title"), paper.get("note"), kind, place, paper.get("year"), doi
    return ", ".join(filter(None, parts))


def thesis(chapter: int) -> str:
    return f"{cited(THESIS)}, chapter {chapter}"


def surveyed(*originals: Paper) -> str:
    """Cite a converter that is modelled from the thesis's survey and not from its own paper."""
    return f"{'; '.join(map(cited, originals))}; as surveyed in {thesis(2)}"


# fmt: off
# The five papers, from their title pages.
THESIS = _paper(
    "elmezayen2020thesis", "phdthesis", "M. R. Elmezayen",
    "Smart Readout Electronics for CMOS Image Sensors", school="University of Idaho", year=2020)
AY = _paper(
    "ay2012sslar", "techreport", "S. U. Ay",
    "SSLAR Imaging System Development for High-Speed, High-Resolution Surveillance Camera Markets",
    institution="University of Idaho", year=2012)
SUMA = _paper(
    "suma2018cyclic", "article", "K. Suma, B. T. Archana",
    "CMOS Image Sensor With 3-Stage Cyclic-Cyclic-SAR ADC",
    journal="IJRAR", volume=5, number=4, year=2018)
KLOSOWSKI = _paper(
    "klosowski-pixel", "misc",
    "M. Kłosowski, W. Jendernalik, J. Jakusz, G. Blakiewicz, S. Szczepański",
    "A CMOS Pixel with Embedded ADC, Digital CDS and Gain Correction Capability for Massively "
    "Parallel Imaging Array")
YANG = _paper(
    "yang1998floating", "misc", "D. X. D. Yang, A. El Gamal, B. Fowler, H. Tian",
    "A 640×512 CMOS Image Sensor with Ultra Wide Dynamic Range Floating-Point Pixel-Level ADC",
    year=1998)

# From the thesis's list of references.
ELMEZAYEN = _paper(
    "elmezayen2020sslar", "article", "M. R. Elmezayen, B. Wu, S. U. Ay",
    "Single-Slope Look-Ahead Ramp ADC for CMOS Image Sensors",
    journal=_TCAS_I, year=2020, doi="10.1109/TCSI.2020.3007882")
KWON = _paper(
    "kwon1999double", "inproceedings", "O.-B. Kwon et al.",
    "A novel double slope analog-to-digital converter for a high-quality 640×480 CMOS imaging "
    "system", booktitle="6th International Conference on VLSI and CAD (ICVC)",
    pages="335–338", year=1999, doi="10.1109/ICVC.1999.820923")
OTAKA = _paper(
    "otaka2005accelerated", "misc", "T. Otaka et al.",
    "12-bit column-parallel ADC with accelerated ramp",
    address="Karuizawa, Nagano, Japan", pages="177–180", year=2005)
SNOEIJ_AR = _paper(
    "snoeij2005lowpower", "misc", "M. F. Snoeij et al.",
    "A Low-Power Column-Parallel 12-bit ADC for CMOS Imagers",
    address="Karuizawa, Nagano, Japan", pages="R22", year=2005)
LINDGREN = _paper(
    "lindgren2006multislope", "article", "L. Lindgren",
    "A New Simultaneous Multislope ADC Architecture for Array Implementations", journal=_TCAS_II,
    volume=53, number=9, pages="921–925", year=2006, doi="10.1109/TCSII.2006.881817")
OIKE = _paper(
    "oike2017gain", "article", "Y. Oike et al.",
    "8.3 M-Pixel 480-fps Global-Shutter CMOS Image Sensor with Gain-Adaptive Column ADCs and "
    "Chip-on-Chip Stacked Integration",
    journal=_JSSC, volume=52, number=4, pages="985–993", year=2017, doi="10.1109/JSSC.2016.2639741")
TOTSUKA = _paper(
    "totsuka2016dual", "inproceedings", "H. Totsuka et al.",
    "An APS-H-Size 250Mpixel CMOS image sensor using column single-slope ADCs with dual-gain "
    "amplifiers", booktitle=_ISSCC, pages="116–117", year=2016, doi="10.1109/ISSCC.2016.7417934")
LIU_DRSS = _paper(
    "liu2016differential", "inproceedings", "D. Liu, W. Lu, Z. Chen, Y. Zhang, S. Lei, G. Tan",
    "A 14-bit differential-ramp single-slope column-level ADC for 640×512 uncooled infrared imager",
    booktitle="IEEE International Symposium on Circuits and Systems (ISCAS)",
    pages="1922–1925", year=2016, doi="10.1109/ISCAS.2016.7538949")
PARK = _paper(
    "park2019stretched", "inproceedings", "I. Park, C. Park, J. Cheon, Y. Chae",
    "A 76mW 500fps VGA CMOS Image Sensor with Time-Stretched Single-Slope ADCs Achieving 1.95e− "
    "Random Noise", booktitle=_ISSCC, pages="100–102", year=2019, doi="10.1109/ISSCC.2019.8662388")
LIM = _paper(
    "lim2009twostep", "article", "S. Lim, J. Lee, D. Kim, G. Han",
    "A High-Speed CMOS Image Sensor With Column-Parallel Two-Step Single-Slope ADCs",
    journal=_TED, volume=56, number=3, pages="393–398", year=2009, doi="10.1109/TED.2008.2011846")
SNOEIJ_MRSS = _paper(
    "snoeij2007mrss", "inproceedings",
    "M. F. Snoeij, P. Donegan, A. J. P. Theuwissen, K. A. A. Makinwa, J. H. Huijsing",
    "A CMOS Image Sensor with a Column-Level Multiple-Ramp Single-Slope ADC",
    booktitle=_ISSCC, pages="506–618", year=2007, doi="10.1109/ISSCC.2007.373516")
SNOEIJ_MRMS = _paper(
    "snoeij2007mrms", "article",
    "M. F. Snoeij, A. J. P. Theuwissen, K. A. A. Makinwa, J. H. Huijsing",
    "Multiple-Ramp Column-Parallel ADC Architectures for CMOS Image Sensors", journal=_JSSC,
    volume=42, number=12, pages="2968–2977", year=2007, doi="10.1109/JSSC.2007.908720")
TANG = _paper(
    "tang2013sssar", "article", "F. Tang, D. G. Chen, B. Wang, A. Bermak",
    "Low-Power CMOS Image Sensor Based on Column-Parallel Single-Slope/SAR Quantization Scheme",
    journal=_TED, volume=60, number=8, pages="2561–2566", year=2013, doi="10.1109/TED.2013.2268207")
KIM = _paper(
    "kim2016sarss", "article", "M. K. Kim, S. K. Hong, O. K. Kwon",
    "An Area-Efficient and Low-Power 12-b SAR/Single-Slope ADC Without Calibration Method for CMOS "
    "Image Sensors",
    journal=_TED, volume=63, number=9, pages="3599–3604", year=2016, doi="10.1109/TED.2016.2587721")
LEVSKI = _paper(
    "levski2019tdc", "article", "D. Levski, M. Wäny, B. Choubey",
    "A 1-µs Ramp Time 12-bit Column-Parallel Flash TDC-Interpolated Single-Slope ADC With Digital "
    "Delay-Element Calibration",
    journal=_TCAS_I, volume=66, number=1, pages="54–67", year=2019, doi="10.1109/TCSI.2018.2846592")
KITAMURA = _paper(
    "kitamura2012cyclic", "article", "K. Kitamura et al.",
    "A 33-Megapixel 120-Frames-Per-Second 2.5-Watt CMOS Image Sensor With Column-Parallel "
    "Two-Stage Cyclic Analog-to-Digital Converters", journal=_TED,
    volume=59, number=12, pages="3426–3433", year=2012, doi="10.1109/TED.2012.2220364")

# Known only from their abstracts.
SUH = _paper(
    "suh2010cms", "article", "S. Suh et al.",
    "Column-Parallel Correlated Multiple Sampling Circuits for CMOS Image Sensors and Their Noise "
    "Reduction Effects",
    journal="Sensors", year=2010, doi="10.3390/s101009139")
CHAE = _paper(
    "chae2011sigmadelta", "article", "Y. Chae et al.",
    journal=_JSSC, volume=46, number=1, year=2011)
LIU_SAR = _paper(
    "liu-predictive-sar", "misc", "Liu, Yu, Chen",
    note="on a SAR ADC “leveraging spatial likelihood in natural scene”")
# fmt: on

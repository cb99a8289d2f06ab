"""Matrices as text give the right codes or a message, however they were saved."""

import numpy as np
import pandas as pd
import pytest

from images.support import assert_reads, assert_refused

CODES = [[17, 2608, 2093], [167, 308, 67], [2660, 2000, 4095], [9, 0, 512]]


def table(cell="{}", between=",", start="", end=""):
    rows = (start.format(n) + between.join(map(cell.format, row)) for n, row in enumerate(CODES, 1))
    return "".join(f"{row}{end}\n" for row in rows)


FORMS = {
    "commas": table(),
    "commas and spaces": table(between=", "),
    "semicolons": table(between=";"),
    "tabs": table(between="\t"),
    "save -ascii": table("{:16.7e}", between=""),
    "three decimals": table("{:.3f}"),
    "decimal commas": table("{},00", between=";"),
    "decimal commas and spaces": table("{},0", between=" "),
    "grouped by blanks": table("{:_}", between=";").replace("_", "\u00a0"),
    "quoted": table('"{}"'),
    "trailing delimiter": table(end=","),
    "empty margin": ",,,\n" + table(start=",") + ",,,\n",
    "Windows": table().replace("\n", "\r\n"),
    "doubled line ends": table().replace("\n", "\r\r\n"),
    "old Mac": table().replace("\n", "\r"),
    "separator hint": "sep=;\n" + table(between=";"),
    "comments": "# rig 2\n% dark\n" + table(),
    "title": "Frame 7\nexposure,10\n\n" + table(),
    "writetable": "Var1,Var2,Var3\n" + table(),
    "letters": "A,B,C\n" + table(),
    "row names": table(start="r{},"),
    "named index": "row,c0,c1,c2\n" + table(start="{},"),
    "R": '"V1" "V2" "V3"\n' + table(between=" ", start='"{}" '),
    "pandas": pd.DataFrame(CODES).to_csv(),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(put, form):
    assert_reads(put("a.csv", FORMS[form]), CODES, 12, bits=12)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings(put, encoding):
    assert_reads(put("a.csv", table().encode(encoding)), CODES, 12, bits=12)


@pytest.mark.parametrize("name", ["a.txt", "a.dat", "A.TSV"])
def test_other_names(put, name):
    assert_reads(put(name, table(between="\t")), CODES, 12, bits=12)


@pytest.mark.parametrize("heading", ["", "Var1,Var2,Var3\n"])
@pytest.mark.parametrize("cell", ["", "n/a", "#DIV/0!", "#N/A", "about 17"])
def test_a_bad_first_cell_costs_neither_its_row_nor_its_column(put, heading, cell):
    path = put("a.csv", heading + table().replace("17", cell, 1))
    assert_refused(path, f"line {2 if heading else 1}, column 1", bits=12)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table()[:-5], "line 4 has 2 values where others have 3"),
        (table() + "Total,1,2\n", "line 5, column 1 holds 'Total'"),
        (table("{:,}", between=";"), "line 1 holds 2,608.*thousands"),
        ("1.000;5\n7;2.000\n", "line 1 holds 1.000.*thousands"),
        ("Var1,Var2,Var3,Var4\n" + table(end=","), "names 4 columns but fills 3"),
        ("time,volts,amps\n" + table(), r"named columns \(time, volts, amps\)"),
        ("frame,ch1,ch2,ch3\n" + table(start="{},"), "named columns"),
        (table(start="2024-03-0{},"), "text in column 1"),
        ("Dear all,\nhere are the frames.\n", "not a matrix"),
        (("5 µs\n" + table()).encode("cp1252"), "line 1: not Unicode"),
        ("", "empty"),
    ],
)
def test_messages(put, text, cause):
    assert_refused(put("a.csv", text), cause, bits=12)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (pd.DataFrame(CODES).to_csv(index=False), "row"),
        (pd.DataFrame(CODES).to_csv(header=False), "column"),
        ("0,1,2,3\n" + table(start="{},"), "both"),
    ],
)
def test_numbers_that_may_be_labels_need_a_word(put, text, labels):
    path = put("a.csv", text)
    assert_refused(path, f"--labels {labels}", bits=12)
    assert_reads(path, CODES, 12, bits=12, labels=labels)
    assert_reads(path, np.loadtxt(path, delimiter=","), 12, bits=12, labels="none")


def test_a_ramp_is_not_taken_for_labels(put):
    assert_reads(put("a.csv", "0,1,2,3\n" * 4), [[0, 1, 2, 3]] * 4, 8, bits=8)


def test_a_simulator_dump_of_one_code_a_line_takes_a_shape(put):
    path = put("a.csv", table(between="\n"))
    assert_refused(path, "--shape", bits=12)
    assert_refused(path, "12 numbers", bits=12, shape="5x3")
    assert_reads(path, CODES, 12, bits=12, shape="4x3")

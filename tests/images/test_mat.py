"""MAT files of every version: what they hold beside the image, and where they keep it."""

import gzip
import struct
import zlib

import h5py
import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import csc_array

import readoutbench as rb
from images.support import (
    assert_pages,
    assert_reads,
    assert_reads_with_a_word,
    assert_refused,
    grey,
    noise,
    write_mat_73,
    written_by,
)

RGB = (12, 17, 3)


@pytest.fixture(params=["5", "7", "7.3"])
def mat(request, tmp_path):
    def write(**variables):
        path = tmp_path / "a.mat"
        if request.param == "7.3":
            return write_mat_73(path, **variables)
        savemat(path, variables, do_compression=request.param == "7")
        return path

    return write


def test_mat_of_one_image_beside_scalars(mat):
    assert_reads(mat(img=noise(12).astype(float), gain=np.ones((1, 1))), noise(12), 12, bits=12)


def test_mat_of_several_arrays_needs_a_name(mat):
    path = mat(dark=noise(8, (3, 4)), lit=noise(8))
    assert_refused(path, r"dark \(3x4 uint8\), lit \(12x17 uint8\).*--variable lit")
    assert_refused(path, "no array 'light'.*lit", variable="light")
    assert_reads(path, noise(8), 8, variable="lit")


def test_mat_has_colour_and_pages_last(mat):
    rgb, stack, film = noise(8, RGB), noise(8, (12, 17, 5)), noise(8, (*RGB, 2))
    assert_reads_with_a_word(mat(img=rgb), grey(rgb), 8, "3 planes are mixed")
    assert_reads(mat(img=rgb), rgb[..., 1], 8, page=2)
    assert_reads(mat(img=stack), stack[..., 4], 8, page=5)
    assert_reads(mat(img=film), grey(film[..., 1]), 8, page=2, planes="colour")
    assert_pages(mat(img=film), film.T.reshape(6, 17, 12).swapaxes(1, 2), 8, planes="frames")


def test_mat_version_4(put):
    path = put("a.mat", written_by(savemat, {"img": noise(12).astype(float)}, format="4"))
    assert_reads(path, noise(12), 12, bits=12)


def test_mat_without_an_image(put):
    assert_refused(put("a.mat", written_by(savemat, {"s": {"gain": 2}})), r"s \(1x1 struct\)")
    assert_refused(put("b.mat", written_by(savemat, {"z": np.eye(3) * 1j})), "complex", bits=8)


def test_a_stack_of_more_axes_is_counted_as_matlab_does(mat):
    film = noise(8, (12, 17, 2, 2))
    assert_pages(mat(img=film), [film[..., k, n] for n in (0, 1) for k in (0, 1)], 8)


def test_an_image_in_a_struct(mat):
    path = mat(shot={"gain": np.ones((1, 1)), "taps": np.ones((1, 4)), "raw": {"img": noise(8)}})
    for name in (None, "shot", "shot.raw.img"):
        assert_reads(path, noise(8), 8, variable=name)


def test_several_images_in_a_struct_need_a_name(mat):
    path = mat(s={"dark": noise(8, (3, 4)), "lit": noise(8)})
    assert_refused(path, r"s\.dark \(3x4 uint8\).*--variable s\.lit")
    assert_reads(path, noise(8, (3, 4)), 8, variable="s.dark")


def test_a_plain_image_is_taken_before_one_in_a_struct(mat):
    path = mat(img=noise(8), setup={"mix": np.eye(3)})
    assert_reads_with_a_word(path, noise(8), 8, r"not setup\.mix")
    assert_reads(path, noise(8), 8, variable="img")


def test_images_in_cells_and_in_arrays_of_structs(put, tmp_path):
    frames = [noise(8, seed=1), noise(8, seed=2)]
    cell = np.empty(2, object)
    cell[:] = frames
    shots = np.array([(frame,) for frame in frames], [("img", object)])
    old = put("old.mat", written_by(savemat, {"c": cell, "s": shots}))
    new = write_mat_73(tmp_path / "new.mat", **{"#refs#/a": frames[0], "#refs#/b": frames[1]})
    with h5py.File(new, "r+") as store:
        references = np.array([[store[f"#refs#/{name}"].ref] for name in "ab"], h5py.ref_dtype)
        store["c"] = store["s/img"] = references
        store["c"].attrs["MATLAB_class"] = np.bytes_("cell")
        store["s"].attrs["MATLAB_class"] = np.bytes_("struct")
    for path in old, new:
        assert_refused(path, r'--variable "c\{1\}"')
        assert_reads(path, frames[1], 8, variable="c{2}")
        assert_reads(path, frames[1], 8, variable="s(2).img")


def test_sparse_matrices(put, tmp_path):
    codes = noise(8) * noise(1, seed=1)
    matrix = csc_array(codes.astype(float))
    for version in "45":
        path = put("a.mat", written_by(savemat, {"m": matrix}, format=version))
        assert_reads(path, codes, 8, bits=8)
    assert_reads(put("b.mat", written_by(savemat, {"m": matrix > 0})), codes > 0, 1)
    path = write_mat_73(tmp_path / "c.mat")
    with h5py.File(path, "r+") as store:
        store["m/data"], store["m/ir"], store["m/jc"] = matrix.data, matrix.indices, matrix.indptr
        store["m"].attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=12)
    assert_reads(path, codes, 8, bits=8)


def element(kind, body):
    return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)


def matrix(kind, *parts):
    return element(14, element(6, struct.pack("<II", kind, 0)) + b"".join(parts))


def array(kind, shape, name, *parts):
    return matrix(kind, element(5, struct.pack("<ii", *shape)), element(1, name), *parts)


def opaque(name, class_name):
    handle = array(13, (6, 1), b"", element(6, struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1)))
    return matrix(17, element(1, name), element(1, b"MCOS"), element(1, class_name), handle)


def mat_file(*variables, compress):
    if compress:
        variables = [struct.pack("<II", 15, len(z)) + z for z in map(zlib.compress, variables)]
    return b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM" + b"".join(variables)


@pytest.mark.parametrize("compress", [False, True])
def test_strings_tables_and_functions_beside_the_image(put, compress):
    pixels = element(4, struct.pack("<6H", 1, 4, 2, 5, 3, 3000))
    others = [
        opaque(b"note", b"string"),
        opaque(b"log", b"table"),
        array(16, (1, 1), b"fit", array(2, (1, 1), b"", element(5, b"\1\0\0\0"), element(1, b""))),
        array(9, (1, 16), b"", element(2, bytes(16))),  # where MATLAB keeps the objects' contents
    ]
    fields = element(5, struct.pack("<i", 5)), element(1, b"note\0none\0img\0\0")
    members = opaque(b"", b"string"), element(14, b""), array(11, (2, 3), b"", pixels)
    for image in array(11, (2, 3), b"img", pixels), array(2, (1, 1), b"s", *fields, *members):
        path = put("a.mat", mat_file(*others[:3], image, others[3], compress=compress))
        assert_reads(path, [[1, 2, 3], [4, 5, 3000]], 12, bits=12)
    assert_refused(put("b.mat", mat_file(*others, compress=compress)), r"note \(string\), log")


def test_a_sparse_mask_as_octave_writes_it(put):
    rows, starts = element(5, struct.pack("<2i", 1, 0)), element(5, struct.pack("<3i", 0, 1, 2))
    mask = array(0x209, (2, 2), b"m", rows, starts, element(9, struct.pack("<2d", 1, 1)))
    assert_reads(put("a.mat", mat_file(mask, compress=True)), [[0, 1], [1, 0]], 1)


def test_objects_beside_the_image_in_version_7_3(tmp_path):
    path = write_mat_73(tmp_path / "a.mat", img=noise(8), note=np.ones((6, 1), np.uint32), fit={})
    with h5py.File(path, "r+") as store:
        store["note"].attrs["MATLAB_class"] = np.bytes_("string")
        store["fit"].attrs["MATLAB_class"] = np.bytes_("function_handle")
    assert_reads(path, noise(8), 8)


@pytest.mark.filterwarnings("ignore::readoutbench.ReadoutWarning")
@pytest.mark.parametrize("compress", [False, True])
def test_no_damaged_byte_crashes_the_process(put, compress):
    codes = noise(8, (2, 3))
    held = {"s": {"img": codes, "m": csc_array(np.eye(2))}}
    data = written_by(savemat, held, do_compression=compress)
    refusals = 0
    for position in range(128, len(data)):
        path = put("a.mat", data[:position] + bytes([data[position] ^ 0x5A]) + data[position + 1 :])
        for name, expected in ("s.img", codes), ("s.m", np.eye(2)):
            try:
                pixels = rb.load_image(path, bits=8, variable=name).pixels
            except rb.UserError:
                refusals += 1
            else:
                assert np.array_equal(pixels, expected) or not compress  # which has a checksum
    assert refusals > 100


def test_a_damaged_type_tag_is_named(put):
    data = mat_file(array(9, (2, 2), b"img", element(200, bytes(4))), compress=False)
    assert_refused(put("a.mat", data), "damaged.*unknown tag 200")


# As Octave 7.3 writes them, with | for the end of a line.
ROWS = "# rows: 2|# columns: 3| 1 2 3| 4 5 60|||"
WORDS = "# type: uint16 matrix|# ndims: 2| 2 3| 1| 4| 2| 5| 3| 60|||"
NOTE = "# type: string|# elements: 1|# length: 5|rig 2|||"
HANDLE = f"# type: function handle|@<anonymous>|@(x) x + k|# length: 1|# name: k|{WORDS}"
OCTAVE = {
    "double": f"# type: matrix|{ROWS}",
    "single": f"# type: float matrix|{ROWS}",
    "global": f"# type: global matrix|{ROWS}",
    "uint16": WORDS,
    "beside others": f"{NOTE}# name: f|{HANDLE}# name: n|# type: scalar|3|||# name: b|{WORDS}",
    "struct": "# type: scalar struct|# ndims: 2| 1 1|# length: 2|"
    f"# name: f|{HANDLE}# name: x|{WORDS}",
    "structs": "# type: struct|# ndims: 2| 1 2|# length: 1|# name: x|# type: cell|# rows: 1|"
    f"# columns: 2|# name: <cell-element>|{NOTE}# name: <cell-element>|{WORDS}",
    "cell": f"# type: cell|# rows: 1|# columns: 1|# name: <cell-element>|{WORDS}",
    "sparse": "# type: sparse matrix|# nnz: 6|# rows: 2|# columns: 3|"
    "1 1 1|2 1 4|1 2 2|2 2 5|1 3 3|2 3 60|",
}


def octave(variable):
    return f"# Created by Octave 7.3.0|# name: a|{variable}".replace("|", "\n")


@pytest.mark.parametrize("form", OCTAVE)
def test_octave_text(put, form):
    text = octave(OCTAVE[form])
    for name, data in ("a.mat", text), ("a.txt", text.replace("\n", "\r\n").encode("utf-16")):
        assert_reads(put(name, data), [[1, 2, 3], [4, 5, 60]], 8, bits=8)


def test_octave_variables_and_pages_are_kept_apart(put):
    cube = "# name: cube|# type: uint8 matrix|# ndims: 3| 2 2 2| 1| 2| 3| 4| 5| 6| 7| 8|"
    path = put("a.mat", octave(f"# type: matrix|{ROWS}{cube}"))
    assert_refused(path, r"a \(2x3 double\), cube \(2x2x2 uint8\)")
    assert_pages(path, [[[1, 3], [2, 4]], [[5, 7], [6, 8]]], 8, variable="cube")


def test_octave_files_that_cannot_be_read(put):
    assert_refused(put("a.mat", octave(WORDS.replace(" 60", ""))), "5 numbers.*promises 6")
    assert_refused(put("b.mat", b"Octave-1-L\0" + bytes(40)), "save -v7")
    assert_refused(put("c.mat", gzip.compress(octave(WORDS).encode())), "save -v7")


def test_comments_that_give_a_name_and_a_type_are_not_octaves(put):
    assert_reads(
        put("a.csv", "# name: rig2\n# type: dark\n9,7\n3,8\n"), [[9, 7], [3, 8]], 8, bits=8
    )

"""What cameras dump: bytes, words and packed codes, with padded rows and several frames."""

import numpy as np
import pytest
from scipy.io import savemat

import readoutbench as rb
from images.support import (
    assert_pages,
    assert_reads,
    assert_reads_with_a_word,
    assert_refused,
    landscape,
    noise,
    png_bytes,
    written_by,
)

# Worked out from the byte tables of V4L2 (Y10P, Y12P, SRGGB14P), GenICam and GigE Vision.
TEN, TWELVE = [0x3FC, 0x001, 0x2AA, 0x157], [0xABC, 0x123, 0xFF0, 0x00F]
SPECIMENS = {
    ("mipi", 10): (TEN, "ff 00 aa 55 e4"),
    ("mipi", 12): (TWELVE, "ab 12 3c ff 00 f0"),
    ("mipi", 14): ([0x3FC1, 0x003E, 0x2AAA, 0x1555], "ff 00 aa 55 81 af 56"),
    ("Mono10p", 10): (TEN, "fc 07 a0 ea 55"),
    ("Mono12p", 12): (TWELVE, "bc 3a 12 f0 ff 00"),
    ("Mono12Packed", 12): (TWELVE, "ab 3c 12 ff f0 00"),
    # In hexadecimal or in binary, the codes one after another.
    ("high-first", 10): (TEN, "ff 00 1a a9 57"),
    ("high-first", 12): (TWELVE, "ab c1 23 ff 00 0f"),
    ("high-first", 14): ([0x3FC1, 0x003E, 0x2AAA, 0x1555], "ff 04 03 ea aa 95 55"),
    ("words", 12): (TWELVE, "bc 0a 23 01 f0 0f 0f 00"),
}


def frame(bits=12, seed=0):
    """A picture with a sensor's noise."""
    noisy = landscape() * 4.0 + np.random.default_rng(seed).normal(0, 24, (48, 80))
    return noisy.astype(np.uint16) >> 14 - bits


def as_bytes(words):
    return words.astype("<u2").view(np.uint8)


def bit_stream(values, width):
    """Rows of numbers as rows of bytes, the lowest bit first."""
    digits = values[..., np.newaxis] >> np.arange(width) & 1
    return np.packbits(digits.reshape(*values.shape[:-1], -1), axis=-1, bitorder="little")


def mipi(codes, bits):
    groups = codes.reshape(len(codes), -1, 2 if bits == 12 else 4)
    parts = [groups >> bits - 8, bit_stream(groups, bits - 8)]
    return np.concatenate(parts, axis=-1).astype(np.uint8).reshape(len(codes), -1)


def padded(lines, stride):
    return np.pad(lines, [(0, 0), (0, stride - lines.shape[1])])


def test_headerless_bytes_and_words(put):
    codes = landscape()
    assert_reads(put("a.raw", noise(8).tobytes()), noise(8), 8, shape=(12, 17))
    words = put("b.bin", b"header" + codes.astype("<u2").tobytes())
    assert_reads(words, codes, 12, shape="48x80", bits=12, offset=6)
    assert_refused(words, "7686 bytes.*--offset", shape="48x80", bits=12)
    assert_refused(words, "--shape ROWSxCOLUMNS")


def test_headerless_data_in_the_other_byte_order_is_noticed(put):
    path = put("a.raw", landscape().astype(">u2").tobytes())
    assert_refused(path, "--byte-order big", shape=(48, 80))
    assert_reads(path, landscape(), 12, shape=(48, 80), bits=12, byte_order="big")


def test_headerless_data_with_width_given_first_is_noticed(put):
    with pytest.warns(rb.ReadoutWarning, match="--shape 48x80"):
        rb.load_image(put("a.raw", landscape().tobytes()), shape="80x48", bits=12)
    ramp = np.repeat(np.arange(16, dtype=np.uint8), 256).reshape(16, 256)
    assert_reads(put("b.raw", ramp.tobytes()), ramp, 8, shape=ramp.shape)


@pytest.mark.parametrize(("packing", "bits"), SPECIMENS)
def test_packings_by_their_specifications(put, packing, bits):
    codes, digits = SPECIMENS[packing, bits]
    row, flags = bytes.fromhex(digits), {"packing": packing, "bits": bits}
    assert_reads(put("a.raw", row * 6), [codes * 2] * 3, bits, shape="3x8", **flags)
    wide = put("b.raw", b"head" + (row + b"\x99" * (16 - len(row))) * 4)
    assert_pages(wide, [[codes] * 2] * 2, bits, shape="2x4", stride=16, offset=4, **flags)
    lines = np.frombuffer(row * 2, np.uint8).reshape(2, -1)
    assert_reads(put("c.npy", written_by(np.save, lines)), [codes] * 2, bits, **flags)


def test_genicam_rows_run_on_where_mipi_ends_a_group(put):
    path = put("a.raw", bytes.fromhex(SPECIMENS["Mono10p", 10][1]))
    assert_reads(path, [TEN[:2], TEN[2:]], 10, shape="2x2", packing="mono10p")
    path = put("b.raw", bytes.fromhex(SPECIMENS["mipi", 10][1]) * 2)
    assert_reads(path, [TEN[:3]] * 2, 10, shape="2x3", packing="mipi", bits=10)


@pytest.mark.parametrize("bits", [10, 12, 14])
def test_packed_data_is_asked_for_its_packing(put, bits):
    lines, advice = mipi(frame(bits), bits), f"--packing mipi --bits {bits}"
    for count in (1, 4, 8):  # some of which have the size of so many frames of bytes or words
        path = put("a.raw", lines.tobytes() * count)
        assert_refused(path, advice, shape="48x80")
        assert_refused(path, "--packing mipi(?! --bits)", shape="48x80", bits=bits)
        assert_reads(path, frame(bits), bits, shape="48x80", packing="mipi", bits=bits, page=count)
    assert_refused(path, "--bits 10, 12 or 14", shape="48x80", packing="mipi")
    assert_refused(put("a.npy", written_by(np.save, lines)), advice)
    wide = put("b.raw", padded(lines, 144).tobytes())
    assert_refused(wide, f"--stride 144 with {advice}", shape="48x80")
    assert_refused(wide, advice, shape="48x80", stride=144)


def test_the_wrong_packing_of_the_right_size_is_noticed(put):
    path = put("a.raw", bit_stream(frame(), 12).tobytes())
    assert_reads(path, frame(), 12, shape="48x80", packing="mono12p")
    with pytest.warns(rb.ReadoutWarning, match="--packing mono12p$"):
        rb.load_image(path, shape="48x80", packing="mipi", bits=12)


@pytest.mark.parametrize("stride", [192, 320], ids=["as if a header", "as if two frames"])
def test_padded_rows_are_asked_for_their_stride(put, stride):
    data = padded(as_bytes(frame()), stride).tobytes()
    path, flags = put("a.raw", data), {"shape": "48x80", "bits": 12}
    assert_refused(path, f"pass --stride {stride}", **flags)
    assert_refused(path, f"--stride {stride}", offset=48 * (stride - 160), **flags)
    assert_reads(path, frame(), 12, stride=stride, **flags)
    assert_reads(put("b.raw", data[: 160 - stride]), frame(), 12, stride=stride, **flags)
    assert_refused(path, "rows of 160 bytes, more than --stride 150", stride=150, **flags)


def test_padding_that_holds_anything_is_noticed(put):
    lines = np.hstack([frame(8).astype(np.uint8), noise(8, (48, 4))])
    assert_refused(put("a.raw", lines.tobytes()), "pass --stride 84", shape="48x80", bits=8)


def test_a_header_is_not_taken_for_padding(put):
    path, flags = put("a.raw", bytes(48 * 16) + frame().tobytes()), {"shape": "48x80", "bits": 12}
    assert_refused(path, "--offset BYTES if it starts with a header", **flags)
    assert_reads(path, frame(), 12, offset=48 * 16, **flags)
    with pytest.warns(rb.ReadoutWarning, match="without --stride"):
        rb.load_image(path, stride=176, **flags)


@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize("bits", [8, 12])
def test_several_frames_in_one_dump(put, bits, count):
    frames = [frame(bits, seed).astype("u1" if bits == 8 else "<u2") for seed in range(count)]
    path = put("a.raw", np.array(frames).tobytes())
    assert_refused(path, "--bits", shape="48x80")
    assert_pages(path, frames, bits, shape="48x80", bits=bits)


def test_8_bit_codes_in_words_are_one_frame(put):
    assert_reads(put("a.raw", frame(8).tobytes()), frame(8), 8, shape="48x80", bits=8)


@pytest.mark.parametrize("shape", [(48, 160), (48, 80, 2)])
def test_words_saved_as_bytes(put, shape):
    path = put("a.npy", written_by(np.save, as_bytes(frame()).reshape(shape)))
    assert_refused(path, "--packing words with the sensor's --bits")
    assert_refused(path, "pass --packing words", bits=12)
    assert_reads(path, frame(), 12, packing="words", bits=12)


def test_words_saved_as_bytes_in_other_files(put):
    lines, flags = as_bytes(frame()), {"packing": "words", "bits": 12}
    for path in put("a.mat", written_by(savemat, {"b": lines})), put("a.png", png_bytes(lines, 8)):
        assert_refused(path, "pass --packing words", bits=12)
        assert_reads(path, frame(), 12, **flags)
        assert_reads(path, lines, 8, packing="bytes")
    flat = put("flat.npy", written_by(np.save, lines.ravel()))
    assert_reads(flat, frame(), 12, shape="48x80", bits=12)
    wide = put("wide.npy", written_by(np.save, padded(lines, 192)))
    assert_reads_with_a_word(wide, padded(frame(), 96), 12, "padding.*--shape", **flags)
    assert_reads(wide, frame(), 12, shape="48x80", **flags)
    assert_refused(wide, "do not fit", shape="48x100", **flags)


def test_pictures_of_bytes_are_not_suspected(put):
    grid = np.zeros((48, 80), np.uint8)
    grid[:, ::10] = 255
    mosaic = (frame(8) * np.tile([[0.4, 1], [1, 0.1]], (24, 40))).astype(np.uint8)
    for codes in grid, mosaic, noise(8, (48, 80)):
        assert_reads(put("a.npy", written_by(np.save, codes)), codes, 8)

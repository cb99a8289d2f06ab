"""The built-in image readers. Each imports its decoder only when it meets a file of its own."""

from readoutbench_datasets.readers.camera import CAMERA_RAW
from readoutbench_datasets.readers.dumps.headerless import HEADERLESS
from readoutbench_datasets.readers.dumps.rows import unpacking
from readoutbench_datasets.readers.exr import EXR
from readoutbench_datasets.readers.fits import FITS
from readoutbench_datasets.readers.jpeg import JPEG
from readoutbench_datasets.readers.jpeg2000 import JPEG_2000
from readoutbench_datasets.readers.matlab import MAT
from readoutbench_datasets.readers.netpbm import PGM
from readoutbench_datasets.readers.npy import NPY
from readoutbench_datasets.readers.pfm import PFM
from readoutbench_datasets.readers.pictures import BMP, WEBP
from readoutbench_datasets.readers.png import PNG
from readoutbench_datasets.readers.radiance import RADIANCE
from readoutbench_datasets.readers.text import CSV
from readoutbench_datasets.readers.tiff import TIFF

# The last reader is asked first. So formats without a signature stand at the top, and camera raw
# stands below TIFF, of which it is a special case.
READERS = [
    HEADERLESS,
    CSV,
    unpacking(MAT, suspect=True),
    unpacking(NPY, suspect=True),
    FITS,
    RADIANCE,
    PFM,
    EXR,
    unpacking(PGM),
    unpacking(BMP),
    WEBP,
    unpacking(TIFF),
    CAMERA_RAW,
    JPEG_2000,
    JPEG,
    unpacking(PNG),
]

"""Compiled templates, kept between builds. Compiling them is a fifth of writing a site."""

from contextlib import suppress

import jinja2
from jinja2.bccache import Bucket

from readoutbench_leaderboard.freshness import kept_folder, stamp


class TemplateCache(jinja2.FileSystemBytecodeCache):
    """jinja watches only a template's text, so the name of a file stands for our code as well.

    A folder that cannot be used costs only time.
    """

    def __init__(self) -> None:
        folder, version = kept_folder("templates"), stamp([], jinja2.__version__)
        super().__init__(str(folder), f"{version}-%s")
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            for path in folder.iterdir():
                if not path.name.startswith(version):
                    path.unlink()

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):  # a torn file may raise anything
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)

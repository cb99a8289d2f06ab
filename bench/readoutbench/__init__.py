"""A refereed benchmark of image-sensor ADCs.

The names in `__init__.pyi`, and the modules `plots`, `tex` and `testing`, are the public
interface. Each is imported on first use, so that the command line starts without numpy.
"""

import lazy_loader

from readoutbench._base.release import RELEASE

__version__ = RELEASE
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

"""Intervals for small, censored, real data. The statistics behind intervalab, with no need for Jupyter.

The public names are listed in ``__init__.pyi``. Each topic is loaded when it is first used.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

"""Widgets for seeing statistical uncertainty in JupyterLab. The statistics are in `stats_core`.

The public names are listed in ``__init__.pyi``. Each widget is loaded when it is first used.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

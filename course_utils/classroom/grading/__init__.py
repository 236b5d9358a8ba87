"""Grading. Its names are loaded on first use, since each kernel imports a part of this package.

The layers are ``running``, ``one_sheet``, ``handed_in``, ``marks``, ``platforms`` and ``outputs``, and ``_whole_class``
calls them in turn.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

"""The data and models of the case studies. A student's id decides which variant they get."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

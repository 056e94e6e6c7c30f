"""Errors, limits, files, threads and the compile cache. The bench may use the names in __init__.pyi."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

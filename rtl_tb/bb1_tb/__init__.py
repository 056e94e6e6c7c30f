"""The cocotb bench of bb1, and its reference engine. The names in __init__.pyi are the public interface."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

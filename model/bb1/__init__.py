"""Bit-accurate golden model of BB-1, the MSE-optimal 1-bit MU-MIMO precoder.

Start reading at `bb1.spec`. Public is what the manual names, whatever a module is called.
"""

import lazy_loader

from bb1.support.version import VERSION

__version__ = VERSION
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

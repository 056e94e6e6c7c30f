"""Where problems come from: users' channel files, and seeded draws."""

from typing import TYPE_CHECKING

from bb1.support.lazy import lazy_exports

if TYPE_CHECKING:
    from bb1.channels.problem_source import Source
    from bb1.channels.read import Channels, read_channels
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = ["Channels", "Source", "read_channels"]

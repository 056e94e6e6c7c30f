"""Where problems come from: users' channel files, and seeded draws."""

from typing import TYPE_CHECKING

from bb1.support.lazy import lazy_exports

if TYPE_CHECKING:
    from bb1.channels.read import Channels, read_channels
    from bb1.channels.scenario import Scenario
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = ["Channels", "Scenario", "read_channels"]

"""Read users' channel files. docs/channels.md is the manual."""

from bb1.channels.read import Channels, read_channels

__all__ = ["Channels", "read_channels"]

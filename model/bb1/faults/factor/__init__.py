"""The faults of the factorization on chip, and directed channels that catch them.

`catalog` says which faults there are, `model` is the factorization with one of them in it, and `search` finds
channels on which that changes the frame that is sent. `directed` stores a profile's.
"""

from bb1.faults.factor.directed import directed_channels

__all__ = ["directed_channels"]

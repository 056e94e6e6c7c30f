"""The engines that come with bb1. Each is a folder that `registry` finds. common/ has their shared RTL."""

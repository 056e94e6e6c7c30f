"""The engines that come with bb1. Each has a folder, with its RTL and its dut.toml."""

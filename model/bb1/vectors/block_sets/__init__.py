"""Vector sets for single blocks of the specification. `table.py` lists the blocks: see docs/blocks.md."""

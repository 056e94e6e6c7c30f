"""The C model against the compiled one: `make c-model`."""

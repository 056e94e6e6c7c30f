"""The faulty model: the specification, compiled, with one fault injected. Start with `search`."""

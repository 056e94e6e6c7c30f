"""The studies as functions, which `bb1` offers and the commands call. Each takes its command's options."""

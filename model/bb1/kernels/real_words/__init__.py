"""The bit-true searches of the real tree. n and a can outgrow a double there, so they are int64."""

"""What a whole chip has between its factorizer, its search and its output. It is no engine by itself."""

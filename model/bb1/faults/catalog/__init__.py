"""Which faults a profile has, and which of them are proven impossible. Start with `fault` and `derive`.

word widths     At every signal, register and partial term: it loses its sign or any one bit. One entry of a
                table of squares is wrong.
negations       At every negation, abs and subtraction of v: the most negative word wraps, the carry is
                missing, or the operation is left out.
roundings       At every rounding of num, den, y and v, and step of the eigenbound: it is by another mode,
                goes the other way for one kind of value, keeps a bit more or fewer, misses a dropped bit, or
                loses a carry.
saturation      At every end of the range of y, n, a and v: it is missing, wraps, is one off, or overlooks a
                high bit. The flag saturated misses a cause, or has one too many.
comparisons     At every test of a child, a pair, a stored node and a leaf: it is <=, cuts its products,
                mistakes an infinite cost, or misreads two exponents.
table words     At every word of the stimulus; row and column of a large R or M: it reads as 0.
search rules    At every rule of the search: the root has the wrong children, the limit shrinks late, a child
                is lost, or a sign is wrong.
the selection   At every rank and pair of candidates, in K-best with beta = "channel": a tie goes the other
                way, two neighbours change places, a survivor is lost, doubled or given another's path, or K
                is one off.
the stack       At every push: its room is one off, its address is short, or an overflow loses the wrong
                entries or sets no flag.
counters        At every bit of nodes and of stack_peak: it is missing.
the budget      At every test of the budget: it is one off, missing, or made before the test of the radius.
"""

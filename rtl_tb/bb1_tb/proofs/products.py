"""One form for each product, whatever the width at which a design or a rule writes it.

A solver cannot show in reasonable time that two different multipliers of 16 bits agree. It needs no time if
both are the same term. So each factor loses the zeros or the copies of its sign that only widen it, the
product is formed at its exact width, and is then cut or widened again.
"""

from typing import Any, NamedTuple

from bitwuzla import Kind

Term = Any  # Bitwuzla has no type annotations
_Bit = tuple[Term, int]  # a term, and the place of the bit in it


class _Factor(NamedTuple):
    word: Term
    signed: bool


def product(terms: Any, left: Term, right: Term) -> Term:
    """left * right, in as many bits as each of them has. `terms` is the solver's TermManager."""
    factors = sorted((_factor(terms, left), _factor(terms, right)), key=lambda factor: factor.word.id())
    exact_bits = sum(_width(factor.word) for factor in factors)
    exact = terms.mk_term(Kind.BV_MUL, [_resized(terms, factor, exact_bits) for factor in factors])
    return _resized(terms, _Factor(exact, any(factor.signed for factor in factors)), _width(left))


def _width(word: Term) -> int:
    return int(word.sort().bv_size())


def _resized(terms: Any, factor: _Factor, bits: int) -> Term:
    if bits <= _width(factor.word):
        return terms.mk_term(Kind.BV_EXTRACT, [factor.word], [bits - 1, 0])
    extension = Kind.BV_SIGN_EXTEND if factor.signed else Kind.BV_ZERO_EXTEND
    return terms.mk_term(extension, [factor.word], [bits - _width(factor.word)])


def _factor(terms: Any, word: Term) -> _Factor:
    zero = (terms.mk_bv_zero(terms.mk_bv_sort(1)), 0)
    bits = _bits(word, zero)
    signed = len(bits) > 1 and bits[-1] != zero and bits[-1] == bits[-2]
    while len(bits) > 1 and bits[-1] == (bits[-2] if signed else zero):
        bits.pop()
    return _Factor(_joined(terms, bits), signed)


def _bits(word: Term, zero: _Bit) -> list[_Bit]:
    """Where each bit comes from, lowest first, through all that is only wiring."""
    if word.kind() == Kind.BV_CONCAT:
        return [bit for part in reversed(word.children()) for bit in _bits(part, zero)]
    if word.kind() == Kind.BV_EXTRACT:
        highest, lowest = word.indices()
        return _bits(word[0], zero)[lowest : highest + 1]
    if word.kind() in (Kind.BV_ZERO_EXTEND, Kind.BV_SIGN_EXTEND):
        bits = _bits(word[0], zero)
        return bits + [bits[-1] if word.kind() == Kind.BV_SIGN_EXTEND else zero] * word.indices()[0]
    if word.is_value():
        return [zero if digit == "0" else (word, k) for k, digit in enumerate(reversed(word.value()))]
    return [(word, k) for k in range(_width(word))]


def _joined(terms: Any, bits: list[_Bit]) -> Term:
    """The same bits always give the same term."""
    singles = [terms.mk_term(Kind.BV_EXTRACT, [word], [place, place]) for word, place in reversed(bits)]
    return terms.mk_term(Kind.BV_CONCAT, singles) if len(singles) > 1 else singles[0]

"""A profile with everything that follows from it, as a file that loads again."""

import dataclasses

from bb1.spec.chip_words import factor_sections, factor_word
from bb1.spec.factor_widths import factor_signals, gain_frac, step_fields
from bb1.spec.port_words import (
    offsets,
    packed_word,
    result_fields,
    sections,
    stimulus_word,
    trace_fields,
)
from bb1.spec.profile import Profile, code_bits, has_a, to_toml
from bb1.spec.signal_widths import (
    can_saturate,
    full_stack_depth,
    future_shift,
    is_exact,
    lambda_frac,
    largest_shift,
    stack_depth,
    used_widths,
    widths,
)
from bb1.spec.word_format import Word


def describe(p: Profile) -> str:
    """The settings as TOML, and then the derived widths as comments."""
    w, vector = widths(p), "w" if p.bound == "projection" else "z"
    if p.beta == "channel":
        vector = "gamma w, at the binary point of R"
    each = "" if p.tree == "real" else " a part"

    def point(frac: int | None) -> str:
        return "fraction bits chosen per problem" if frac is None else f"{frac} fraction bits"

    formats = {
        "start": f"{Word(code_bits(p))}",
        "r": f"{Word(p.r_bits, True)}{each}, {point(p.r_frac)}",
        "v": f"{Word(p.v_bits, True)}{each}, {point(p.v_frac)}; holds {vector}",
        "lambda": f"{Word(p.lambda_bits)}, {point(lambda_frac(p))} in squared LSBs of R",
        "t": f"{Word(p.t_bits, True)} a part, {point(p.t_frac)}",
        "channel": "1, the header of a channel's frame",
        "shift": f"0 to {largest_shift(p)}: v is M s, shifted right by this, in {Word(p.v_bits, True)}",
        "m": f"{Word(p.m_bits, True)}{each}, {point(p.m_frac)}; M s is {vector}",
        "symbols": "0, the header of a frame of symbols",
        "s": f"{Word(p.s_bits, True)}{each}, {'integers' if p.s_frac is None else point(p.s_frac)}",
        "d": f"{Word(2 * p.h_bits)} in squared LSBs of H, the low half first",
        "gain": f"{Word(p.gain_bits)}, {point(gain_frac(p))}",
        "h": f"{Word(p.h_bits, True)}: for each antenna, the real parts and then the imaginary ones",
        "order": "the column of each level: b for antenna b's real part, B + b for the other",
        "imprecise": "1 if the factorization lost its precision",
    }

    def frame(title: str, parts: dict[str, slice], word: Word) -> list[str]:
        used = {name: part for name, part in parts.items() if part.stop > part.start}
        return [
            f"{title}: {max(part.stop for part in used.values())} words of {word.bits} bits",
            *(
                f"  {name:<15}{f'words {part.start} to {part.stop - 1}':<20}{formats[name]}"
                for name, part in used.items()
            ),
        ]

    lines, records = (
        frame("Stimulus", sections(p), stimulus_word(p)),
        {"Result": result_fields(p), "Trace": trace_fields(p)},
    )
    if p.factor == "engine":
        signals = [f"  {name:<15}{one.word}" for name, one in factor_signals(p).items() if one.used]
        lines += ["", "Signals of the factorizer", *signals]
        lines += ["", *frame("From the factorizer to the search", factor_sections(p), factor_word(p))]
        records = {
            "Result, with x in antenna order": result_fields(p),
            "Trace": trace_fields(p),
            "Step of the factorizer": step_fields(p),
        }

    operands = [min(p.cost_bits or word.bits, word.bits) for word in (w.num, w.den)]
    lines += ["", "Signals", *(f"  {name:<15}{word}" for name, word in used_widths(p).items())]
    if has_a(p):
        lines.append(f"  {'key test':<15}products of {operands[0]} by {operands[1]} bits")
    if has_a(p) and p.exact_leaf:
        lines.append(f"  {'leaf test':<15}products of {w.n.bits} by {w.den.bits} bits")
    if p.bound == "eigen":
        lines.append(f"  {'future':<15}lambda * distance, shifted right by {future_shift(p)}")
    if not p.k_best:
        lines.append(f"  {'stack':<15}{stack_depth(p)} entries; {full_stack_depth(p)} can never overflow")

    for title, fields in records.items():
        lines += ["", f"{title}: {packed_word(fields).bits} bits"]
        for name, lsb in offsets(fields).items():
            lines.append(f"  {name:<15}{f'[{lsb + fields[name].bits - 1}:{lsb}]':<20}{fields[name]}")
    verdict = "Every search returns" if is_exact(p) else "A search may miss"
    if can_saturate(p) and is_exact(dataclasses.replace(p, n_bits=None, a_bits=None)):
        verdict = "Every search that does not raise `saturated` returns"
    lines += ["", f"{verdict} the optimum of its integer tables."]
    return to_toml(p) + "\n" + "".join(f"# {line}".rstrip() + "\n" for line in lines)

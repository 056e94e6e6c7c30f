"""How the words of a frame become the beats of an input port."""

from collections.abc import Sequence
from random import Random

from bb1.spec import Profile, channel_length, code_bits, stimulus_length, stimulus_word
from bb1_tb.bench.pending import Frame
from bb1_tb.dut.description import Dut, Packing


class BeatMap:
    """Where a whole problem's words lie among its beats, of which the channel frame's come first."""

    def __init__(self, p: Profile, dut: Dut) -> None:
        self._channel_words = channel_length(p)
        self._input = dut.input.packing if dut.input else Packing()
        self._channel = dut.channel.packing if dut.channel else self._input
        self.channel = self._channel.beats(self._channel_words) if self._channel_words else 0
        self.whole = self.channel + self._input.beats(stimulus_length(p) - self._channel_words)

    def beat_of(self, word: int) -> int:
        """The first beat that has a bit of the word."""
        if word < self._channel_words:
            return self._channel.beat_of(word)
        return self.channel + self._input.beat_of(word - self._channel_words)

    def name(self, beat: int) -> str:
        """For messages."""
        if self._input == self._channel == Packing():
            return f"word {beat}"
        if beat < self.channel:
            return f"beat {beat} of the channel"
        return f"beat {beat - self.channel}" + (" of the symbols" if self.channel else "")


def word_bits(p: Profile, packing: Packing) -> int:
    return packing.word_bits or stimulus_word(p).bits


def least_port_bits(p: Profile, packing: Packing) -> int:
    return -(-(word_bits(p, packing) * packing.words_per_beat) // packing.beats_per_word)


def beats_of(p: Profile, packing: Packing, frame: Frame, port_bits: int, random: Random) -> Sequence[int]:
    """The data of each beat, low bits first. The lanes that a last beat leaves unused hold junk."""
    words, bits = list(frame if packing.header else frame[1:]), word_bits(p, packing)
    if bits < stimulus_word(p).bits:
        words = _narrowed(p, words, bits)
    if packing.beats_per_word > 1:
        mask = (1 << port_bits) - 1
        parts = range(packing.beats_per_word)
        return [(word >> (part * port_bits)) & mask for word in words for part in parts]
    if (lanes := packing.words_per_beat) == 1:
        return words
    words += [random.getrandbits(bits) for _ in range(-len(words) % lanes)]
    return [
        sum(word << (lane * bits) for lane, word in enumerate(words[first : first + lanes]))
        for first in range(0, len(words), lanes)
    ]


def last_keep(p: Profile, packing: Packing, frame: Frame) -> int:
    """AXI4-Stream's tkeep for a frame's last beat: the bytes that have a bit of a word, or all ones."""
    used_lanes = packing.words_sent(len(frame)) % packing.words_per_beat
    used_bytes = -(-(used_lanes * word_bits(p, packing)) // 8)
    return ((1 << used_bytes) - 1) if used_lanes else -1


def _narrowed(p: Profile, words: list[int], bits: int) -> list[int]:
    """Symbols without the copies of their signs. Each half of a complex word keeps its own low bits."""
    halves = code_bits(p)
    wide, narrow = stimulus_word(p).bits // halves, bits // halves
    mask = (1 << narrow) - 1
    return [
        sum(((word >> (half * wide)) & mask) << (half * narrow) for half in range(halves)) for word in words
    ]

// Streams vectors through a Verilated engine and compares its result words. harness.py is the other end.
//
//   harness FOLDER WORDS_PER_VECTOR CHANNEL_WORDS STIMULUS_BITS CYCLES_PER_STEP SYMBOL_BITS CALM FACTOR_CYCLES
//
// Each line of standard input is a run on an engine fresh from power-up: "FIRST END BIT...". It takes vectors
// FIRST to END - 1, with those bits of fault_i set. The answer is "pass", or "VECTOR OLDEST NEWEST WORD WHAT
// WENT WRONG", with the oldest vector that had no result yet and the newest that had been begun.
#include <algorithm>
#include <cstdint>
#include <cstring>
#include <deque>
#include <fstream>
#include <iostream>
#include <map>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

#include "Vdut.h"

namespace {

struct Vectors {
  size_t words, channel_words;
  uint64_t word_mask, cycles_per_step;
  size_t symbol_bits;  // this and the next two are for an engine with a port for its channels
  bool calm;
  uint64_t factor_cycles;  // that a whole chip takes for a channel, or 0
  std::vector<uint64_t> stimulus, cycles;
  std::vector<std::string> expected;

  const uint64_t* of(size_t index) const { return &stimulus[index * words]; }
};

// Seeded by the vector alone, so that a vector meets the same traffic in every run.
struct Dice {
  uint64_t state;
  uint64_t next() {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state ^ state >> 29) * 0xbf58476d1ce4e5b9u >> 11;
  }
  bool one_in(uint64_t n) { return next() % n == 0; }
};

// An engine at power-up, with some of its faults on.
class Engine {
 protected:
  Engine(const Vectors& vectors, const std::vector<size_t>& faults) : vectors_(vectors), dut_(seeded(&context_)) {
#ifdef HAS_FAULT_PORT
    auto* bytes = reinterpret_cast<uint8_t*>(&dut_.fault_i);
    std::memset(bytes, 0, sizeof dut_.fault_i);
    for (size_t bit : faults) bytes[bit / 8] |= 1 << bit % 8;
#endif
    dut_.clk_i = 0;
  }

  // Verilator has no X. Random values in its place expose a missing reset.
  static VerilatedContext* seeded(VerilatedContext* context) {
    context->threads(1);
    context->randReset(2);
    context->randSeed(1);
    return context;
  }

  void settle() {
    dut_.clk_i = 0;
    dut_.eval();
  }

  void rise() {
    dut_.clk_i = 1;
    dut_.eval();
  }

  // The result port, in as many digits as expected.hex has.
  std::string result() const {
    const auto* bytes = reinterpret_cast<const uint8_t*>(&dut_.m_axis_tdata);
    std::string digits;
    for (size_t k = vectors_.expected[0].size(); k--;)
      digits += "0123456789abcdef"[bytes[k / 2] >> k % 2 * 4 & 15];
    return digits;
  }

  const Vectors& vectors_;
  VerilatedContext context_;
  Vdut dut_;
};

#ifdef HAS_CHANNEL_PORT
#include "channel_port.h"
#else
#include "one_stream.h"
#endif

std::vector<uint64_t> numbers(const std::string& path) {
  std::vector<uint64_t> read;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) read.push_back(std::stoull(line, nullptr, 16));
  return read;
}

// Where a set holds each channel once, give every vector a copy of its own.
void share_out(Vectors& vectors, const std::vector<uint64_t>& channels) {
  std::vector<uint64_t> whole;
  size_t at = 0, channel = 0;
  for (size_t index = 0; index < channels.size(); index++) {
    if (!index || channels[index] != channels[index - 1]) channel = at, at += vectors.channel_words;
    for (size_t k = 0; k < vectors.words; k++)
      whole.push_back(vectors.stimulus.at(k < vectors.channel_words ? channel + k : at++));
  }
  if (!channels.empty()) vectors.stimulus = whole;
}

std::string answer(const Vectors& vectors, const std::string& request) {
  std::istringstream fields(request);
  size_t first, end;
  std::vector<size_t> faults;
  fields >> first >> end;
  for (size_t bit; fields >> bit;) faults.push_back(bit);
  return Run(vectors, faults, first, end).answer();
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 9) return 2;
  const std::string folder = argv[1];
  Vectors vectors{std::stoul(argv[2]), std::stoul(argv[3]), UINT64_MAX >> (64 - std::stoul(argv[4])),
                  std::stoul(argv[5]), std::stoul(argv[6]), std::stoul(argv[7]) != 0, std::stoul(argv[8]),
                  numbers(folder + "/stimulus.hex"), numbers(folder + "/cycles.hex")};
  share_out(vectors, numbers(folder + "/channel.hex"));
  std::ifstream expected(folder + "/expected.hex");
  for (std::string word; expected >> word;) vectors.expected.push_back(word);
  const size_t count = vectors.expected.size();
  if (!count || vectors.cycles.size() != count || vectors.stimulus.size() != count * vectors.words) {
    std::cerr << folder << " does not hold whole vectors\n";
    return 2;
  }
  for (std::string request; std::getline(std::cin, request);)
    std::cout << answer(vectors, request) << std::endl;
}

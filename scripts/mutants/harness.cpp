// Streams vectors through a Verilated engine and compares its result words. harness.py is the other end.
//
//   harness FOLDER WORDS_PER_VECTOR STIMULUS_BITS CYCLES_PER_STEP
//
// Each line of standard input is a run on an engine fresh from power-up: "FIRST END BIT...". It takes vectors
// FIRST to END - 1, with those bits of fault_i set. The answer is "pass", or "VECTOR WORD WHAT WENT WRONG".
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <iostream>
#include <sstream>
#include <string>
#include <vector>

#include "Vdut.h"

namespace {

constexpr uint64_t kLongestInterrupted = 2000;  // cycles of a search that may be run again for a reset

struct Vectors {
  size_t words;
  uint64_t word_mask, cycles_per_step;
  std::vector<uint64_t> stimulus, cycles;
  std::vector<std::string> expected;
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

std::vector<uint64_t> numbers(const std::string& path) {
  std::vector<uint64_t> read;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) read.push_back(std::stoull(line, nullptr, 16));
  return read;
}

class Run {
 public:
  Run(const Vectors& vectors, const std::vector<size_t>& faults)
      : vectors_(vectors), dut_(seeded(&context_)) {
#ifdef HAS_FAULT_PORT
    auto* bytes = reinterpret_cast<uint8_t*>(&dut_.fault_i);
    std::memset(bytes, 0, sizeof dut_.fault_i);
    for (size_t bit : faults) bytes[bit / 8] |= 1 << bit % 8;
#endif
    dut_.clk_i = 0;
    for (int k = 0; k < 3; k++) reset();
  }

  // What went wrong, or nothing.
  std::string check(size_t index) {
    Dice dice{index};
    const uint64_t cycles = vectors_.cycles[index];
    if (const char* wrong = play(index, dice, UINT64_MAX)) return wrong;
    if (!dice.one_in(16) || cycles > kLongestInterrupted) return "";
    // Now and then it runs again: cut off by a reset, and then whole.
    if (const char* wrong = play(index, dice, 1 + dice.next() % (vectors_.words + cycles + 2))) return wrong;
    reset();
    const char* wrong = play(index, dice, UINT64_MAX);
    return wrong ? wrong + std::string(" after a reset") : "";
  }

  // The result port, in as many digits as expected.hex has.
  std::string result() const {
    const auto* bytes = reinterpret_cast<const uint8_t*>(&dut_.m_axis_tdata);
    std::string digits;
    for (size_t k = vectors_.expected[0].size(); k--;)
      digits += "0123456789abcdef"[bytes[k / 2] >> k % 2 * 4 & 15];
    return digits;
  }

  std::string seen = "0";

 private:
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

  void reset() {
    dut_.rst_ni = dut_.s_axis_tvalid = dut_.m_axis_tready = 0;
    settle();
    rise();
    dut_.rst_ni = 1;
  }

  // Plays one vector to its result, or for `most` cycles.
  const char* play(size_t index, Dice& dice, uint64_t most) {
    const uint64_t* words = &vectors_.stimulus[index * vectors_.words];
    const uint64_t patience = 200 + 4 * vectors_.words + vectors_.cycles_per_step * vectors_.cycles[index];
    const bool gaps = dice.one_in(4), stalls = dice.one_in(2);
    size_t sent = 0;
    bool offered = false, waiting = false;
    for (uint64_t cycle = 0; cycle < most; cycle++) {
      if (cycle > patience) return "no result in time";
      offered = offered || (sent < vectors_.words && !(gaps && dice.one_in(3)));
      dut_.s_axis_tvalid = offered;
      dut_.s_axis_tdata = offered ? words[sent] : dice.next() & vectors_.word_mask;
      dut_.s_axis_tlast = offered && sent + 1 == vectors_.words;
      dut_.m_axis_tready = !stalls || dice.one_in(3);
      settle();
      const bool valid = dut_.m_axis_tvalid, taken = valid && dut_.m_axis_tready;
      if (valid && sent < vectors_.words) return "a result before the last word";
      if (valid && (seen = result()) != vectors_.expected[index]) return "a wrong result";
      if (waiting && !valid) return "a result withdrawn";
      waiting = valid;
      if (offered && dut_.s_axis_tready) offered = false, sent++;
      rise();
      if (taken) break;
    }
    return nullptr;
  }

  const Vectors& vectors_;
  VerilatedContext context_;
  Vdut dut_;
};

std::string answer(const Vectors& vectors, const std::string& request) {
  std::istringstream fields(request);
  size_t first, end;
  std::vector<size_t> faults;
  fields >> first >> end;
  for (size_t bit; fields >> bit;) faults.push_back(bit);
  Run run(vectors, faults);
  for (size_t index = first; index < end; index++) {
    const std::string wrong = run.check(index);
    if (!wrong.empty()) return std::to_string(index) + " " + run.seen + " " + wrong;
  }
  return "pass";
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 5) return 2;
  const std::string folder = argv[1];
  Vectors vectors{std::stoul(argv[2]), UINT64_MAX >> (64 - std::stoul(argv[3])), std::stoul(argv[4]),
                  numbers(folder + "/stimulus.hex"), numbers(folder + "/cycles.hex")};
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

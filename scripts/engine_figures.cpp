// Offers frames to a Verilated engine as fast as it takes them, and prints each result with its times.
// engine_figures.py is the other end.
//
//   traffic FRAMES PATIENCE
//
// A line of FRAMES is 1 for a problem or 0 for a channel, the number of words, and the words, all in hex.
// A line of the output is the problem's number, the cycles in which its first word and its result moved,
// and the result. The status is 1 if nothing moves for PATIENCE cycles, or if a result has no problem.
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "Vdut.h"

namespace {

#ifdef ID_BITS
constexpr unsigned kIds = 1u << ID_BITS;
void set_id(Vdut& dut, unsigned id) { dut.s_axis_tid = id; }
unsigned result_id(const Vdut& dut) { return dut.m_axis_tid; }
#else
constexpr unsigned kIds = 1;
void set_id(Vdut&, unsigned) {}
unsigned result_id(const Vdut&) { return 0; }
#endif

struct Problem {
  bool in_flight = false;
  uint64_t number = 0, began = 0;
};

struct Frame {
  unsigned is_problem = 0, id = 0;
  size_t sent = 0;
  std::vector<uint64_t> words;

  // At the end of the file, the frame has no words.
  void read(FILE* file) {
    size_t count = sent = 0;
    if (std::fscanf(file, "%x %zx", &is_problem, &count) != 2) count = 0;
    words.resize(count);
    for (uint64_t& word : words)
      if (std::fscanf(file, "%" SCNx64, &word) != 1) std::exit(2);
  }
};

void print(const Vdut& dut, const Problem& problem, uint64_t cycle) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(&dut.m_axis_tdata);
  std::printf("%" PRIu64 " %" PRIu64 " %" PRIu64 " ", problem.number, problem.began, cycle);
  for (size_t k = sizeof dut.m_axis_tdata; k--;) std::printf("%02x", bytes[k]);
  std::printf("\n");
}

int fail(const char* what, uint64_t cycle) {
  std::fprintf(stderr, "%s in cycle %" PRIu64 "\n", what, cycle);
  return 1;
}

}  // namespace

int main(int argc, char** argv) {
  FILE* file = argc == 3 ? std::fopen(argv[1], "r") : nullptr;
  if (!file) return 2;
  const uint64_t patience = std::strtoull(argv[2], nullptr, 10);

  VerilatedContext context;
  context.threads(1);
  context.randReset(2);  // Verilator has no X. Random values in its place expose a missing reset.
  context.randSeed(1);
  Vdut dut(&context);
  const auto clock = [&dut](bool level) { dut.clk_i = level, dut.eval(); };
  dut.rst_ni = dut.s_axis_tvalid = 0;
  clock(0), clock(1);
  dut.rst_ni = dut.m_axis_tready = 1;

  std::vector<Problem> problems(kIds);
  std::vector<unsigned> free_ids;
  for (unsigned id = 0; id < kIds; id++) free_ids.push_back(id);
  Frame frame;
  frame.read(file);
  bool offered = false;

  for (uint64_t cycle = 0, moved = 0, begun = 0; !frame.words.empty() || free_ids.size() < kIds; cycle++) {
    if (cycle - moved > patience) return fail("a hang", cycle);
    if (!offered && !frame.words.empty() && (!frame.is_problem || !free_ids.empty())) {
      offered = true;
      if (frame.is_problem) frame.id = free_ids.back(), free_ids.pop_back();
    }
    if ((dut.s_axis_tvalid = offered)) {
      dut.s_axis_tdata = frame.words[frame.sent];
      dut.s_axis_tlast = frame.sent + 1 == frame.words.size();
      set_id(dut, frame.id);
    }
    clock(0);
    if (dut.m_axis_tvalid) {
      Problem& problem = problems[result_id(dut)];
      if (!problem.in_flight) return fail("a result without a problem", cycle);
      print(dut, problem, moved = cycle);
      problem.in_flight = false;
      free_ids.push_back(result_id(dut));
    }
    if (offered && dut.s_axis_tready) {
      moved = cycle;
      if (frame.is_problem && frame.sent == 0) problems[frame.id] = {true, begun++, cycle};
      if (++frame.sent == frame.words.size()) offered = false, frame.read(file);
    }
    clock(1);
  }
  return 0;
}

// Streams frames through the factorizer's netlist. Requests and answers are those of ../harness.cpp.
//
//   frames FOLDER IN_WORDS IN_BITS OUT_WORDS CYCLES CALM
//
// CYCLES are those of a channel at full rate. Unless CALM is 1, there are gaps, stalls and resets.
#include <random>

#include "Vdut.h"

namespace {

struct Frames {
  size_t in_words, in_bits, out_words, cycles;
  bool calm;
  std::vector<uint32_t> stimulus, expected;
};

class Run {
 public:
  Run(const Frames& frames, const std::vector<size_t>& faults) : frames_(frames), dut_(seeded(&context_)) {
    auto* bytes = reinterpret_cast<uint8_t*>(&dut_.fault_i);
    std::memset(bytes, 0, sizeof dut_.fault_i);
    for (size_t bit : faults) bytes[bit / 8] |= 1 << (bit % 8);
    for (int edge = 0; edge < 3; edge++) reset();
  }

  // What went wrong, or "". A vector meets the same traffic in every run.
  std::string send(size_t vector) {
    random_.seed(vector);
    const bool rough = !frames_.calm;
    gaps_ = rough ? (random_() % 4) : 0;
    stalls_ = rough ? (random_() % 4) : 0;
    if (rough && (random_() % 8 == 0)) {
      if (std::string fault = exchange(vector, random_() % frames_.cycles); !fault.empty()) return fault;
      reset();
    }
    const std::string fault = exchange(vector, 16 * frames_.cycles);
    return (fault.empty() && received_ < frames_.out_words) ? "no whole frame" : fault;
  }

  size_t received() const { return received_; }

 private:
  // Verilator has no X. Random values in its place expose a missing reset.
  static VerilatedContext* seeded(VerilatedContext* context) {
    context->threads(1);
    context->randReset(2);
    context->randSeed(1);
    return context;
  }

  void set_clock(bool level) {
    dut_.clk_i = level;
    dut_.eval();
  }

  void reset() {
    dut_.rst_ni = dut_.s_axis_tvalid = dut_.m_axis_tready = 0;
    set_clock(0);
    set_clock(1);
    dut_.rst_ni = 1;
  }

  // One frame in and one out, for at most so many cycles.
  std::string exchange(size_t vector, size_t cycles) {
    const uint32_t* in = &frames_.stimulus[vector * frames_.in_words];
    const uint32_t* out = &frames_.expected[vector * frames_.out_words];
    size_t sent = received_ = 0;
    bool offered = false, waiting = false;
    while (cycles-- && received_ < frames_.out_words) {
      offered = offered || (sent < frames_.in_words && (random_() % 4 >= gaps_));
      dut_.s_axis_tvalid = offered;
      dut_.s_axis_tdata = offered ? in[sent] : (frames_.calm ? 0 : random_() % (1u << frames_.in_bits));
      dut_.s_axis_tlast = sent + 1 == frames_.in_words;
      dut_.m_axis_tready = random_() % 4 >= stalls_;
      set_clock(0);
      if (dut_.m_axis_tvalid) {
        if (sent < frames_.in_words) return "a word before its channel";
        if (dut_.m_axis_tdata != out[received_]) return "a wrong word";
        if (dut_.m_axis_tlast != (received_ + 1 == frames_.out_words)) return "a wrong tlast";
        if (dut_.m_axis_tready) received_++;
      } else if (waiting) {
        return "a withdrawn word";
      }
      waiting = dut_.m_axis_tvalid && !dut_.m_axis_tready;
      // The next channel could follow at once, so its words must not be taken too early.
      if (sent == frames_.in_words && dut_.s_axis_tready) return "an input that is ready too early";
      if (offered && dut_.s_axis_tready) sent++, offered = false;
      set_clock(1);
    }
    return "";
  }

  const Frames& frames_;
  VerilatedContext context_;
  Vdut dut_;
  std::mt19937 random_;
  size_t gaps_ = 0, stalls_ = 0;  // of four cycles
  size_t received_ = 0;
};

std::vector<uint32_t> words_of(const std::string& path) {
  std::vector<uint32_t> words;
  std::ifstream file(path);
  for (uint32_t word; file >> std::hex >> word;) words.push_back(word);
  return words;
}

std::string answer(const Frames& frames, const std::string& request) {
  std::istringstream fields(request);
  size_t first, end;
  std::vector<size_t> faults;
  fields >> first >> end;
  for (size_t bit; fields >> bit;) faults.push_back(bit);
  Run run(frames, faults);
  for (size_t vector = first; vector < end; vector++) {
    if (const std::string fault = run.send(vector); !fault.empty()) {
      std::ostringstream said;  // its word is the place in the frame
      said << vector << ' ' << vector << ' ' << vector << ' ' << std::hex << run.received() << ' ' << fault;
      return said.str();
    }
  }
  return "pass";
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 7) return 2;
  const std::string folder = argv[1];
  const Frames frames{std::stoul(argv[2]), std::stoul(argv[3]), std::stoul(argv[4]), std::stoul(argv[5]),
                      std::stoul(argv[6]) != 0, words_of(folder + "/stimulus.hex"), words_of(folder + "/expected.hex")};
  for (std::string request; std::getline(std::cin, request);) std::cout << answer(frames, request) << std::endl;
}

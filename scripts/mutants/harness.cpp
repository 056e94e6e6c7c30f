// Streams vectors through a Verilated engine and compares its result words. harness.py is the other end.
//
//   harness FOLDER WORDS_PER_VECTOR CHANNEL_WORDS STIMULUS_BITS CYCLES_PER_STEP
//
// Each line of standard input is a run on an engine fresh from power-up: "FIRST END BIT...". It takes vectors
// FIRST to END - 1, with those bits of fault_i set. The answer is "pass", or "VECTOR OLDEST NEWEST WORD WHAT
// WENT WRONG", with the oldest vector that had no result yet and the newest that had been begun.
// An engine with IDs gets all the problems that it will take, and any other one at a time.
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

#ifdef HAS_IDS
constexpr size_t kIds = 256;
#else
constexpr size_t kIds = 1;
#endif
constexpr uint64_t kLongestInterrupted = 2000;  // steps of a search that may be run again for a reset
constexpr uint64_t kFloodCycles = 500;

struct Vectors {
  size_t words, channel_words;
  uint64_t word_mask, cycles_per_step;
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

struct Problem {
  size_t index;
  bool again = false;   // a reset has cut it off
  bool orphan = false;  // its symbols are sent without a channel, so that its result is zeros
  uint64_t deadline = 0;
};

class Run {
 public:
  Run(const Vectors& vectors, const std::vector<size_t>& faults, size_t first, size_t end)
      : vectors_(vectors), dut_(seeded(&context_)), next_(first), end_(end) {
#ifdef HAS_FAULT_PORT
    auto* bytes = reinterpret_cast<uint8_t*>(&dut_.fault_i);
    std::memset(bytes, 0, sizeof dut_.fault_i);
    for (size_t bit : faults) bytes[bit / 8] |= 1 << bit % 8;
#endif
    dut_.clk_i = 0;
    for (int k = 0; k < 3; k++) pulse_reset();
  }

  std::string answer() {
    for (; answer_.empty(); now_++) {
      if (now_ == reset_at_) interrupt();
      if (!sending_ && flight_.size() < kIds) begin();
      if (!sending_ && flight_.empty()) return "pass";
      drive();
      settle();
      receive();
      if (offered_ && dut_.s_axis_tready) word_taken();
      rise();
      if (now_ % 256 == 0) look_at_the_time();
    }
    return answer_;
  }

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

  void pulse_reset() {
    dut_.rst_ni = dut_.s_axis_tvalid = dut_.m_axis_tready = 0;
    settle();
    rise();
    dut_.rst_ni = 1;
  }

  std::vector<Problem> unanswered() const {
    std::vector<Problem> all;
    for (const auto& [id, problem] : flight_) all.push_back(problem);
    if (sending_) all.push_back(*sending_);
    return all;
  }

  // A reset, after which all that it cut off is sent again.
  void interrupt() {
    const std::vector<Problem> cut = unanswered();
    for (const Problem& problem : cut)
      if (vectors_.cycles[problem.index] > kLongestInterrupted) return;
    pulse_reset();
    for (const Problem& problem : cut)
      if (!problem.orphan) repeats_.push_back({problem.index, true});
    if (vectors_.channel_words && !cut.empty()) repeats_.push_front({cut[0].index, true, true});
    flight_.clear();
    sending_.reset();
    channel_ = nullptr;
    offered_ = waiting_ = false;
  }

  void begin() {
    if (!repeats_.empty()) {
      sending_ = repeats_.front();
      repeats_.pop_front();
    } else if (next_ < end_) {
      sending_ = Problem{next_};
      dice_ = Dice{next_++};
      const uint64_t length = vectors_.words + vectors_.cycles[sending_->index];
      if (dice_.one_in(16) && !flooding_) reset_at_ = now_ + 1 + dice_.next() % (length + 2);
      else if (reset_at_ <= now_ && dice_.one_in(32)) flooding_ = true;
    } else {
      return;
    }
    gaps_ = dice_.one_in(4), stalls_ = dice_.one_in(2);
    const uint64_t* words = vectors_.of(sending_->index);
    const bool kept = channel_ && std::equal(words, words + vectors_.channel_words, channel_);
    sent_ = kept || sending_->orphan ? vectors_.channel_words : 0;
    if (!sending_->orphan) channel_ = words;
    for (id_ = dice_.next() % kIds; flight_.count(id_);) id_ = (id_ + 1) % kIds;
    last_event_ = now_;
  }

  void drive() {
    offered_ = offered_ || (sending_ && !(gaps_ && dice_.one_in(3)));
    dut_.s_axis_tvalid = offered_;
    dut_.s_axis_tdata = offered_ ? vectors_.of(sending_->index)[sent_] : dice_.next() & vectors_.word_mask;
    dut_.s_axis_tlast = offered_ && (sent_ + 1 == vectors_.words || sent_ + 1 == vectors_.channel_words);
#ifdef HAS_IDS
    dut_.s_axis_tid = offered_ && sent_ >= vectors_.channel_words ? id_ : dice_.next() % kIds;
#endif
    // In a flood no result is taken, until the engine is full and takes no more words.
    if (flooding_ && (!sending_ || now_ > last_event_ + kFloodCycles)) flooding_ = false;
    if (flooding_)
      for (auto& [id, problem] : flight_) problem.deadline++;
    dut_.m_axis_tready = !flooding_ && (!stalls_ || dice_.one_in(3));
  }

  void word_taken() {
    offered_ = false, last_event_ = now_;
    if (++sent_ < vectors_.words) return;
    sending_->deadline = now_ + slack() + vectors_.cycles_per_step * vectors_.cycles[sending_->index];
    flight_[id_] = *sending_;
    sending_.reset();
  }

  void receive() {
    if (!dut_.m_axis_tvalid) {
      if (waiting_) fail(unanswered()[0], "a result withdrawn");
      return;
    }
#ifdef HAS_IDS
    const auto found = flight_.find(dut_.m_axis_tid);
#else
    const auto found = flight_.begin();
#endif
    if (found == flight_.end()) return fail(unanswered()[0], "a result that no whole problem asked for");
    const std::string& expected = vectors_.expected[found->second.index];
    if ((seen_ = result()) != (found->second.orphan ? std::string(expected.size(), '0') : expected))
      return fail(found->second, "a wrong result");
    if (!dut_.m_axis_tlast) return fail(found->second, "a result without tlast");
    waiting_ = !dut_.m_axis_tready;
    if (!waiting_) flight_.erase(found), last_event_ = now_;
  }

  // The result port, in as many digits as expected.hex has.
  std::string result() const {
    const auto* bytes = reinterpret_cast<const uint8_t*>(&dut_.m_axis_tdata);
    std::string digits;
    for (size_t k = vectors_.expected[0].size(); k--;)
      digits += "0123456789abcdef"[bytes[k / 2] >> k % 2 * 4 & 15];
    return digits;
  }

  uint64_t slack() const { return 1000 + 4 * vectors_.words; }

  void look_at_the_time() {
    for (const auto& [id, problem] : flight_)
      if (now_ > problem.deadline) fail(problem, "no result in time");
    if (sending_ && flight_.empty() && now_ > last_event_ + slack()) fail(*sending_, "no ready in time");
  }

  void fail(const Problem& problem, const std::string& what) {
    if (!answer_.empty()) return;
    size_t oldest = problem.index;
    for (const Problem& other : unanswered()) oldest = std::min(oldest, other.index);
    for (const Problem& other : repeats_) oldest = std::min(oldest, other.index);
    for (size_t number : {problem.index, oldest, next_ - 1}) answer_ += std::to_string(number) + " ";
    answer_ += seen_ + " " + what + (problem.again ? " after a reset" : "");
  }

  const Vectors& vectors_;
  VerilatedContext context_;
  Vdut dut_;
  size_t next_, end_, sent_ = 0, id_ = 0;
  uint64_t now_ = 1, last_event_ = 0, reset_at_ = 0;
  Dice dice_{0};
  bool gaps_ = false, stalls_ = false, flooding_ = false, offered_ = false, waiting_ = false;
  const uint64_t* channel_ = nullptr;  // the one that the engine holds
  std::optional<Problem> sending_;
  std::map<size_t, Problem> flight_;  // by ID
  std::deque<Problem> repeats_;
  std::string seen_ = "0", answer_;
};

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
  if (argc != 6) return 2;
  const std::string folder = argv[1];
  Vectors vectors{std::stoul(argv[2]), std::stoul(argv[3]), UINT64_MAX >> (64 - std::stoul(argv[4])),
                  std::stoul(argv[5]), numbers(folder + "/stimulus.hex"), numbers(folder + "/cycles.hex")};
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

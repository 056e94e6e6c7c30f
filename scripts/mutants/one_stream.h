// Part of harness.cpp: the traffic for an engine with one input stream. An engine with IDs gets all the
// problems that it will take, and any other one at a time.

#ifdef HAS_IDS
constexpr size_t kIds = 256;
#else
constexpr size_t kIds = 1;
#endif
constexpr uint64_t kLongestInterrupted = 2000;  // steps of a search that may be run again for a reset
constexpr uint64_t kFloodCycles = 500;

struct Problem {
  size_t index;
  bool again = false;   // a reset has cut it off
  bool orphan = false;  // its symbols are sent without a channel, so that its result is zeros
  uint64_t deadline = 0;
};

class Run : Engine {
 public:
  Run(const Vectors& vectors, const std::vector<size_t>& faults, size_t first, size_t end)
      : Engine(vectors, faults), next_(first), end_(end) {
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

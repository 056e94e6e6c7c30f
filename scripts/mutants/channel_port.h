// Part of harness.cpp: the traffic for an engine with a port for its channels and a whole vector in a beat.
//
// Calm traffic sends each vector once, as soon as it can, and takes each result at once: less than any bench
// does. Otherwise there are gaps, stalls, bursts that span the next channel's words, floods that fill the
// engine, and resets, after which vectors without a channel come first. A whole chip also gets floods of
// short channels, which fill its banks of orders, and pauses within a channel that outlast the next one's
// factorization. With IDs, results may come in any order.

constexpr uint64_t kPatience = 5000;  // cycles without a handshake
constexpr uint64_t kFloodCycles = 300, kFloodBeats = 1100, kLongestBurst = 300;

struct Beat {
  size_t index;
  bool flag;            // the next channel starts here
  bool orphan = false;  // it comes before any flag, so its result is zeros
  uint8_t id = 0;
};

class Run : Engine {
 public:
  Run(const Vectors& vectors, const std::vector<size_t>& faults, size_t first, size_t end)
      : Engine(vectors, faults), next_(first), end_(end) {
    const uint64_t longest = *std::max_element(vectors.cycles.begin(), vectors.cycles.end());
    patience_ = kPatience + vectors.words + 2 * vectors.factor_cycles + vectors.cycles_per_step * longest;
    for (int k = 0; k < 3; k++) pulse_reset();
  }

  std::string answer() {
    for (; answer_.empty(); now_++) {
      if (now_ == reset_at_) interrupt();
      while (channels_.size() < 2 && beats_.size() < 2 * kFloodBeats && next_ < end_) plan(next_++);
      if (beats_.empty() && flight_.empty()) return "pass";
      drive();
      settle();
      receive();
      if (beat_offered_ && dut_.s_axis_tready) beat_taken();
      if (word_offered_ && dut_.s_axis_channel_tready) word_taken();
      rise();
      if (now_ > last_event_ + patience_) fail(oldest(), "no handshake in time");
    }
    return answer_;
  }

 private:
  void pulse_reset() {
    dut_.rst_ni = dut_.s_axis_tvalid = dut_.s_axis_channel_tvalid = dut_.m_axis_tready = 0;
    settle();
    rise();
    dut_.rst_ni = 1;
  }

  size_t oldest() const { return !flight_.empty() ? flight_[0].index : !beats_.empty() ? beats_[0].index : next_ - 1; }

  // A reset, after which all that it cut off is sent again.
  void interrupt() {
    pulse_reset();
    next_ = oldest();
    flight_.clear(), beats_.clear(), channels_.clear();
    channel_ = nullptr;
    beat_offered_ = word_offered_ = waiting_ = flooding_ = false;
    sent_ = 0;
    for (uint64_t k = dice_.next() % 4; k--;) beats_.push_back({next_, false, true});
  }

  void plan(size_t index) {
    const uint64_t* words = vectors_.of(index);
    const bool kept = channel_ && std::equal(words, words + vectors_.channel_words, channel_);
    if (!kept) channels_.push_back(channel_ = words);
    beats_.push_back({index, !kept});
    if (vectors_.calm || kept) return;
    Dice dice{index};
    const uint64_t repeats = dice.one_in(32) ? kFloodBeats : dice.one_in(4) ? dice.next() % kLongestBurst : 0;
    beats_.insert(beats_.end(), repeats, Beat{index, false});
  }

  // Each channel brings its own traffic, once: a vector that is sent again meets no second reset.
  void change_traffic(size_t index) {
    if (vectors_.calm || index < untried_) return;
    untried_ = index + 1;
    dice_ = Dice{index};
    const uint64_t channel_cycles = vectors_.words + vectors_.factor_cycles;
    if (dice_.one_in(32)) flooding_ = true;
    else if (reset_at_ <= now_ && dice_.one_in(16)) reset_at_ = now_ + 1 + dice_.next() % (2 * channel_cycles);
    else if (vectors_.factor_cycles && dice_.one_in(16)) flooding_ = true;
    beat_gaps_ = dice_.one_in(4), word_gaps_ = dice_.one_in(4), stalls_ = dice_.one_in(3);
    pause_ = vectors_.factor_cycles && dice_.one_in(4) ? 2 * channel_cycles : 0;
  }

  void drive() {
    if (!beat_offered_ && !beats_.empty()) beats_[0].id = free_id();
    beat_offered_ = beat_offered_ || (!beats_.empty() && now_ >= resume_at_ && !(beat_gaps_ && dice_.one_in(3)));
    word_offered_ = word_offered_ || (!channels_.empty() && !(word_gaps_ && dice_.one_in(3)));
    dut_.s_axis_tvalid = beat_offered_;
    dut_.s_axis_channel_tvalid = word_offered_;

    const size_t symbols = vectors_.words - vectors_.channel_words - 1;  // without their header
    auto* bytes = reinterpret_cast<uint8_t*>(&dut_.s_axis_tdata);
    std::memset(bytes, 0, sizeof dut_.s_axis_tdata);
    for (size_t k = 0, at = 0; k < symbols; k++) {
      const uint64_t word = beat_offered_ ? vectors_.of(beats_[0].index)[vectors_.words - symbols + k] : junk();
      for (size_t bit = 0; bit < vectors_.symbol_bits; bit++, at++) bytes[at / 8] |= (word >> bit & 1) << at % 8;
    }
    dut_.s_axis_tuser = beat_offered_ ? beats_[0].flag : junk() & 1;
#ifdef HAS_IDS
    dut_.s_axis_tid = beat_offered_ ? beats_[0].id : uint8_t(junk());
#endif
    dut_.s_axis_channel_tdata = word_offered_ ? channels_[0][sent_] : junk() & vectors_.word_mask;

    // In a flood no result is taken, until the engine is full and takes no more.
    if (now_ > last_event_ + kFloodCycles + vectors_.factor_cycles) flooding_ = false;
    dut_.m_axis_tready = !flooding_ && (!stalls_ || dice_.one_in(3));
  }

  uint64_t junk() { return vectors_.calm ? 0 : dice_.next(); }

#ifdef HAS_IDS
  std::deque<Beat>::iterator with_id(uint8_t id) {
    return std::find_if(flight_.begin(), flight_.end(), [id](const Beat& beat) { return beat.id == id; });
  }
  uint8_t free_id() {
    while (with_id(++last_id_) != flight_.end()) continue;
    return last_id_;
  }
  std::deque<Beat>::iterator answered() { return with_id(dut_.m_axis_tid); }
#else
  uint8_t free_id() { return 0; }
  std::deque<Beat>::iterator answered() { return flight_.begin(); }
#endif

  void beat_taken() {
    beat_offered_ = false, last_event_ = now_;
    flight_.push_back(beats_[0]);
    beats_.pop_front();
    if (flight_.back().flag) change_traffic(flight_.back().index);
    if (pause_ && dice_.one_in(2)) resume_at_ = now_ + pause_, pause_ = 0;
  }

  void word_taken() {
    word_offered_ = false, last_event_ = now_;
    if (++sent_ == vectors_.channel_words) channels_.pop_front(), sent_ = 0;
  }

  void receive() {
    if (!dut_.m_axis_tvalid) {
      if (waiting_) fail(oldest(), "a result withdrawn");
      return;
    }
    const auto beat = answered();
    if (beat == flight_.end()) return fail(oldest(), "a result that no vector asked for");
    const std::string& expected = vectors_.expected[beat->index];
    if ((seen_ = result()) != (beat->orphan ? std::string(expected.size(), '0') : expected))
      return fail(beat->index, beat->orphan ? "a result without a channel that is not 0" : "a wrong result");
    waiting_ = !dut_.m_axis_tready;
    if (!waiting_) flight_.erase(beat), last_event_ = now_;
  }

  void fail(size_t index, const std::string& what) {
    if (!answer_.empty()) return;
    for (size_t number : {index, std::min(index, oldest()), std::max(index, next_ - 1)}) answer_ += std::to_string(number) + " ";
    answer_ += seen_ + " " + what;
  }

  size_t next_, end_, sent_ = 0, untried_ = 0;
  uint64_t now_ = 1, last_event_ = 0, reset_at_ = 0, pause_ = 0, resume_at_ = 0, patience_;
  uint8_t last_id_ = 0;
  Dice dice_{0};
  bool beat_gaps_ = false, word_gaps_ = false, stalls_ = false, flooding_ = false;
  bool beat_offered_ = false, word_offered_ = false, waiting_ = false;
  const uint64_t* channel_ = nullptr;  // of the latest vector that was planned
  std::deque<const uint64_t*> channels_;  // to send
  std::deque<Beat> beats_, flight_;       // to send, and waiting for their results
  std::string seen_ = "0", answer_;
};

// A behavioural factorizer, written from bb1/spec/factor.py. It holds three whole frames: one that comes in,
// one that it works on, and one that leaves. FAULT plants a fault.
module plain_factorizer
  import bb1_pkg::*;
#(
    parameter logic [8*32-1:0] FAULT = "",
    parameter int STEP_CYCLES = 3
) (
    input logic clk, rst, in_tvalid, out_tready,
    input logic [15:0] in_tdata,
    output logic in_tready, out_tvalid, out_tlast, step_valid,
    output logic [15:0] out_tdata,
    output logic [FACTOR_STEP_BITS-1:0] step_word
);
  localparam int L = TREE_LEVELS, W = MRT_INPUTS, F = FACTOR_P_BITS - 1, Q_FRAC = F - (FACTOR_H_BITS - 1);
  localparam int FLOOR = 0, H_AT = 3 + SETTING_BETA, LAST = FACTOR_OUT_WORDS - 1;

  logic [CHIP_STIMULUS_BITS-1:0] taken[CHIP_CHANNEL_WORDS];
  logic [15:0] made[FACTOR_OUT_WORDS], leaving[FACTOR_OUT_WORDS];
  logic [FACTOR_STEP_BITS-1:0] records[L];
  longint a[L*W], p[W*W], c[L*W], q[W], along[L*L], norm[L], diagonal[L], half, inverse, root;
  int order[L], words_in, words_out, age, waited, in_reset = 0, frames = 0;
  logic [L-1:0] remains;
  logic working = 0, imprecise = 0, sending, was_stalled;

  function automatic longint rounded(input longint value, dropped, input int mode);
    longint middle;
    if (dropped <= 0) return value <<< -dropped;
    middle = 64'sd1 <<< (dropped - 1);
    case (mode)
      1: return (value + (value < 0 ? 2 * middle - 1 : 0)) >>> dropped;
      2: return (value + middle) >>> dropped;
      3: return (value + middle - (value < 0 ? 1 : 0)) >>> dropped;
      4: return (value + middle - 1 + ((value >>> dropped) & 1)) >>> dropped;
      default: return value >>> dropped;
    endcase
  endfunction

  function automatic longint most(input longint one, other);
    return one > other ? one : other;
  endfunction

  function automatic longint size(input longint value);
    return most(value, -value);
  endfunction

  function automatic longint clamp(input longint value, input int bits);
    return -most(-most(value, 1 - (64'sd1 <<< (bits - 1))), 1 - (64'sd1 <<< (bits - 1)));
  endfunction

  function automatic longint length(input longint value);
    length = 0;
    for (int k = 0; k < 63; k++) if (value[k]) length = k + 1;
  endfunction

  task automatic saturate(input longint value, input int bits, output longint word);
    word = clamp(value, bits);
    if (word != value) imprecise = 1;
  endtask

  task automatic inverse_root(input longint value);
    longint twice, square, doubled, trial;
    half = (length(value) - FACTOR_INDEX_BITS + 1) >>> 1;
    twice = 2 * rounded(value, 2 * half, FLOOR) + (FACTOR_ROOT_ROUNDING ? 1 : 2);
    square = (64'sd8 <<< (2 * FACTOR_ROOT_FRAC)) / twice;
    doubled = 0;
    for (int k = 30; k >= 0; k--) begin
      trial = doubled | (64'sd1 <<< k);
      if (trial * trial <= square) doubled = trial;
    end
    inverse = (doubled + FACTOR_ROOT_ROUNDING) >>> 1;
    if (FAULT == "own arithmetic") inverse--;
    root = twice * inverse;
  endtask

  task automatic step(input int k, input longint d);
    longint sum, square, word;
    logic [FACTOR_STEP_BITS-1:0] record;
    int j;
    j = -1;
    for (int i = 0; i < L; i++)
      if (remains[i]) begin
        if (j < 0) j = i;
        else if (FACTOR_SORTED_QR && norm[i] < norm[j]) j = i;
        else if (FAULT == "tie" && norm[i] == norm[j]) j = i;
        else if (FAULT == "wrong column" && k == 2 && norm[i] >= norm[j]) j = i;
      end
    order[k] = j;
    remains[j] = 0;
    sum = 0;
    for (int row = 0; row < W; row++) begin
      word = 0;
      for (int i = 0; i < W; i++) word += p[row*W+i] * a[j*W+i];
      saturate(rounded(word, F - Q_FRAC, FACTOR_P_ROUNDING), FACTOR_Q_BITS, word);
      q[row] = word + (FAULT == "q" && k == 2 && row == 1 ? 4000 : 0);
      sum += q[row] * a[j*W+row];
    end
    if (sum < 0) imprecise = 1;
    square = d + rounded(most(sum, 0), Q_FRAC, FACTOR_P_ROUNDING);
    inverse_root(square);
    diagonal[k] = rounded(root, FACTOR_ROOT_FRAC + 1 - half - F, FLOOR);
    for (int row = 0; row < W; row++) begin
      saturate(rounded(q[row] * inverse, Q_FRAC + FACTOR_ROOT_FRAC + half - F, FACTOR_P_ROUNDING), F + 1, word);
      c[k*W+row] = word;
    end
    for (int i = 0; i < W * W; i++) begin
      saturate(p[i] - rounded(c[k*W+i/W] * c[k*W+i%W], F, FACTOR_P_ROUNDING), F + 1, word);
      p[i] = word;
    end
    for (int i = 0; i < L; i++) begin
      sum = 0;
      if (remains[i]) for (int row = 0; row < W; row++) sum += c[k*W+row] * a[i*W+row];
      along[k*L+i] = sum;
      word = rounded(sum, F, FACTOR_P_ROUNDING);
      norm[i] = most(norm[i] - word * word, 0);
    end

    record = 0;
    for (int row = W - 1; row >= 0; row--) record = {record, FACTOR_C_BITS'(c[k*W+row])};
    record = {record, inverse[FACTOR_INVERSE_BITS-1:0], square[FACTOR_SQUARE_BITS-1:0]};
    for (int row = W - 1; row >= 0; row--) record = {record, FACTOR_Q_BITS'(q[row])};
    records[k] = {record, j[FACTOR_COLUMN_BITS-1:0]};
  endtask

  task automatic scale(input longint d);
    longint trace, gamma, exponent, cut, r_peak, c_peak, reach, sum, r_fits, m_fits, v_drop, r_drop, shift, word;
    int at;
    {trace, exponent, r_peak, c_peak, reach} = 0;
    gamma = 1;
    for (int row = 0; row < W; row++) begin
      trace += p[row*W+row];
      if (p[row*W+row] < L) imprecise = 1;
    end
    if (SETTING_BETA) begin
      inverse_root(most(trace, 1) <<< (F % 2));
      word = taken[3];
      gamma = word * inverse;
      exponent = (F + 1) / 2 - half - FACTOR_ROOT_FRAC - FACTOR_GAIN_FRAC;
      inverse_root(d);
      gamma *= root;
      cut = most(length(gamma) - FACTOR_GAIN_BITS, 0);
      gamma = gamma >>> cut;
      exponent += cut + half - FACTOR_ROOT_FRAC - 1;
    end
    for (int k = 0; k < L; k++) begin
      r_peak = most(r_peak, diagonal[k]);
      for (int i = 0; i < L; i++) r_peak = most(r_peak, size(along[k*L+i]));
      sum = 0;
      for (int row = 0; row < W; row++) begin
        c_peak = most(c_peak, size(c[k*W+row]));
        sum += size(c[k*W+row]);
      end
      reach = most(reach, sum);
    end
    r_fits = most(length(r_peak) - (R_BITS - 1), 0);
    m_fits = most(length(c_peak * gamma) - (MRT_M_BITS - 1), 0);
    v_drop = most(length(reach * gamma * FACTOR_LARGEST_SYMBOL) - (V_BITS - 1), m_fits);
    if (SETTING_BETA) v_drop = most(v_drop, r_fits - exponent);
    r_drop = SETTING_BETA ? v_drop + exponent : r_fits;
    shift = -most(m_fits - v_drop, 1 - MRT_PRODUCT_BITS);

    made[0] = 1;
    made[1] = shift + (FAULT == "shift");
    at = 2;
    for (int k = 0; k < L; k++) begin
      for (int i = k; i < L; i++) begin
        word = clamp(rounded(i == k ? diagonal[k] : along[k*L+order[i]], r_drop, FACTOR_R_ROUNDING), R_BITS);
        if (i == k) word = most(word, 1);
        if (FAULT == "R" && k == 1 && i == 3) word ^= 1;
        made[at] = FAULT == "sign extended" ? word : word[HALF_BITS-1:0];
        at++;
      end
      for (int row = 0; row < W; row++) begin
        word = clamp(rounded(c[k*W+row] * gamma, v_drop - shift, FACTOR_M_ROUNDING), MRT_M_BITS);
        made[MRT_M_ADDRESS+k*W+row] = word[HALF_BITS-1:0];
      end
      made[MRT_CHANNEL_WORDS+k] = order[k];
    end
    made[LAST] = FAULT == "X" ? 'x : imprecise ^ (FAULT == "flag");
  endtask

  task automatic factor;
    logic signed [CHIP_STIMULUS_BITS-1:0] word;
    longint d, low;
    {d, low} = {64'(taken[2]), 64'(taken[1])};
    d = most((d <<< FACTOR_H_BITS) + low, 1);
    for (int b = 0; b < ANTENNAS; b++)
      for (int row = 0; row < W; row++) begin
        word = taken[H_AT+b*W+row];
        a[b*W+row] = word;
        a[(ANTENNAS+b)*W+(row+W/2)%W] = row < W / 2 ? a[b*W+row] : -a[b*W+row];
      end
    for (int j = 0; j < L; j++) begin
      norm[j] = 0;
      for (int row = 0; row < W; row++) norm[j] += a[j*W+row] * a[j*W+row];
    end
    for (int i = 0; i < W * W; i++) p[i] = i / W == i % W ? (1 << F) - 1 : 0;
    remains = '1;
    if (FAULT != "flag stays") imprecise = 0;
    for (int k = 0; k < L; k++) step(k, d);
    scale(d);
  endtask

  always @(posedge clk) begin : cycle
    int shown;
    step_valid <= 0;
    was_stalled = out_tvalid && !out_tready;
    if (out_tvalid && (out_tready || (FAULT == "ignores ready" && words_out == 5))) words_out++;
    if (words_out > LAST) {sending, words_out} = {FAULT == "sends twice" && frames == 1, 32'd0};
    if (in_tready && (in_tvalid || (FAULT == "ignores valid" && words_in == CHIP_CHANNEL_WORDS - 1))) begin
      taken[words_in] = in_tdata;
      words_in++;
    end
    waited = in_tvalid ? 0 : waited + 1;
    if (FAULT == "times out" && waited == 256 && words_in < CHIP_CHANNEL_WORDS) words_in = 0;

    if (working) begin
      age++;
      shown = age / STEP_CYCLES - 1;
      if (age % STEP_CYCLES == 0 && shown < L) {step_valid, step_word} <= {1'b1, records[shown]};
      if (FAULT == "X in a step" && shown == 1) step_word[0] <= 'x;
      if (FAULT == "skips a step" && shown == 1) step_valid <= 0;
      if (FAULT == "skips the last step" && shown == L - 1) step_valid <= 0;
      if (FAULT == "repeats a step" && age == 2 * STEP_CYCLES + 1) step_valid <= 1;
      if (FAULT == "repeats the last step" && age == L * STEP_CYCLES + 1) step_valid <= 1;
      if (shown > L && (!sending || FAULT == "overwrites") && !(FAULT == "hangs" && frames == 3)) begin
        if (FAULT != "stale frame" || frames != 2) for (int k = 0; k <= LAST; k++) leaving[k] = made[k];
        {working, sending} = {1'b0, FAULT != "loses a frame" || frames != 2};
      end
    end else if (words_in == CHIP_CHANNEL_WORDS) begin
      factor();
      {working, words_in, age} = {1'b1, 64'd0};
      frames++;
    end

    in_reset = rst ? in_reset + 1 : 0;
    if (rst) begin
      if (FAULT != "reset keeps a frame" || frames == 0) words_in = 0;
      if (FAULT == "misses one reset" && frames > 0 && age == L * STEP_CYCLES + 2);
      else if (FAULT != "reset keeps working" || frames == 0 || age < 4) working = 0;
      if (FAULT != "reset keeps its place" || frames == 0) words_out = 0;
      {sending, waited} = 0;
      step_valid <= 0;
    end
    if (FAULT == "stops" && words_out == 9) sending = 0;
    in_tready  <= words_in < (FAULT == "deaf" ? 5 : CHIP_CHANNEL_WORDS);
    out_tvalid <= (sending && !(FAULT == "drops valid" && was_stalled)) || (FAULT == "valid in reset" && in_reset == 6);
    out_tdata  <= leaving[words_out];
    out_tlast  <= words_out == (FAULT == "tlast" ? MRT_CHANNEL_WORDS - 1 : LAST);
  end
endmodule

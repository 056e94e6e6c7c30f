// A behavioural engine for beta = "channel", K-best or depth first, with one stream of frames and a trace.
// It has the roundings of the profile `realtime`. IGNORES_LAST_V and LATER_WINS_TIES plant faults.
module bb1_engine
  import bb1_pkg::*;
(
    input logic clk_i, rst_ni, s_axis_tvalid, s_axis_tlast, m_axis_tready,
    input logic [(STIMULUS_BITS + 7) / 8 * 8 - 1:0] s_axis_tdata,
    output logic s_axis_tready, m_axis_tvalid, m_axis_tlast, trace_valid_o,
    output logic [(RESULT_BITS + 7) / 8 * 8 - 1:0] m_axis_tdata,
    output logic [TRACE_BITS-1:0] trace_o
);
  localparam int L = TREE_LEVELS, ROOM = 2 * K_BEST + L + 1;
`ifdef LATER_WINS_TIES
  localparam int TIE = 1;
`else
  localparam int TIE = 0;
`endif

  logic signed [STIMULUS_BITS-1:0] words[STIMULUS_WORDS];
  logic [TRACE_BITS-1:0] records[2<<L];
  logic has_channel, answering;
  int v[L], list_x[ROOM], list_n[ROOM], list_level[ROOM], next_x[ROOM], next_n[ROOM];
  int address, nodes, shown, peak, best_x, best_n;

  function automatic int word(input int at);
    return words[at];
  endfunction

  function automatic int clamp(input int value, least, most);
    return value < least ? least : value > most ? most : value;
  endfunction

  // y^2 at one level of the path x.
  function automatic int term(input int x, level);
    int sum, row, size;
    row = R_ADDRESS + level * L - level * (level + 1) / 2;
    sum = -v[level];
`ifdef IGNORES_LAST_V
    if (level == 0) sum = 0;
`endif
    for (int j = level; j < L; j++) sum += x[j] ? -word(row + j) : word(row + j);
    size = ((sum < 0 ? -sum : sum) + ((1 << INNER_Y_DROP) >> 1)) >> INNER_Y_DROP;
    size = clamp(size, 0, (1 << (Y_BITS - 1)) - 1);
    return size * size;
  endfunction

  task automatic form_v;
    int sum, shift;
    shift = word(MRT_SHIFT_ADDRESS);
    for (int level = 0; level < L; level++) begin
      sum = (1 << shift) >> 1;
      for (int u = 0; u < MRT_INPUTS; u++) sum += word(MRT_M_ADDRESS + level * MRT_INPUTS + u) * word(MRT_S_ADDRESS + u);
      v[level] = clamp(sum >>> shift, -(1 << (V_BITS - 1)), (1 << (V_BITS - 1)) - 1);
    end
  endtask

  task automatic visit(input int level, x, n, depth);
    records[nodes] = {depth[DEPTH_BITS-1:0], n[N_BITS-1:0], x[L-1:0], level[LEVEL_BITS-1:0]};
    nodes++;
    if (level == 0) {best_x, best_n} = {x, n};
  endtask

  task automatic breadth_first;
    int size, x, n, at;
    {list_x[0], list_n[0], size} = {64'd0, 32'd1};
    for (int level = L - 1; level >= 0; level--) begin
      for (int child = 0; child < 2 * size; child++) begin
        x = list_x[child/2] | ((child % 2) << level);
        n = list_n[child/2] + term(x, level);
        at = child;
        for (int k = child - 1; k >= 0; k--) if (next_n[k] + TIE > n) {next_x[k+1], next_n[k+1], at} = {next_x[k], next_n[k], k};
        {next_x[at], next_n[at]} = {x, n};
      end
      size = clamp(2 * size, 1, K_BEST);
      for (int k = 0; k < size; k++) begin
        {list_x[k], list_n[k]} = {next_x[k], next_n[k]};
        if (level > 0 || k == 0) visit(level, list_x[k], list_n[k], size - 1 - k);
      end
    end
  endtask

  task automatic depth_first;
    int top, x, n, level, nearer, child_x, child_n, kept;
    {best_x, best_n, peak} = 0;
    for (int k = L - 1; k >= 0; k--) begin
      best_x[k] = v[k] < 0;
      best_n += term(best_x, k);
    end
    {list_x[0], list_n[0], list_level[0], top} = {64'd0, L, 32'd1};
    while (top > 0) begin
      top--;
      {x, n, level} = {list_x[top], list_n[top], list_level[top]};
      if (level == L || n < best_n) begin
        if (level < L) visit(level, x, n, top);
        if (level > 0) begin
          nearer = term(x | (1 << (level - 1)), level - 1) < term(x, level - 1) + TIE;
          kept = 0;
          for (int turn = 1; turn >= 0; turn--) begin
            child_x = x | ((nearer ^ turn) << (level - 1));
            child_n = n + term(child_x, level - 1);
            if (child_n < best_n) begin
              {list_x[top], list_n[top], list_level[top]} = {child_x, child_n, level - 32'd1};
              {top, kept} = {top + 32'd1, 32'd1};
            end
          end
          if (top - kept > peak) peak = top - kept;
        end
      end
    end
  endtask

  assign s_axis_tready = !answering;
  assign m_axis_tlast  = 1;

  always @(posedge clk_i) begin : turn
    logic [63:0] result;
    trace_valid_o <= 0;
    if (!rst_ni) begin
      {answering, m_axis_tvalid, has_channel} <= 0;
      address = 0;
    end else if (answering && shown < nodes) begin
      {trace_valid_o, trace_o} <= {1'b1, records[shown]};
      shown++;
    end else if (answering) begin
      m_axis_tvalid <= 1;
      if (m_axis_tvalid && m_axis_tready) {answering, m_axis_tvalid} <= 0;
    end else if (s_axis_tvalid) begin
      if (address == 0 && !s_axis_tdata[0]) address = MRT_CHANNEL_WORDS;
      words[address] = s_axis_tdata[STIMULUS_BITS-1:0];
      address++;
      if (address == MRT_CHANNEL_WORDS) has_channel <= 1;
      if (address == STIMULUS_WORDS) begin
        {nodes, shown, peak, best_x, best_n} = 0;
        if (has_channel) begin
          form_v();
          if (K_BEST != 0) breadth_first();
          else depth_first();
        end
        result = best_x | (64'(best_n) << RESULT_N_LSB);
        if (K_BEST == 0) result |= (64'(nodes) << RESULT_NODES_LSB) | (64'(peak) << RESULT_STACK_PEAK_LSB);
        m_axis_tdata <= result;
        answering <= 1;
      end
      if (address == MRT_CHANNEL_WORDS || address == STIMULUS_WORDS) address = 0;
    end
  end
endmodule

// An engine unlike the reference, for the basic bound with whole costs: it pushes one sibling a cycle, and
// tidies up when its result is taken. FAULT names what its reset fails to clear, and RESET how that arrives.
module serial
  import bb1_pkg::*;
#(
    parameter FAULT = "none",
    parameter RESET = "direct"
) (
    input  logic                     clk,
    input  logic                     rst,
    input  logic [STIMULUS_BITS-1:0] in_tdata,
    input  logic                     in_tvalid,
    output logic                     in_tready,
    output logic [  RESULT_BITS-1:0] out_tdata,
    output logic                     out_tvalid,
    input  logic                     out_tready
);
  localparam int LOAD = 0, WALK = 1, EXPAND = 2, PUSH = 3, POP = 4, STEP = 5, DONE = 6;

  logic [STIMULUS_BITS-1:0] words[STIMULUS_WORDS];
  logic [1:0] late = 2'b00;
  logic reset, sudden, overflow = 0, budget_hit = 0;
  int state = LOAD, count = 0, depth = 0, peak = 0, pending = 0, nodes = 0, level, kept;
  longint x, best_x, best_n, best_a, n, a, den;
  longint stack_x[STACK_DEPTH+1], stack_level[STACK_DEPTH+1], kept_x[4], kept_n[4], kept_den[4];

  function automatic longint part(input int address, input int half);
    part = $signed(HALF_BITS'(words[address] >> half * HALF_BITS));
  endfunction

  function automatic longint size(input longint value);
    size = value < 0 ? -value : value;
  endfunction

  // Leaves the node's sums in n, a and den.
  task automatic form(input longint path, input int lowest);
    longint y_re, y_im, rest;
    int address;
    n = 0;
    a = 0;
    rest = 0;
    address = R_ADDRESS;
    for (int i = 0; i < ANTENNAS; i++) begin
      y_re = 0;
      y_im = 0;
      for (int j = i; j < ANTENNAS; j++) begin
        y_re += part(address, 0) * (path[2*j] ? -1 : 1) - part(address, 1) * (path[2*j+1] ? -1 : 1);
        y_im += part(address, 0) * (path[2*j+1] ? -1 : 1) + part(address, 1) * (path[2*j] ? -1 : 1);
        address++;
      end
      if (i < lowest) rest += size(part(V_ADDRESS + i, 0)) + size(part(V_ADDRESS + i, 1));
      else begin
        n += y_re * y_re + y_im * y_im;
        a += part(V_ADDRESS + i, 0) * (path[2*i] ? -1 : 1) + part(V_ADDRESS + i, 1) * (path[2*i+1] ? -1 : 1);
      end
    end
    den = (size(a) + rest) * (size(a) + rest);
  endtask

  task automatic keep_children;
    longint child;
    int place;
    kept = 0;
    for (int code = 0; code < (level == ANTENNAS ? 2 : 4); code++) begin
      child = x | longint'(code) << 2 * (level - 1);
      form(child, level - 1);
      if (n * best_a * best_a < best_n * den) begin
        for (place = kept; place > 0 && n * kept_den[place-1] < kept_n[place-1] * den; place--) begin
          kept_x[place]   = kept_x[place-1];
          kept_n[place]   = kept_n[place-1];
          kept_den[place] = kept_den[place-1];
        end
        kept_x[place] = child;
        kept_n[place] = n;
        kept_den[place] = den;
        kept++;
      end
    end
  endtask

  task automatic note_best(input longint path);
    best_x = a < 0 ? ~path : path;
    best_n = n;
    best_a = size(a);
  endtask

  always @(posedge clk) late <= {late[0], rst};
  assign reset = RESET == "one late" ? late[0] : RESET == "two late" ? late[1] : rst;
  assign sudden = RESET == "asynchronous" && rst;
  assign in_tready = state == LOAD;
  assign out_tvalid = state == DONE;
  assign out_tdata = {
    budget_hit,
    overflow,
    RESULT_STACK_PEAK_BITS'(peak),
    RESULT_NODES_BITS'(nodes),
    RESULT_A_BITS'(best_a),
    RESULT_N_BITS'(best_n),
    RESULT_X_BITS'(best_x)
  };

  always @(posedge clk or posedge sudden) begin : step
    longint start;
    int room;
    logic refused;
    refused = 0;
    case (state)
      LOAD:
      if (in_tvalid) begin
        words[count] <= in_tdata;
        count <= (count + 1) % STIMULUS_WORDS;
        if (count == STIMULUS_WORDS - 1) state <= WALK;
      end
      WALK: begin
        start = 0;
        for (int k = 0; k < ANTENNAS; k++) start |= longint'(words[k] & 3) << 2 * k;
        form(start, 0);
        note_best(start);
        x <= 0;
        level <= ANTENNAS;
        state <= pending > 0 ? PUSH : EXPAND;
      end
      EXPAND: begin
        keep_children();
        room = STACK_DEPTH - depth;
        if (kept - 1 > room) overflow <= 1;
        if (kept > 0) begin
          pending <= kept - 1 > room ? room : kept - 1;
          x <= kept_x[0];
          level <= level - 1;
        end
        state <= kept == 0 ? POP : kept > 1 && room > 0 ? PUSH : STEP;
      end
      PUSH: begin
        stack_x[depth] <= kept_x[pending];
        stack_level[depth] <= level % ANTENNAS;
        depth <= depth + 1;
        if (depth >= peak) peak <= depth + 1;
        pending <= pending - 1;
        if (pending == 1) state <= level == ANTENNAS ? EXPAND : STEP;
      end
      POP:
      if (depth == 0) state <= DONE;
      else begin
        x <= stack_x[depth-1];
        level <= int'(stack_level[depth-1]);
        depth <= depth - 1;
        state <= STEP;
      end
      STEP: begin
        form(x, level);
        state <= POP;
        if (n * best_a * best_a < best_n * den) begin
          refused = NODE_BUDGET != 0 && nodes == NODE_BUDGET;
          if (refused) begin
            budget_hit <= 1;
            state <= DONE;
          end else begin
            nodes <= nodes + 1;
            if (level == 0) note_best(x);
            else state <= EXPAND;
          end
        end
      end
      default: ;
    endcase
    if (state == DONE && out_tready && !(reset && FAULT == "taken")) begin
      state <= LOAD;
      {depth, peak, nodes, overflow, budget_hit} <= '0;
    end
    if (reset) begin
      if (!(FAULT == "last word" && state == LOAD && in_tvalid && count == STIMULUS_WORDS - 1)) state <= LOAD;
      if (!(FAULT == "valid input" && state == LOAD && in_tvalid)) count <= 0;
      if (!(FAULT == "push" && state == PUSH)) depth <= 0;
      if (!(FAULT == "pending" && state == PUSH && pending > 1)) pending <= 0;
      if (FAULT != "overflow") overflow <= 0;
      if (FAULT != "budget" && !(FAULT == "refusal" && refused)) budget_hit <= 0;
      if (!(FAULT == "taken" && state == DONE && out_tready)) nodes <= 0;
      peak <= 0;
    end
  end
endmodule

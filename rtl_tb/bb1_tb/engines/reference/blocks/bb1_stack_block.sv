// The block stack: bb1_stack has the entries' levels and codes, and bb1_nodes their sums.
module bb1_stack_block
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic clk_i,
    input  logic rst_ni,
    input  logic valid_i,
    output logic ready_o,
    output logic valid_o,
    input  logic ready_i,

    input  logic                  clear_i,
    input  logic                  push_i,
    input  logic                  pop_i,
    input  logic [LEVEL_BITS-1:0] level_i,
    input  logic [           1:0] siblings_i,
    input  logic [           5:0] codes_i,
    input  logic [  3*N_BITS-1:0] n_i,
    input  logic [  3*A_BITS-1:0] a_i,
    output logic                  popped_o,
    output logic [LEVEL_BITS-1:0] top_level_o,
    output logic [           1:0] top_code_o,
    output logic [    N_BITS-1:0] top_n_o,
    output logic [    A_BITS-1:0] top_a_o,
    output logic [DEPTH_BITS-1:0] depth_o,
    output logic [DEPTH_BITS-1:0] peak_o,
    output logic                  overflow_o
);
  logic [31:0] step;
  logic [2:0] filled;
  logic [4*N_BITS-1:0] child_n;
  logic [4*A_BITS-1:0] child_a;
  logic [LEVEL_BITS-1:0] top_level;
  logic [1:0] top_code;
  logic [N_BITS-1:0] top_n;
  logic [A_BITS-1:0] top_a;
  logic [KEY_BITS-1:0] unused_key;
  logic begins, empty, pops;

  bb1_block_steps #(.LAST(2)) u_steps (.step_o(step), .*);  // the peak lags by a cycle

  assign begins = valid_i && (step == 0);
  assign pops   = pop_i && !empty;
  assign filled = ~(3'b111 << siblings_i);

  // The siblings come best first, and bb1_nodes stores them by code.
  always @* begin
    child_n = '0;
    child_a = '0;
    for (int code = 0; code < 4; code++) begin
      for (int k = 0; k < 3; k++) begin
        if (filled[k] && (codes_i[2*k+:2] == 2'(code))) begin
          child_n[code*N_BITS+:N_BITS] = n_i[k*N_BITS+:N_BITS];
          child_a[code*A_BITS+:A_BITS] = a_i[k*A_BITS+:A_BITS];
        end
      end
    end
  end

  bb1_stack u_stack (
      .clk_i,
      .clear_i(begins && clear_i),
      .push_i(begins && push_i),
      .push_level_i(level_i),
      .filled_i(filled),
      .codes_i,
      .pop_i(begins && pops),
      .empty_o(empty),
      .top_level_o(top_level),
      .top_code_o(top_code),
      .depth_o,
      .peak_o,
      .overflow_o
  );
  bb1_nodes u_nodes (
      .clk_i,
      .expand_i(begins && push_i),
      .child_level_i(level_i),
      .child_n_i(child_n),
      .child_a_i(child_a),
      .child_keys_i((4 * KEY_BITS)'(0)),
      .level_i(top_level),
      .code_i(top_code),
      .n_o(top_n),
      .a_o(top_a),
      .key_o(unused_key)
  );

  always_ff @(posedge clk_i) begin
    if (begins) begin
      {popped_o, top_level_o, top_code_o, top_n_o, top_a_o} <= pops ? {1'b1, top_level, top_code, top_n, top_a} : '0;
    end
  end
endmodule

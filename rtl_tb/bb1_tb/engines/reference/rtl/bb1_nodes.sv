// The four latest children of each level. They are stored by code, so no wide word is ever sorted or moved.
module bb1_nodes
  import bb1_pkg::*;
  import bb1_base_pkg::*;
(
    input  logic                  clk_i,
    input  logic                  expand_i,
    input  logic [LEVEL_BITS-1:0] child_level_i,
    input  logic [  4*N_BITS-1:0] child_n_i,
    input  logic [  4*A_BITS-1:0] child_a_i,
    input  logic [4*KEY_BITS-1:0] child_keys_i,
    input  logic [LEVEL_BITS-1:0] level_i,
    input  logic [           1:0] code_i,
    output logic [    N_BITS-1:0] n_o,
    output logic [    A_BITS-1:0] a_o,
    output logic [  KEY_BITS-1:0] key_o
);
  localparam int BITS = N_BITS + A_BITS + KEY_BITS;

  for (genvar code = 0; code < 4; code++) begin : g_bank
    logic [BITS-1:0] node;

    bb1_ram #(.BITS(BITS)) u_bank (
        .clk_i,
        .write_i(expand_i),
        .write_address_i(child_level_i),
        .word_i({
          child_n_i[code*N_BITS+:N_BITS],
          child_a_i[code*A_BITS+:A_BITS],
          child_keys_i[code*KEY_BITS+:KEY_BITS]
        }),
        .read_address_i(level_i),
        .word_o(node)
    );
  end

  always @* begin
    case (code_i)
      2'd0: {n_o, a_o, key_o} = g_bank[0].node;
      2'd1: {n_o, a_o, key_o} = g_bank[1].node;
      2'd2: {n_o, a_o, key_o} = g_bank[2].node;
      default: {n_o, a_o, key_o} = g_bank[3].node;
    endcase
  end
endmodule

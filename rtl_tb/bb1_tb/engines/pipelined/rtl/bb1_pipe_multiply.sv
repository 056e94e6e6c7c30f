// The low BITS of an unsigned product. In 2 CYCLES, each pair of limbs has a multiplier and a register.
module bb1_pipe_multiply
  import bb1_pipe_pkg::*;
#(
    parameter int LEFT_BITS  = 1,
    parameter int RIGHT_BITS = 1,
    parameter int BITS       = 2,
    parameter int CYCLES     = 1
) (
    input  logic                  clk_i,
    input  logic [ LEFT_BITS-1:0] left_i,
    input  logic [RIGHT_BITS-1:0] right_i,
    output logic [      BITS-1:0] product_o
);
  localparam int LEFT_LIMBS = (LEFT_BITS + LIMB_BITS - 1) / LIMB_BITS;
  localparam int PARTS = LEFT_LIMBS * ((RIGHT_BITS + LIMB_BITS - 1) / LIMB_BITS);

  if (CYCLES == 1) begin : g_whole
    always_ff @(posedge clk_i) product_o <= BITS'(left_i) * BITS'(right_i);
  end else begin : g_limbs
    for (genvar k = 0; k < PARTS; k++) begin : g_part
      localparam int LEFT_LSB = (k % LEFT_LIMBS) * LIMB_BITS;
      localparam int RIGHT_LSB = (k / LEFT_LIMBS) * LIMB_BITS;
      localparam int LEFT = ((LEFT_BITS - LEFT_LSB) < LIMB_BITS) ? (LEFT_BITS - LEFT_LSB) : LIMB_BITS;
      localparam int RIGHT = ((RIGHT_BITS - RIGHT_LSB) < LIMB_BITS) ? (RIGHT_BITS - RIGHT_LSB) : LIMB_BITS;
      localparam int PART_BITS = ((LEFT + RIGHT) < BITS) ? (LEFT + RIGHT) : BITS;

      logic [PART_BITS-1:0] part_q;
      logic [BITS-1:0] sum;

      always_ff @(posedge clk_i) begin
        part_q <= PART_BITS'(left_i[LEFT_LSB+:LEFT]) * PART_BITS'(right_i[RIGHT_LSB+:RIGHT]);
      end
      if (k == 0) begin : g_first
        assign sum = BITS'(part_q);
      end else begin : g_next
        assign sum = g_part[k-1].sum + (BITS'(part_q) << (LEFT_LSB + RIGHT_LSB));
      end
    end
    always_ff @(posedge clk_i) product_o <= g_part[PARTS-1].sum;
  end
endmodule

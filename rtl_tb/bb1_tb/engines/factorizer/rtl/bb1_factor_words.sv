// Forms the word that bb1_factor_frame names. It keeps each step's column, c and diagonal, but not R:
// R[level][place] is the dot product of that level's c with the column order[place], and is formed again.
module bb1_factor_words
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_factor_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input logic                            clear_i,
    input logic                            step_valid_i,
    input logic [  FACTOR_COLUMN_BITS-1:0] step_column_i,
    input logic [  ROWS*FACTOR_C_BITS-1:0] step_c_i,
    input logic [FACTOR_DIAGONAL_BITS-1:0] step_diagonal_i,

    input logic [FACTOR_R_DROP_BITS-1:0] r_drop_i,
    input logic [FACTOR_V_DROP_BITS-1:0] m_drop_i,
    input logic [    MRT_SHIFT_BITS-1:0] shift_i,
    input logic                          imprecise_i,

    input logic                          valid_i,
    input logic [                   2:0] kind_i,
    input logic [FACTOR_COLUMN_BITS-1:0] level_i,
    input logic [        PLACE_BITS-1:0] place_i,

    // To bb1_factor_columns, then to the dot product, and back from it.
    output logic                          column_valid_o,
    output logic [FACTOR_COLUMN_BITS-1:0] column_o,
    output logic [ROWS*FACTOR_C_BITS-1:0] c_o,
    output logic                          c_gamma_o,
    output logic [         USER_BITS-1:0] gamma_row_o,
    input  logic [          DOT_BITS-1:0] dot_i,

    output logic                       valid_o,
    output logic                       last_o,
    output logic [FACTOR_OUT_BITS-1:0] word_o
);
  // The cycles after valid_i in which a word has reached each point.
  localparam int AT_COLUMN = RAM_CYCLES;
  localparam int AT_OPERANDS = AT_COLUMN + COLUMN_CYCLES;
  localparam int AT_DOT = AT_OPERANDS + DOT_CYCLES;
  localparam int AT_SATURATED = AT_DOT + 1 + SHIFT_CYCLES + RESIZE_CYCLES;

  localparam int EXACT_BITS = larger(
      larger(FACTOR_R_PEAK_BITS + 1, FACTOR_C_GAMMA_BITS), larger(R_BITS, MRT_M_BITS)
  );
  localparam int DROP_BITS = larger(FACTOR_R_DROP_BITS, FACTOR_V_DROP_BITS);
  localparam logic [FACTOR_OUT_BITS-1:0] CHANNEL_HEADER = 1;

  // What travels beside a word

  logic [FACTOR_COLUMN_BITS-1:0] c_level, diagonal_level, column;
  logic [2:0] dot_kind, kind;
  logic is_m, valid;

  assign is_m = kind_i == M_WORD;

  bb1_factor_valid #(.CYCLES(AT_COLUMN)) u_column_valid (.clk_i, .rst_ni, .valid_i, .valid_o(column_valid_o));
  bb1_factor_valid #(.CYCLES(AT_SATURATED - AT_COLUMN)) u_valid (
      .clk_i,
      .rst_ni,
      .valid_i(column_valid_o),
      .valid_o(valid)
  );
  bb1_factor_valid #(.CYCLES(AT_OPERANDS)) u_c_gamma (
      .clk_i,
      .rst_ni,
      .valid_i(is_m),
      .valid_o(c_gamma_o)
  );
  bb1_delay #(.BITS(USER_BITS), .CYCLES(AT_OPERANDS)) u_gamma_row (
      .clk_i,
      .word_i(place_i[USER_BITS-1:0]),
      .word_o(gamma_row_o)
  );
  bb1_delay #(.BITS(FACTOR_COLUMN_BITS), .CYCLES(AT_OPERANDS - RAM_CYCLES)) u_c_level (
      .clk_i,
      .word_i(level_i),
      .word_o(c_level)
  );
  bb1_delay #(.BITS(FACTOR_COLUMN_BITS), .CYCLES(DOT_CYCLES)) u_diagonal_level (
      .clk_i,
      .word_i(c_level),
      .word_o(diagonal_level)
  );
  bb1_delay #(.BITS(FACTOR_COLUMN_BITS), .CYCLES(AT_SATURATED - AT_COLUMN)) u_column (
      .clk_i,
      .word_i(column_o),
      .word_o(column)
  );
  bb1_delay #(.BITS(3), .CYCLES(AT_DOT)) u_dot_kind (.clk_i, .word_i(kind_i), .word_o(dot_kind));
  bb1_delay #(.BITS(3), .CYCLES(AT_SATURATED - AT_DOT)) u_kind (.clk_i, .word_i(dot_kind), .word_o(kind));

  // What the steps left

  logic [FACTOR_COLUMN_BITS-1:0] step_level_q;
  logic [FACTOR_DIAGONAL_BITS-1:0] diagonal;

  always_ff @(posedge clk_i) begin
    if (step_valid_i) step_level_q <= step_level_q + 1'b1;
    if (clear_i) step_level_q <= '0;
  end

  bb1_ram #(.BITS(FACTOR_COLUMN_BITS), .CYCLES(RAM_CYCLES)) u_order (
      .clk_i,
      .write_i(step_valid_i),
      .write_address_i(step_level_q),
      .word_i(step_column_i),
      .read_address_i(place_i[FACTOR_COLUMN_BITS-1:0]),
      .word_o(column_o)
  );
  bb1_ram #(.BITS(ROWS * FACTOR_C_BITS), .CYCLES(RAM_CYCLES)) u_c (
      .clk_i,
      .write_i(step_valid_i),
      .write_address_i(step_level_q),
      .word_i(step_c_i),
      .read_address_i(c_level),
      .word_o(c_o)
  );
  bb1_ram #(.BITS(FACTOR_DIAGONAL_BITS), .CYCLES(RAM_CYCLES)) u_diagonal (
      .clk_i,
      .write_i(step_valid_i),
      .write_address_i(step_level_q),
      .word_i(step_diagonal_i),
      .read_address_i(diagonal_level),
      .word_o(diagonal)
  );

  // The specification's `r_word` and `m_word`. After its drop a word fits, until its rounding carries.

  logic [EXACT_BITS-1:0] exact_q;
  logic [DROP_BITS-1:0] drop_q;
  logic [EXACT_BITS+1:0] fine;
  logic signed [R_BITS-1:0] r;
  logic signed [MRT_M_BITS-1:0] m;
  logic [HALF_BITS-1:0] r_word, m_word;  // as wide as a word of the search
  logic [2:0] unused;

  always_ff @(posedge clk_i) begin
    exact_q <= (dot_kind == DIAGONAL_WORD) ? EXACT_BITS'(diagonal) : EXACT_BITS'($signed(dot_i));
    drop_q  <= (dot_kind == M_WORD) ? DROP_BITS'(m_drop_i) : DROP_BITS'(r_drop_i);
  end

  bb1_factor_shift #(.BITS(EXACT_BITS), .DROP_BITS(DROP_BITS)) u_fine (
      .clk_i,
      .value_i(exact_q),
      .drop_i (drop_q),
      .value_o(fine)
  );
  bb1_factor_resize #(
      .VALUE_BITS(R_BITS + 2),
      .BITS(R_BITS),
      .DROP(2),
      .ROUNDING(FACTOR_R_ROUNDING)
  ) u_r (
      .clk_i,
      .value_i(fine[R_BITS+1:0]),
      .value_o(r),
      .saturated_o(unused[0])
  );
  bb1_factor_resize #(
      .VALUE_BITS(MRT_M_BITS + 2),
      .BITS(MRT_M_BITS),
      .DROP(2),
      .ROUNDING(FACTOR_M_ROUNDING)
  ) u_m (
      .clk_i,
      .value_i(fine[MRT_M_BITS+1:0]),
      .value_o(m),
      .saturated_o(unused[1])
  );

  assign r_word = HALF_BITS'(r);
  assign m_word = HALF_BITS'(m);
  assign unused[2] = ^{dot_i, fine};

  always_ff @(posedge clk_i) begin
    case (kind)
      HEADER_WORD: word_o <= CHANNEL_HEADER;
      SHIFT_WORD: word_o <= FACTOR_OUT_BITS'(shift_i);
      DIAGONAL_WORD: word_o <= FACTOR_OUT_BITS'(r_word) | FACTOR_OUT_BITS'(r == '0);
      R_WORD: word_o <= FACTOR_OUT_BITS'(r_word);
      M_WORD: word_o <= FACTOR_OUT_BITS'(m_word);
      ORDER_WORD: word_o <= FACTOR_OUT_BITS'(column);
      default: word_o <= FACTOR_OUT_BITS'(imprecise_i);
    endcase
    last_o  <= kind == IMPRECISE_WORD;
    valid_o <= rst_ni && valid;
  end
endmodule

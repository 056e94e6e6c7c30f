// row: a sum, plus word * symbol for some columns of a row. A set bit of a symbol's code is a minus sign.
module bb1_row_rules
  import bb1_pkg::*;
  import bb1_spec_pkg::*;
#(
    parameter int COLUMNS = 1,
    parameter int FAN_IN  = COLUMNS  // see bb1_total
) (
    input logic                                      check_i,
    input logic [  PARTS-1:0][INNER_ROW_BITS-1:0]    before_i,
    input logic [COLUMNS-1:0][PARTS-1:0][R_BITS-1:0] words_i,
    input logic [COLUMNS-1:0][PARTS-1:0]             codes_i,
    input logic [  PARTS-1:0][INNER_ROW_BITS-1:0]    sum_i
);
  localparam int RE = 0, IM = PARTS - 1;

  logic [PARTS-1:0][COLUMNS-1:0][INNER_ROW_BITS-1:0] terms;

  function automatic logic [INNER_ROW_BITS-1:0] times(input logic signed [R_BITS-1:0] word, input logic minus);
    return minus ? -INNER_ROW_BITS'(word) : INNER_ROW_BITS'(word);
  endfunction

  always_comb begin
    for (int k = 0; k < COLUMNS; k++) begin
      terms[RE][k] = times(words_i[k][RE], codes_i[k][RE]);
      if (PARTS == 2) begin
        terms[RE][k] -= times(words_i[k][IM], codes_i[k][IM]);
        terms[IM][k] = times(words_i[k][RE], codes_i[k][IM]) + times(words_i[k][IM], codes_i[k][RE]);
      end
    end
  end

  for (genvar part = 0; part < PARTS; part++) begin : g_part
    logic [INNER_ROW_BITS-1:0] total;

    bb1_total #(.TERMS(COLUMNS), .BITS(INNER_ROW_BITS), .FAN_IN(FAN_IN)) u_total (terms[part], total);

    always_comb begin
      if (check_i) begin
        sum_is_right : assert (sum_i[part] == (before_i[part] + total));
        a_word_is_subtracted : cover ((codes_i != '0) && (total != '0));
      end
    end
  end
endmodule

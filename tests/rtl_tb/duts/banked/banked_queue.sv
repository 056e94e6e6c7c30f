// A first-in, first-out queue. The head is on data_o whenever count_o is not 0.
module banked_queue #(
    parameter int WIDTH = 8,
    parameter int DEPTH = 4
) (
    input  logic             clk_i,
    input  logic             rst_ni,
    input  logic             push_i,
    input  logic [WIDTH-1:0] data_i,
    input  logic             pop_i,
    output logic [WIDTH-1:0] data_o,
    output int               count_o
);
  logic [WIDTH-1:0] entries[DEPTH];
  int head, tail;

  assign data_o = entries[head];

  always @(posedge clk_i) begin
    if (push_i) begin
      entries[tail] <= data_i;
      tail <= (tail + 1) % DEPTH;
    end
    if (pop_i) head <= (head + 1) % DEPTH;
    count_o <= count_o + int'(push_i) - int'(pop_i);

    if (!rst_ni) begin
      head <= 0;
      tail <= 0;
      count_o <= 0;
    end
  end
endmodule

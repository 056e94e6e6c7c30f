// A first-in, first-out queue. The head is on data_o whenever count_o is not 0.
module banked_queue #(
    parameter int WIDTH = 8,
    parameter int DEPTH = 4,
    // The numbers that this queue's faults have.
    parameter int MISCOUNT = -1,
    parameter int RESET_MISSES_FULL = -1,
    parameter int RESET_MISSES_HEAD = -1
) (
    input  logic             clk_i,
    input  logic             rst_ni,
    input  int               fault_i,
    input  logic             push_i,
    input  logic [WIDTH-1:0] data_i,
    input  logic             pop_i,
    output logic [WIDTH-1:0] data_o,
    output int               count_o
);
  logic [WIDTH-1:0] entries[DEPTH];
  int head = 0, tail = 0, count = 0;

  assign count_o = count;
  assign data_o = entries[head];

  always @(posedge clk_i) begin
    if (push_i) begin
      entries[tail] <= data_i;
      tail <= (tail + 1) % DEPTH;
    end
    if (pop_i) head <= (head + 1) % DEPTH;
    count <= count + int'(push_i) - int'(pop_i);
    if ((fault_i == MISCOUNT) && push_i && (count == DEPTH - 1)) count <= DEPTH;

    if (!rst_ni) begin
      head <= (fault_i == RESET_MISSES_HEAD) ? head : 0;
      tail <= 0;
      count <= ((fault_i == RESET_MISSES_FULL) && (count == DEPTH)) ? DEPTH : 0;
    end
  end
endmodule

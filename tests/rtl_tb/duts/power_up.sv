// Answers every start with ANSWER, beside logic that is right only once it has been reset.
// A plusarg plants each fault, so that one build shows them all.
module power_up #(
    parameter logic [5:0] ANSWER = 0,
    parameter logic [39:0] MASK = 40'h80_0000_0000,
    parameter NOTE = "none"
) (
    input logic clk, rst_n, we, start,
    input logic [35:0] addr, data,
    output logic done,
    output logic [5:0] x
);
  logic [1:0] synchronizer;
  logic gate, gated_clk, inner_rst_n;
  logic [15:0] direct, synchronized, state;
  logic [5:0] trim[0:1];
  logic unreset, strays;

  initial begin
    unreset = $test$plusargs("unreset") != 0;
    strays  = $test$plusargs("strays") != 0;
    trim[0] = 0;
    if ($test$plusargs("no_rom")) $readmemb("absent.mem", trim);
    assert (!$test$plusargs("bad_parameter"))
    else $fatal(1, "a bad parameter");
  end

  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) synchronizer <= 0;
    else synchronizer <= {synchronizer[0], 1'b1};
  assign inner_rst_n = synchronizer[1];

  always_ff @(negedge clk) gate <= rst_n && we;
  assign gated_clk = clk && gate;

  always_ff @(posedge gated_clk or negedge rst_n)
    if (!rst_n) direct <= 0;
    else direct <= {direct[0], direct[15:1]};

  always_ff @(posedge gated_clk or negedge inner_rst_n)
    if (!inner_rst_n) synchronized <= unreset ? synchronized : 0;
    else synchronized <= {synchronized[0], synchronized[15:1]};

  always_ff @(posedge clk) begin
    done  <= rst_n && start;
    state <= !rst_n ? 1 : (strays && start) ? 3 : state;
    if (state > 1) $fatal(1, "a clocked check");
  end

  always_comb assert (state == 1);

  assign x = ANSWER ^ trim[0] ^ 6'(|{direct, synchronized, MASK[39:32]});
endmodule

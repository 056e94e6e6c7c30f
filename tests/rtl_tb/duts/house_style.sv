// Answers every problem with ANSWER, through ports that are named and numbered in a team's own ways.
module house_style #(
    parameter int ANSWER = 0,
    parameter int FAULT  = 0
) (
    input  logic        clk,
    input  logic        rst,
    input  logic [39:0] Rx_TData,
    input  logic [ 4:0] Rx_TKEEP,
    input  logic        Rx_TValid,
    input  logic        Rx_TLast,
    output logic        Rx_TReady,
    output logic [15:0] TX_TDATA,
    output logic [ 1:0] TX_TKEEP,
    output logic        TX_TVALID,
    output logic        TX_TLAST,
    input  logic        TX_TREADY,
    output logic [2:17] rising,
    output logic [19:4] raised
);
  logic [5:0] x;
  logic [7:0] count = 0;
  logic waited = 0;
  logic tx_tstrb = 0;  // no port, though it reads like one

  always @(posedge clk) begin
    count  <= count + 1;
    waited <= TX_TVALID && !TX_TREADY;
    if (TX_TREADY) TX_TVALID <= 0;
    if (Rx_TValid && Rx_TReady && Rx_TLast && &Rx_TKEEP) TX_TVALID <= 1;
    if (rst) TX_TVALID <= 0;
  end

  assign Rx_TReady = !TX_TVALID;
  assign x = 6'(ANSWER) ^ 6'(FAULT == 1 && waited && !TX_TREADY);
  assign TX_TDATA = {FAULT == 2 ? count : 8'd0, 2'b0, x};
  assign TX_TKEEP = FAULT == 3 ? 2'b10 : 2'b11;
  assign TX_TLAST = FAULT != 4;
  assign rising = {TX_TVALID, x, Rx_TReady, count};
  assign raised = rising;
endmodule

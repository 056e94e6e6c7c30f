// The real-time engine under the name and with the one stream of frames that bb1_bench.sv drives.
// It sends a channel frame on to the channel's port, and gathers a frame of symbols into one beat.
module bb1_engine
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  import bb1_rt_pkg::*;
#(
    parameter int CYCLES = DEFAULT_CYCLES
) (
    input  logic                       clk_i,
    input  logic                       rst_ni,
    input  logic [ STREAM_IN_BITS-1:0] s_axis_tdata,
    input  logic                       s_axis_tvalid,
    output logic                       s_axis_tready,
    input  logic                       s_axis_tlast,   // ignored: the words are counted
    output logic [STREAM_OUT_BITS-1:0] m_axis_tdata,
    output logic                       m_axis_tvalid,
    input  logic                       m_axis_tready,
    output logic                       m_axis_tlast
);
  // A channel without symbols would keep the next one out for good. So the wrapper lets all results leave
  // (DRAIN), sends a vector of its own for that channel (SPEND), and drops the result (DROP).
  localparam logic [2:0] HEADER = 3'd0, OPEN = 3'd1, CHANNEL = 3'd2, SYMBOLS = 3'd3, SEND = 3'd4;
  localparam logic [2:0] DRAIN = 3'd5, SPEND = 3'd6, DROP = 3'd7;
  localparam int COUNT_BITS = $clog2(MRT_CHANNEL_WORDS + 1);

  logic [2:0] state_q;
  logic [COUNT_BITS-1:0] left_q;  // words of the frame
  logic [15:0] in_flight_q;
  logic [VECTOR_BITS-1:0] vector_q;
  logic new_channel_q, vector_valid, vector_ready, word_ready, result_valid, result_ready, last, unused;

  assign s_axis_tready = (state_q == HEADER) || (state_q == SYMBOLS) || ((state_q == CHANNEL) && word_ready);
  assign vector_valid = (state_q == SEND) || (state_q == SPEND);
  assign result_ready = m_axis_tready || (state_q == DROP);
  assign m_axis_tvalid = result_valid && (state_q != DROP);
  assign m_axis_tlast = 1'b1;
  assign last = left_q == COUNT_BITS'(1);

  always_ff @(posedge clk_i) begin
    if (s_axis_tvalid && s_axis_tready) left_q <= left_q - 1'b1;
    if (vector_valid && vector_ready) new_channel_q <= 1'b0;
    in_flight_q <= in_flight_q + 16'(vector_valid && vector_ready) - 16'(result_valid && result_ready);

    case (state_q)
      HEADER: begin
        if (s_axis_tvalid && s_axis_tdata[0]) state_q <= new_channel_q ? DRAIN : OPEN;
        else if (s_axis_tvalid) state_q <= SYMBOLS;
        left_q <= COUNT_BITS'(INPUTS);
      end
      OPEN: begin  // the header goes to the engine
        if (word_ready) state_q <= CHANNEL;
        left_q <= COUNT_BITS'(MRT_CHANNEL_WORDS - 1);
      end
      CHANNEL: if (s_axis_tvalid && word_ready && last) {state_q, new_channel_q} <= {HEADER, 1'b1};
      SYMBOLS: begin
        if (s_axis_tvalid) vector_q <= {s_axis_tdata[MRT_S_BITS-1:0], vector_q[VECTOR_BITS-1:MRT_S_BITS]};
        if (s_axis_tvalid && last) state_q <= SEND;
      end
      SEND: if (vector_ready) state_q <= HEADER;
      DRAIN: if (in_flight_q == '0) state_q <= SPEND;
      SPEND: if (vector_ready) state_q <= DROP;
      default: if (result_valid) state_q <= OPEN;
    endcase

    if (!rst_ni) {state_q, new_channel_q, in_flight_q} <= {HEADER, 1'b0, 16'd0};
  end

  bb1_realtime #(.CYCLES(CYCLES)) u_engine (
      .clk_i,
      .rst_ni,
      .s_axis_tdata(STREAM_VECTOR_BITS'(vector_q)),
      .s_axis_tuser(new_channel_q),
      .s_axis_tvalid(vector_valid),
      .s_axis_tready(vector_ready),
      .s_axis_channel_tdata((state_q == OPEN) ? STREAM_IN_BITS'(1) : s_axis_tdata),
      .s_axis_channel_tvalid((state_q == OPEN) || ((state_q == CHANNEL) && s_axis_tvalid)),
      .s_axis_channel_tready(word_ready),
      .m_axis_tdata,
      .m_axis_tvalid(result_valid),
      .m_axis_tready(result_ready)
  );

  assign unused = s_axis_tlast;
endmodule

// A behavioural engine for small profiles with beta = "channel", whole rows, and v from the host.
// It tries every leaf at once, and prefers the last of equals.
module bb1_engine
  import bb1_pkg::*;
(
    input logic clk_i, rst_ni, s_axis_tvalid, s_axis_tlast, m_axis_tready,
    input logic [(STIMULUS_BITS+7)/8*8-1:0] s_axis_tdata,
    output logic s_axis_tready, m_axis_tvalid, m_axis_tlast,
    output logic [(RESULT_BITS+7)/8*8-1:0] m_axis_tdata
);
  int words[STIMULUS_WORDS];
  int count, n, y, least, address;

  assign s_axis_tready = !m_axis_tvalid;
  assign m_axis_tlast  = 1'b1;

  always @(posedge clk_i) begin
    if (m_axis_tready) m_axis_tvalid <= 1'b0;
    if (s_axis_tvalid && s_axis_tready) begin
      words[count] = $signed(s_axis_tdata[STIMULUS_BITS-1:0]);
      count = s_axis_tlast ? 0 : count + 1;
      for (int x = 0; s_axis_tlast && x < 1 << TREE_LEVELS; x++) begin
        n = 0;
        address = R_ADDRESS;
        for (int row = 0; row < TREE_LEVELS; row++) begin
          y = -words[V_ADDRESS+row];
          for (int column = row; column < TREE_LEVELS; column++) begin
            y += x[column] ? -words[address] : words[address];
            address++;
          end
          n += y * y;
        end
        if (x == 0 || n <= least) begin
          least = n;
          m_axis_tdata  <= {n[RESULT_N_BITS-1:0], x[X_BITS-1:0]};
          m_axis_tvalid <= 1'b1;
        end
      end
    end
    if (!rst_ni) begin
      count = 0;
      m_axis_tvalid <= 1'b0;
    end
  end
endmodule

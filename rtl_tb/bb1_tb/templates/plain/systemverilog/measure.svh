// What the engine has been through, as seen at its ports. A wait counts once it has ended.

longint cycle = 0, silence = 0, stalled = 0;
longint longest_gap = 0, longest_idle = 0, longest_stall = 0;
longint in_flight = 0, on_channel = 0, since_reset = 0, channels = 0;
longint most_in_flight = 0, most_on_channel = 0, most_since_reset = 0, most_channels = 0;
logic in_frame = 1'b0, in_channel = 1'b0, has_channel = 1'b0;

task automatic measure;
  cycle++;
  if (took_word) begin
    if (in_frame && silence > longest_gap) longest_gap = silence;
    if (!in_frame && silence > longest_idle) longest_idle = silence;
    silence = 0;
    if (!in_frame) in_channel = MRT_ENGINE && s_data[0];
    in_frame = !s_last;
    if (s_last && in_channel) begin
      has_channel = 1'b1;
      on_channel  = 0;
      channels++;
      if (channels > most_channels) most_channels = channels;
    end else if (s_last) begin
      in_flight++;
      if (has_channel) on_channel++;
      if (in_flight > most_in_flight) most_in_flight = in_flight;
      if (on_channel > most_on_channel) most_on_channel = on_channel;
    end
  end else if (!s_valid && (in_frame || in_flight == 0)) silence++;

  if (took_result) begin
    in_flight--;
    since_reset++;
    if (since_reset > most_since_reset) most_since_reset = since_reset;
    if (stalled > longest_stall) longest_stall = stalled;
    stalled = 0;
  end else if (offered) stalled++;
  else if (!running) {silence, stalled, in_flight, on_channel, since_reset, channels, in_frame, has_channel} = '0;
endtask

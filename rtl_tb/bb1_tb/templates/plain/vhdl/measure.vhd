-- What the engine has been through, as seen at its ports. A wait counts once it has ended.

variable silence, longest_gap, longest_idle : natural := 0;
variable on_channel, most_on_channel        : natural := 0;
variable since_reset, most_since_reset      : natural := 0;
variable channels, most_channels            : natural := 0;
variable in_frame, searching                : boolean := false;

procedure measure is
begin
  if not running then
    silence     := 0;
    since_reset := 0;
    in_frame    := false;
    searching   := false;
    channels    := 0;
  elsif we = '1' or start = '1' then
    if in_frame then
      longest_gap := maximum(longest_gap, silence);
    else
      longest_idle := maximum(longest_idle, silence);
    end if;
    silence   := 0;
    searching := start = '1';
    in_frame  := not searching and addr /= CHIP_CHANNEL_WORDS - 1;
    if not searching and not in_frame then
      channels      := channels + 1;
      most_channels := maximum(most_channels, channels);
      on_channel    := 0;
    end if;
  elsif not searching then
    silence := silence + 1;
  elsif finished then
    searching        := false;
    since_reset      := since_reset + 1;
    most_since_reset := maximum(most_since_reset, since_reset);
    if channels > 0 then
      on_channel      := on_channel + 1;
      most_on_channel := maximum(most_on_channel, on_channel);
    end if;
  end if;
end procedure;

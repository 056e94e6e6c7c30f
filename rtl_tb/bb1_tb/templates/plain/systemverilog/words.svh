// The fields of a result, and the files that hold the vectors.
// A copy of each function in each of its callers would take Verilator much longer to build.

function automatic string field_name(input int k);
  /* verilator no_inline_task */
  case (k)
    0: return "x";
    1: return "n";
    2: return "a";
    3: return "nodes";
    4: return "stack_peak";
    5: return "stack_overflow";
    6: return "budget_hit";
    7: return "saturated";
    default: return "imprecise";
  endcase
endfunction

function automatic int field_lsb(input int k);
  /* verilator no_inline_task */
  case (k)
    0: return RESULT_X_LSB;
    1: return RESULT_N_LSB;
    2: return RESULT_A_LSB;
    3: return RESULT_NODES_LSB;
    4: return RESULT_STACK_PEAK_LSB;
    5: return RESULT_STACK_OVERFLOW_LSB;
    6: return RESULT_BUDGET_HIT_LSB;
    7: return RESULT_SATURATED_LSB;
    8: return RESULT_BITS;
    default: return CHIP_RESULT_BITS;
  endcase
endfunction

// A field that the profile lacks has no bits.
function automatic logic has_field(input int k);
  return field_lsb(k + 1) > field_lsb(k);
endfunction

// The first field beyond `count` of the profile's own.
function automatic int field_after(input int count);
  int passed;
  passed = 0;
  for (int k = 0; k < ALL_FIELDS; k++) begin
    if (has_field(k) && passed == count) return k;
    if (has_field(k)) passed++;
  end
  return ALL_FIELDS;
endfunction

// The fields before field k, with zeros above them.
function automatic logic [CHIP_RESULT_BITS-1:0] leading(input logic [CHIP_RESULT_BITS-1:0] word, input int k);
  /* verilator no_inline_task */
  return word & ~({CHIP_RESULT_BITS{1'b1}} << field_lsb(k));
endfunction

function automatic logic [FIELD_BITS-1:0] field(input logic [CHIP_RESULT_BITS-1:0] word, input int k);
  /* verilator no_inline_task */
  return leading(word, k + 1) >> field_lsb(k);
endfunction

// A search of fixed steps does not count its nodes: it has at most K on each level.
function automatic longint nodes_of(input logic [CHIP_RESULT_BITS-1:0] result);
  return FIXED_STEPS ? TREE_LEVELS * K_BEST : field(result, 3);
endfunction

task automatic open_file(input string name, output int handle);
  handle = $fopen($sformatf("%s/%s%s", folder, name, SUFFIX), "r");
  if (handle == 0) fail($sformatf("cannot open %s%s", name, SUFFIX));
endtask

// Not $readmemh, which at most warns about a short file, and needs the whole set in memory.
task automatic read_word(input int handle, input string name, input int bits, output logic [LINE_BITS-1:0] word);
  int letter;
  logic good;
  word = '0;
  good = 1'b1;
  repeat ((bits + 3) / 4) begin
    letter = $fgetc(handle);
    if (letter >= "0" && letter <= "9") word = {word, 4'(letter - "0")};
    else if ((letter | 32) >= "a" && (letter | 32) <= "f") word = {word, 4'((letter | 32) - "a" + 10)};
    else good = 1'b0;
  end
  if (good) letter = $fgetc(handle);
  if (letter == CR) letter = $fgetc(handle);
  if (letter == END_OF_FILE) fail($sformatf("%s%s ends too early", name, SUFFIX));
  if (!good || letter != LF || word >> bits != 0)
    fail($sformatf("%s%s has a line that is not a word of %0d bits", name, SUFFIX, bits));
endtask

// Where the engine keeps the channel, the file is a stream of frames. `words` keeps the latest channel's.
task automatic read_problem;
  logic [LINE_BITS-1:0] word;
  int k;
  k = 0;
  while (k < CHIP_STIMULUS_WORDS) begin
    read_word(stimulus_file, "stimulus", CHIP_STIMULUS_BITS, word);
    if (MRT_ENGINE && k == 0 && word == 1) first = 0;
    else if (MRT_ENGINE && (k == 0 || k == CHIP_CHANNEL_WORDS)) begin
      if (word != 0 || (k == 0 && index == 0)) fail($sformatf("stimulus%s has a frame with a wrong header", SUFFIX));
      k = CHIP_CHANNEL_WORDS;
    end
    if (k == 0) channel++;
    words[k] = word;
    k++;
  end
endtask

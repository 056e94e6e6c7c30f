// The C model as a SystemVerilog class. Compile bb1_dpi.c and bb1_model.c with it.
//
// It uses only what IEEE 1800 defines, and depends on no other package, so a bench may hold models of several
// profiles. It has run under Verilator alone.
package bb1_dpi_pkg;
  typedef enum int {
    BB1_OK = 0,
    BB1_BAD_PROFILE = 1,
    BB1_BAD_STIMULUS = 2,
    BB1_NO_MEMORY = 3,
    BB1_STOPPED = 4  // the search had more than `longest` nodes
  } bb1_status_e;

  typedef longint unsigned bb1_words_t[$];  // stimulus
  typedef bit [575:0] bb1_word_t;  // a result word or a trace word, with zeros above it

  typedef struct packed {
    bb1_word_t word;  // as an engine packs it, with those of the following that the profile's word has
    bit [255:0] x;
    longint unsigned n, a, nodes;
    int unsigned stack_peak;
    bit stack_overflow, budget_hit, saturated;
    longint unsigned cycles;
  } bb1_outcome_t;

  import "DPI-C" function int bb1_dpi_create(input string profile, output chandle handle);
  import "DPI-C" function string bb1_dpi_message(input chandle handle);
  import "DPI-C" function void bb1_dpi_destroy(input chandle handle);
  import "DPI-C" function void bb1_dpi_put(input chandle handle, input int unsigned at, input longint unsigned word);
  import "DPI-C" function longint unsigned bb1_dpi_get(input chandle handle, input int unsigned at);
  import "DPI-C" function int bb1_dpi_load_channel(input chandle handle, input int unsigned count);
  import "DPI-C" function int bb1_dpi_derive_eigen_words(input chandle handle, input int unsigned count);
  import "DPI-C" function int bb1_dpi_factor_word(
    input chandle handle, input int unsigned at, output longint unsigned word
  );
  import "DPI-C" function void bb1_dpi_reset(input chandle handle);
  import "DPI-C" function int bb1_dpi_search(
    input chandle handle, input int unsigned count, input longint unsigned longest, input int traced,
    output bb1_word_t word, output bit [255:0] x, output longint unsigned n, a, nodes, output int unsigned stack_peak,
    output bit stack_overflow, budget_hit, saturated, output longint unsigned cycles
  );
  import "DPI-C" function void bb1_dpi_trace_word(
    input chandle handle, input longint unsigned node, output bb1_word_t word
  );

  // Each function is that of bb1_model.h with the same name. After a status other than BB1_OK, `message` says why.
  class bb1_model;
    string message;
    longint unsigned longest = 0;  // give up a search of more nodes than this. 0 never does
    bit traced = 0;  // whether a search fills `trace`
    bb1_word_t trace[$];  // the visited nodes of the latest search

    local chandle handle;
    local bb1_status_e created;

    // A refused profile leaves its reason in `message`, and every call then returns that status.
    function new(string profile);
      created = noted(bb1_dpi_create(profile, handle));
    endfunction

    function bb1_status_e status();
      return created;
    endfunction

    function bb1_status_e search(input bb1_words_t words, output bb1_outcome_t outcome);
      bb1_status_e code;
      outcome = '0;
      trace.delete();
      if (created != BB1_OK) return created;
      put(words);
      code = noted(bb1_dpi_search(
          handle, words.size(), longest, int'(traced), outcome.word, outcome.x, outcome.n, outcome.a, outcome.nodes,
          outcome.stack_peak, outcome.stack_overflow, outcome.budget_hit, outcome.saturated, outcome.cycles
      ));
      for (longint unsigned node = 0; traced && node < outcome.nodes; node++) begin
        bb1_word_t word;
        bb1_dpi_trace_word(handle, node, word);
        trace.push_back(word);
      end
      return code;
    endfunction

    function bb1_status_e load_channel(input bb1_words_t words);
      if (created != BB1_OK) return created;
      put(words);
      return noted(bb1_dpi_load_channel(handle, words.size()));
    endfunction

    function bb1_words_t factor_frame();
      bb1_words_t words;
      longint unsigned word;
      words.delete();
      if (created != BB1_OK) return words;
      for (int unsigned at = 0; bb1_dpi_factor_word(handle, at, word) != 0; at++) words.push_back(word);
      return words;
    endfunction

    function bb1_status_e derive_eigen_words(inout bb1_words_t words);
      bb1_status_e code;
      if (created != BB1_OK) return created;
      put(words);
      code = noted(bb1_dpi_derive_eigen_words(handle, words.size()));
      if (code == BB1_OK) foreach (words[at]) words[at] = bb1_dpi_get(handle, at);
      return code;
    endfunction

    function void reset();
      if (created == BB1_OK) bb1_dpi_reset(handle);
    endfunction

    // SystemVerilog has no destructor.
    function void destroy();
      bb1_dpi_destroy(handle);
      handle  = null;
      created = BB1_BAD_PROFILE;
      message = "the model was destroyed";
    endfunction

    local function void put(input bb1_words_t words);
      foreach (words[at]) bb1_dpi_put(handle, at, words[at]);
    endfunction

    local function bb1_status_e noted(int code);
      message = "";
      if (code != 0) message = bb1_dpi_message(handle);
      return bb1_status_e'(code);
    endfunction
  endclass
endpackage

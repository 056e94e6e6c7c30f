// The top of `make dpi`: the stored vectors through DPI-C, and then the scoreboard, if there is an engine.
// A run has passed only if it prints a line that begins with "PASS: ", and the design reports no error.
//
//   +problems=N      random problems for the engine; the default is 200
//   +longest=NODES   leave out random problems with longer searches; the default is 2000
//   +traffic=CYCLES  about how long each kind of system traffic may take; the default is 200000, and 0 leaves it out
//   +pause=CYCLES    the length of a long gap, idle time and output stall; the default is 66000, and 0 leaves them out
//   +verdict=FILE    write the PASS line there, where a design's own output cannot be taken for it
`include "bb1_dut.svh"

module bb1_dpi_bench;
  localparam int STANDARD_OUTPUT = 1;
  bit passed = 1'b0;

  bb1_dpi_replay replay ();
`ifdef BB1_ENGINE
  bb1_scoreboard scoreboard ();
`endif

  initial begin
    int problems, out;
    longint longest, traffic, pause;
    string stored, random, verdict;
    if ($value$plusargs("problems=%d", problems) == 0) problems = 200;
    if ($value$plusargs("longest=%d", longest) == 0) longest = 2000;
    if ($value$plusargs("traffic=%d", traffic) == 0) traffic = 200_000;
    if ($value$plusargs("pause=%d", pause) == 0) pause = 66_000;
    if (traffic < 0 || pause < 0) $fatal(1, "+traffic and +pause must be at least 0");
    if (problems < 1 || longest < 1) $fatal(1, "+problems and +longest must be at least 1");

    stored = replay.run();
`ifdef BB1_ENGINE
    scoreboard.run(problems, longest, traffic, pause, random);
`else
    random = "no engine was checked, since bb1_dut.svh names none";
`endif

    out = STANDARD_OUTPUT;
    if ($value$plusargs("verdict=%s", verdict) != 0) out = $fopen(verdict, "w");
    if (out == 0) $fatal(1, "cannot write %s", verdict);
    $fwrite(out, "PASS: %s\n      %s\n", stored, random);
    if (out != STANDARD_OUTPUT) $fclose(out);
    passed = 1'b1;
    $finish;
  end

  // A design may call $finish.
  final if (!passed) $fatal(1, "the bench did not finish");
endmodule

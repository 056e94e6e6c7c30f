
// Takes the place of Verilator's own handler of $stop, which every $error, $fatal and failed assertion calls.
// Registers start at random, so the run goes on until the bench says that the first reset has taken hold.
// bb1 then judges from the log what was reported until then.
#include <cstdlib>

void vl_stop(const char* filename, int linenum, const char* hier) {
    VerilatedContext* const context = Verilated::threadContextp();
    const bool reset_done = std::getenv("BB1_RESET_DONE");
    if (reset_done && !context->gotFinish()) vl_fatal(filename, linenum, hier, "Verilog $stop");
    VL_PRINTF("%%Error: %s:%d: Verilog $stop\n", filename, linenum);
    if (!reset_done) context->errorCount(0);
}

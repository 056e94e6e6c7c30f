"""An error that the design reports fails the run, wherever in the log it stands."""

import pytest

from bb1_tb.runner.log_errors import error_in
from rtl_tb.benches import slow

ERRORS = [
    "ERROR: /my designs/top.sv:9: broken",
    "FATAL: top.sv:9: ",
    "[25] %Error: top.sv:9: Assertion failed in TOP.top: broken",
    "%Fatal: top.sv:9: Verilog $stop",
    "top.vhd:9:5:@25ns:(assertion error): broken",
    "top.vhd:9:5:@25ns:(report failure): broken",
    "top.vhd:9:5:@25ns:(psl assertion error): Assertion violation",
    "# ** Error: broken",
    "# ** Error (suppressible): (vsim-8386) broken",
    "** Failure: 25ns+0: broken",
    "xmsim: *E,ASRTST (./top.sv,9): (time 25 NS) Assertion top.a has failed",
    'Error: "top.sv", 9: top: at time 25 ns',
    '"top.sv", 9: top.a: started at 25ns failed at 25ns',
    "# KERNEL: Error: top.sv (9): broken",
    "UVM_ERROR top.sv(9) @ 25: reporter [TOP] broken",
    "[25] ERROR: 0 is not 1",
    "\x1b[31mERROR: broken\x1b[0m",
]


@pytest.mark.parametrize("before", ["", "checking... ", "checking", "x" * 5000 + " "])
def test_each_simulators_error_anywhere_in_a_line(before):
    for message in ERRORS:
        if before != "checking" or not message.startswith("\x1b"):
            assert message[-12:-4] in (error_in(f"{before}{message}\n") or ""), message


@pytest.mark.parametrize(
    "text",
    [
        "errors: 0",
        "** Errors: 0, Warnings: 2",
        "summary: ERROR: 0, FATAL: 0",
        "status ERROR: none",
        "there was no ERROR: all is well",
        "PARITY_ERROR: 1 is expected here",
        "reading /home/ERROR/FATAL/error.hex",
        "WARNING: /work/ERROR/top.sv:9: careful",
        "top.vhd:9:5:@25ns:(report note): no error",
        "UVM_ERROR :    0",
        "5%Errors allowed",
    ],
)
def test_a_mere_word_is_no_error(text):
    assert error_in(f"{text}\n") is None


@pytest.mark.parametrize(
    ("fault", "simulator"),
    [
        ("ERROR_IN_LINE", "icarus"),
        *(slow(fault, "icarus") for fault in ("ASSERT_IN_LINE", "ERROR_ON_STDERR", "ERROR_AT_END")),
        slow("ERROR_AT_END", "verilator"),
    ],
)
def test_a_designs_error_fails_the_run(fault, simulator, faulty, sim, tiny):
    outcome = sim(tiny, "--dut", faulty(fault), "--vector", "2", simulator=simulator)
    assert outcome.status == 1 and "the design reported an error:\n  checking" in outcome.out, outcome

// The widths of a whole chip's ports, with their padding to whole bytes. All follow from bb1_pkg.
package bb1_chip_pkg;
  /* verilator lint_off UNUSEDPARAM */  // the glue alone has few of these ports
  localparam int SYMBOLS_BITS = bb1_pkg::MRT_INPUTS * bb1_pkg::MRT_S_BITS;
  localparam int PADDED_SYMBOLS_BITS = ((SYMBOLS_BITS + 7) / 8) * 8;
  localparam int PADDED_CHANNEL_BITS = ((bb1_pkg::CHIP_STIMULUS_BITS + 7) / 8) * 8;
  localparam int PADDED_FACTORS_BITS = ((bb1_pkg::FACTOR_OUT_BITS + 7) / 8) * 8;
  localparam int PADDED_RESULT_BITS = ((bb1_pkg::CHIP_RESULT_BITS + 7) / 8) * 8;
  /* verilator lint_on UNUSEDPARAM */
endpackage

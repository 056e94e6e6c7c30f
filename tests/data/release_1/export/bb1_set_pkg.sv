// The size of one exported vector set. Written by bb1.
package bb1_set_pkg;
  /* verilator lint_off UNUSEDPARAM */
  localparam int EXPORT_VERSION = 1;
  localparam int VECTORS = 6;
  localparam int TRACE_NODES = 40;
  localparam SUFFIX = ".hex";
  /* verilator lint_on UNUSEDPARAM */
endpackage

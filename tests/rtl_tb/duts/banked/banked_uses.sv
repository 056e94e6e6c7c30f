// One bank's use count: the jobs, queued or running, that need the bank.
module banked_uses
  import banked_faults_pkg::*;
#(
    parameter int CONTEXTS = 4
) (
    input  logic                clk_i,
    input  logic                rst_ni,
    input  int                  fault_i,
    input  logic                is_latest_i,    // new jobs name this bank
    input  logic                has_channel_i,
    input  logic                job_offered_i,
    input  logic                job_push_i,
    input  logic [CONTEXTS-1:0] running_i,      // the contexts that search this bank
    input  logic [CONTEXTS-1:0] releases_i,     // and those that have just ended
    output logic                free_o
);
  int uses = 0;

  function automatic int ones(input logic [CONTEXTS-1:0] contexts);
    int count;
    count = 0;
    for (int k = 0; k < CONTEXTS; k++) count = count + int'(contexts[k]);
    return count;
  endfunction

  assign free_o = (fault_i == QUEUED_NOT_COUNTED) ? (running_i == 0)
      : (fault_i == RUNNING_NOT_COUNTED) ? (uses == ones(running_i))
      : (fault_i == LAST_NOT_COUNTED) ? (uses == int'(running_i[CONTEXTS-1]))
      : (fault_i == USES_WRAP_8) ? ((uses % 8) == 0)
      : (uses == 0);

  always @(posedge clk_i) begin : count_uses
    logic claimed;
    int released, next;
    claimed = (fault_i == CLAIM_WITHOUT_READY) ? job_offered_i : job_push_i;
    claimed = claimed && is_latest_i && (has_channel_i || (fault_i == CLAIM_WITHOUT_CHANNEL));
    released = (releases_i != 0) ? ones(releases_i) : 0;
    if ((fault_i == CLAIM_LOST) && (released != 0)) claimed = 0;
    if ((fault_i == RELEASE_LOST) && (released > 1)) released = 1;
    next = uses + int'(claimed) - released;
    if (fault_i == USES_STICK_AT_7) next = (next > 7) ? 7 : ((next < 0) ? 0 : next);

    if (rst_ni) uses <= next;
    else if (fault_i != RESET_MISSES_USES) uses <= 0;
  end
endmodule

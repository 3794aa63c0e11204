// Joins streams of packets. The highest priority goes first, and equals take turns. It stores no flit, and keeps to a
// packet from its first offer to its end.
module noc_merge #(
    parameter int                  INPUTS     = 2,
    parameter int                  BITS       = 32,
    // Two bits for each input.
    parameter logic [2*INPUTS-1:0] PRIORITIES = '0
) (
    input  logic                   clk,
    input  logic                   rst_n,
    input  logic [     INPUTS-1:0] in_valid,
    output logic [     INPUTS-1:0] in_ready,
    input  logic [     INPUTS-1:0] in_last,
    input  logic [INPUTS*BITS-1:0] in_flit,
    output logic                   out_valid,
    input  logic                   out_ready,
    output logic [       BITS-1:0] out_flit
);
  // `is_due` marks the inputs above the one of their priority that was served last.
  logic [INPUTS-1:0] owner, is_due, next_due, is_best, chosen;
  logic ends;

  for (genvar own = 0; own < INPUTS; own++) begin : g_input
    logic [INPUTS-1:0] beats, is_equal, is_lower;

    for (genvar other = 0; other < INPUTS; other++) begin : g_other
      assign is_equal[other] = PRIORITIES[2*other+:2] == PRIORITIES[2*own+:2];
      assign is_lower[other] = other < own;
      if (other == own) assign beats[other] = 1'b0;
      else if (PRIORITIES[2*other+:2] != PRIORITIES[2*own+:2]) assign beats[other] = PRIORITIES[2*other+:2] > PRIORITIES[2*own+:2];
      else assign beats[other] = other < own ? is_due[other] || !is_due[own] : is_due[other] && !is_due[own];
    end
    assign is_best[own] = in_valid[own] && (in_valid & beats) == '0;
    assign next_due[own] = (chosen & is_equal) != '0 ? (chosen & is_equal & is_lower) != '0 : is_due[own];
  end

  assign chosen = owner != '0 ? owner : is_best;
  assign out_valid = (owner != '0 ? owner & in_valid : in_valid) != '0;
  assign in_ready = chosen & {INPUTS{out_ready}};
  assign ends = out_ready && (chosen & in_valid & in_last) != '0;

  noc_state #(.BITS(2 * INPUTS)) u_turn (
      .clk, .rst_n, .awake(in_valid != '0), .d({ends ? INPUTS'(0) : chosen, next_due}), .q({owner, is_due})
  );
  noc_select #(.INPUTS(INPUTS), .BITS(BITS)) u_flit (.select(chosen), .in(in_flit), .out(out_flit));
endmodule

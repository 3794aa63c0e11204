// Tells where a stream is in its packet. With FLITS at 0, packets differ in length and a bit marks each last flit.
module noc_position #(
    parameter int FLITS = 4
) (
    input  logic clk,
    input  logic rst_n,
    input  logic step,
    input  logic is_marked,
    output logic is_first,
    output logic is_last
);
  if (FLITS > 0) begin : g_counted
    logic unused;
    assign unused = is_marked;
    noc_counter #(.LENGTH(FLITS)) u_flits (.clk, .rst_n, .step, .is_first, .is_last);
  end else begin : g_marked
    assign is_last = is_marked;
    noc_state #(.RESET(1)) u_first (.clk, .rst_n, .awake(step), .d(is_marked), .q(is_first));
  end
endmodule

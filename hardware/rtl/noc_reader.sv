// Reads a ring of banks in turn, a packet from each, as one stream.
module noc_reader #(
    // Of a packet, or 0 if in_last marks the ends.
    parameter int FLITS = 4,
    parameter int BITS  = 32,
    parameter int BANKS = 2
) (
    input  logic                  clk,
    input  logic                  rst_n,
    input  logic [     BANKS-1:0] in_valid,
    output logic [     BANKS-1:0] in_ready,
    input  logic [     BANKS-1:0] in_last,
    input  logic [BANKS*BITS-1:0] in_flit,
    output logic                  out_valid,
    input  logic                  out_ready,
    output logic                  out_last,
    output logic [      BITS-1:0] out_flit
);
  logic [BANKS-1:0] front;
  logic unused_first;

  assign out_valid = (front & in_valid) != '0;
  assign in_ready  = out_ready ? front : '0;

  noc_select #(.INPUTS(BANKS), .BITS(BITS)) u_read (.select(front), .in(in_flit), .out(out_flit));
  noc_position #(.FLITS(FLITS)) u_flits (
      .clk, .rst_n, .step(out_valid && out_ready), .is_marked((front & in_last) != '0), .is_first(unused_first), .is_last(out_last)
  );
  noc_state #(.BITS(BANKS), .RESET(1)) u_front (
      .clk, .rst_n, .awake(out_valid && out_ready && out_last), .d((front << 1) | (front >> (BANKS - 1))), .q(front)
  );
endmodule

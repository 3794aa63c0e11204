// An output queue that several inputs can write at once. Packets are dealt to its banks in the order in which their
// heads come, lower inputs first. Each bank is a FIFO with one writer at a time.
module noc_queue #(
    // Of a packet, or 0 if in_last marks the ends.
    parameter int FLITS   = 4,
    parameter int BITS    = 32,
    parameter int INPUTS  = 2,
    parameter int BANKS   = 2,
    // Of each bank, in flits.
    parameter int DEPTH   = 4,
    // A flit is at in_flit one cycle after it was taken, which gives the crossbar a cycle of its own.
    parameter bit IS_LATE = 1'b0
) (
    input  logic                   clk,
    input  logic                   rst_n,
    input  logic [     INPUTS-1:0] in_valid,
    // Set only where in_valid is.
    output logic [     INPUTS-1:0] in_taken,
    input  logic [     INPUTS-1:0] in_last,
    input  logic [INPUTS*BITS-1:0] in_flit,
    output logic [      BANKS-1:0] out_valid,
    input  logic [      BANKS-1:0] out_ready,
    output logic [ BANKS*BITS-1:0] out_flit
);
  logic [BANKS-1:0] has_room, is_between_packets, is_dealt, unused_next;
  // For each bank: the input whose packet it is taking, and the one that would be next.
  logic [BANKS*INPUTS-1:0] writer, taker;
  logic [INPUTS-1:0] is_writing, goes_on, asks, is_served, is_barred, left_waiting;

  always_comb begin
    {is_writing, goes_on} = '0;
    for (int bank = 0; bank < BANKS; bank++) begin
      is_writing = is_writing | writer[bank*INPUTS+:INPUTS];
      goes_on = goes_on | (writer[bank*INPUTS+:INPUTS] & {INPUTS{has_room[bank]}});
    end
  end

  assign asks = in_valid & ~is_writing & ~is_barred;
  assign in_taken = is_served | (in_valid & goes_on);

  noc_dealer #(.CLIENTS(INPUTS), .BANKS(BANKS)) u_dealer (
      .clk, .rst_n, .asks, .is_free(is_between_packets & has_room), .next(unused_next), .taker, .is_dealt, .is_served
  );

  // Heads that found no bank go before all newer ones, so that no input starves.
  assign left_waiting = asks & ~is_served;
  noc_state #(.BITS(INPUTS)) u_barred (
      .clk, .rst_n, .awake(in_valid != '0), .d(left_waiting != '0 ? ~left_waiting : '0), .q(is_barred)
  );

  for (genvar bank = 0; bank < BANKS; bank++) begin : g_bank
    logic [INPUTS-1:0] owner, pusher;
    logic [BITS-1:0] flit;
    logic push, unused_last;

    assign writer[bank*INPUTS+:INPUTS] = is_between_packets[bank] ? '0 : owner;
    assign push = is_dealt[bank] || (has_room[bank] && (writer[bank*INPUTS+:INPUTS] & in_valid) != '0);
    assign pusher = is_between_packets[bank] ? taker[bank*INPUTS+:INPUTS] : owner;

    noc_register #(.BITS(INPUTS)) u_owner (
        .clk, .load(is_between_packets[bank] && in_valid != '0), .d(taker[bank*INPUTS+:INPUTS]), .q(owner)
    );
    noc_position #(.FLITS(FLITS)) u_flits (
        .clk, .rst_n, .step(push), .is_marked((pusher & in_last) != '0), .is_first(is_between_packets[bank]), .is_last(unused_last)
    );
    noc_select #(.INPUTS(INPUTS), .BITS(BITS)) u_crossbar (.select(IS_LATE ? owner : pusher), .in(in_flit), .out(flit));
    noc_fifo #(.BITS(BITS), .DEPTH(DEPTH), .IS_LATE(IS_LATE)) u_bank (
        .clk, .rst_n, .has_room(has_room[bank]), .push, .in_flit(flit),
        .out_valid(out_valid[bank]), .out_ready(out_ready[bank]), .out_flit(out_flit[bank*BITS+:BITS])
    );
  end
endmodule

// Hands the packets of a ring of banks to a core's channels, oldest first and to the lowest idle channel. A channel
// keeps to its packet from the first offer to the last flit, as AXI4-Stream asks.
// Where a core gets both classes of message, the responses have a second ring, above the first.
module noc_ejector #(
    // Of a packet, or 0 if in_last marks the ends.
    parameter int FLITS          = 4,
    parameter int BITS           = 32,
    parameter int CHANNELS       = 2,
    parameter int BANKS          = 2,
    // So many of the banks, the highest, hold responses.
    parameter int RESPONSE_BANKS = 0,
    parameter int STAMP_BITS     = 1
) (
    input  logic                        clk,
    input  logic                        rst_n,
    // With one ring, this and the stamps are not read.
    input  logic                        takes_requests,
    input  logic [BANKS*STAMP_BITS-1:0] in_stamp,
    input  logic [           BANKS-1:0] in_valid,
    output logic [           BANKS-1:0] in_ready,
    input  logic [           BANKS-1:0] in_last,
    input  logic [      BANKS*BITS-1:0] in_flit,
    output logic [        CHANNELS-1:0] out_valid,
    input  logic [        CHANNELS-1:0] out_ready,
    output logic [        CHANNELS-1:0] out_last,
    output logic [   CHANNELS*BITS-1:0] out_flit
);
  localparam int FIRST_BANKS = BANKS - RESPONSE_BANKS;

  logic [CHANNELS-1:0] is_busy, is_served, first_asks, first_served;
  logic [BANKS-1:0] is_read, has_head, next, is_dealt;
  // For each bank: the channel that is reading it, and the one that would be next.
  logic [BANKS*CHANNELS-1:0] reader, taker;

  assign has_head = in_valid & ~is_read;

  noc_dealer #(.CLIENTS(CHANNELS), .BANKS(FIRST_BANKS)) u_dealer (
      .clk, .rst_n, .asks(first_asks), .is_free(has_head[0+:FIRST_BANKS]), .next(next[0+:FIRST_BANKS]),
      .taker(taker[0+:FIRST_BANKS*CHANNELS]), .is_dealt(is_dealt[0+:FIRST_BANKS]), .is_served(first_served)
  );

  if (RESPONSE_BANKS == 0) begin : g_one_class
    logic unused;
    assign unused = takes_requests & (|in_stamp) & (|next);
    assign {first_asks, is_served} = {~is_busy, first_served};
  end else begin : g_two_classes
    logic [CHANNELS-1:0] response_asks, response_served;

    noc_class_order #(.CHANNELS(CHANNELS), .BANKS(BANKS), .RESPONSE_BANKS(RESPONSE_BANKS), .STAMP_BITS(STAMP_BITS)) u_order (
        .takes_requests, .is_idle(~is_busy), .next, .has_head, .stamp(in_stamp),
        .takes_request(first_asks), .takes_response(response_asks)
    );
    noc_dealer #(.CLIENTS(CHANNELS), .BANKS(RESPONSE_BANKS)) u_response_dealer (
        .clk, .rst_n, .asks(response_asks), .is_free(has_head[FIRST_BANKS+:RESPONSE_BANKS]),
        .next(next[FIRST_BANKS+:RESPONSE_BANKS]), .taker(taker[FIRST_BANKS*CHANNELS+:RESPONSE_BANKS*CHANNELS]),
        .is_dealt(is_dealt[FIRST_BANKS+:RESPONSE_BANKS]), .is_served(response_served)
    );
    assign is_served = first_served | response_served;
  end

  for (genvar bank = 0; bank < BANKS; bank++) begin : g_bank
    assign is_read[bank] = reader[bank*CHANNELS+:CHANNELS] != '0;
    assign in_ready[bank] = (reader[bank*CHANNELS+:CHANNELS] & out_ready) != '0 ||
        (is_dealt[bank] && (taker[bank*CHANNELS+:CHANNELS] & out_ready) != '0);
  end

  for (genvar channel = 0; channel < CHANNELS; channel++) begin : g_channel
    logic [BANKS-1:0] own, offered, source;
    logic moves, unused_first;

    for (genvar bank = 0; bank < BANKS; bank++) begin : g_turn
      assign reader[bank*CHANNELS+channel] = is_busy[channel] && own[bank];
      assign offered[bank] = taker[bank*CHANNELS+channel];
    end

    assign source = is_busy[channel] ? own : offered;
    assign out_valid[channel] = is_served[channel] || (is_busy[channel] && (own & in_valid) != '0);
    assign moves = out_valid[channel] && out_ready[channel];

    always_ff @(posedge clk)
      is_busy[channel] <= rst_n && (is_busy[channel] || is_served[channel]) && !(moves && out_last[channel]);

    noc_register #(.BITS(BANKS)) u_own (.clk, .load(!is_busy[channel] && in_valid != '0), .d(offered), .q(own));
    noc_position #(.FLITS(FLITS)) u_flits (
        .clk, .rst_n, .step(moves), .is_marked((source & in_last) != '0), .is_first(unused_first), .is_last(out_last[channel])
    );
    noc_select #(.INPUTS(BANKS), .BITS(BITS)) u_read (.select(source), .in(in_flit), .out(out_flit[channel*BITS+:BITS]));
  end
endmodule

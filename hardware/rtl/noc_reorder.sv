// The reorder buffer of one split flow. Each packet names its slot, and slots are read in turn. It takes every flit
// at once, so a core that stalls holds up no other flow.
module noc_reorder #(
    parameter int FLITS      = 4,
    parameter int DATA_BITS  = 32,
    // A multiple of CHANNELS.
    parameter int SLOTS      = 4,
    parameter int SLOT_BITS  = 2,
    parameter int COUNT_BITS = 3,
    // Channels from the router, and to the core.
    parameter int INPUTS     = 1,
    parameter int CHANNELS   = 1,
    // The most slots that are reported free in one cycle.
    parameter int STARTS     = 1,
    // The packets and `arrived` pass a register, and come a cycle later.
    parameter bit IS_LATE    = 1'b0
) (
    input  logic                          clk,
    input  logic                          rst_n,
    input  logic [            INPUTS-1:0] in_valid,
    input  logic [            INPUTS-1:0] in_last,
    input  logic [  INPUTS*SLOT_BITS-1:0] in_slot,
    input  logic [  INPUTS*DATA_BITS-1:0] in_data,
    output logic [          CHANNELS-1:0] tvalid,
    input  logic [          CHANNELS-1:0] tready,
    output logic [CHANNELS*DATA_BITS-1:0] tdata,
    output logic [          CHANNELS-1:0] tlast,
    // The packets that are here whole with none missing before them. It wraps round.
    output logic [        COUNT_BITS-1:0] arrived,
    // Bit n: more than n slots, the oldest, are free again.
    output logic [            STARTS-1:0] freed,
    // Stays set once a flit has found its slot full.
    output logic                          error
);
  logic [SLOTS-1:0] write, fills, has_room, valid, ready;
  logic [SLOTS*DATA_BITS-1:0] data;

  for (genvar slot = 0; slot < SLOTS; slot++) begin : g_slot
    logic [INPUTS-1:0] is_named;
    logic [DATA_BITS-1:0] flit;

    for (genvar in = 0; in < INPUTS; in++) begin : g_input
      assign is_named[in] = in_valid[in] && in_slot[in*SLOT_BITS+:SLOT_BITS] == SLOT_BITS'(slot);
    end
    assign write[slot] = is_named != '0;
    assign fills[slot] = (is_named & in_last) != '0;

    noc_select #(.INPUTS(INPUTS), .BITS(DATA_BITS)) u_write (.select(INPUTS == 1 ? '1 : is_named), .in(in_data), .out(flit));
    noc_fifo #(.BITS(DATA_BITS), .DEPTH(FLITS)) u_slot (
        .clk, .rst_n, .has_room(has_room[slot]), .push(write[slot]), .in_flit(flit),
        .out_valid(valid[slot]), .out_ready(ready[slot]), .out_flit(data[slot*DATA_BITS+:DATA_BITS])
    );
  end

  noc_state u_error (.clk, .rst_n, .awake((write & ~has_room) != '0), .d(1'b1), .q(error));
  noc_arrivals #(.SLOTS(SLOTS), .COUNT_BITS(COUNT_BITS), .IS_LATE(IS_LATE)) u_arrivals (.clk, .rst_n, .fills, .arrived);

  // Slot n belongs to bank n mod CHANNELS, so that packets in a row can be read side by side.
  localparam int BANK_SLOTS = SLOTS / CHANNELS;
  logic [CHANNELS-1:0] bank_valid, bank_ready, ends;
  logic [CHANNELS*DATA_BITS-1:0] bank_data;

  for (genvar bank = 0; bank < CHANNELS; bank++) begin : g_bank
    logic [BANK_SLOTS-1:0] own_valid, own_ready;
    logic [BANK_SLOTS*DATA_BITS-1:0] own_data;
    logic [DATA_BITS-1:0] front_data;
    logic front_valid, front_ready, front_last;

    for (genvar own = 0; own < BANK_SLOTS; own++) begin : g_own
      assign own_valid[own] = valid[own*CHANNELS+bank];
      assign own_data[own*DATA_BITS+:DATA_BITS] = data[(own*CHANNELS+bank)*DATA_BITS+:DATA_BITS];
      assign ready[own*CHANNELS+bank] = own_ready[own];
    end
    assign ends[bank] = front_valid && front_ready && front_last;

    noc_reader #(.FLITS(FLITS), .BITS(DATA_BITS), .BANKS(BANK_SLOTS)) u_reader (
        .clk, .rst_n, .in_valid(own_valid), .in_ready(own_ready), .in_last({BANK_SLOTS{1'b0}}), .in_flit(own_data),
        .out_valid(front_valid), .out_ready(front_ready), .out_last(front_last), .out_flit(front_data)
    );
    if (IS_LATE) begin : g_staged
      noc_stage #(.BITS(DATA_BITS)) u_stage (
          .clk, .rst_n, .in_valid(front_valid), .in_ready(front_ready), .in_flit(front_data),
          .out_valid(bank_valid[bank]), .out_ready(bank_ready[bank]), .out_flit(bank_data[bank*DATA_BITS+:DATA_BITS])
      );
    end else begin : g_direct
      assign {bank_valid[bank], front_ready} = {front_valid, bank_ready[bank]};
      assign bank_data[bank*DATA_BITS+:DATA_BITS] = front_data;
    end
  end

  if (CHANNELS == 1) begin : g_one_channel
    logic unused_first;

    assign {tvalid, bank_ready, tdata} = {bank_valid, tready, bank_data};
    noc_counter #(.LENGTH(FLITS)) u_flits (.clk, .rst_n, .step(tvalid && tready), .is_first(unused_first), .is_last(tlast));
    always_ff @(posedge clk) freed <= STARTS'(rst_n && ends);
  end else begin : g_channels
    // Banks may end their packets in any order, but the sender takes slots in turn.
    logic [CHANNELS-1:0] has_spent, is_freed, unused_next;
    logic [CHANNELS*STARTS-1:0] unused_taker;

    noc_ejector #(.FLITS(FLITS), .BITS(DATA_BITS), .CHANNELS(CHANNELS), .BANKS(CHANNELS)) u_ejector (
        .clk, .rst_n, .takes_requests(1'b1), .in_stamp({CHANNELS{1'b0}}),
        .in_valid(bank_valid), .in_ready(bank_ready), .in_last({CHANNELS{1'b0}}), .in_flit(bank_data),
        .out_valid(tvalid), .out_ready(tready), .out_last(tlast), .out_flit(tdata)
    );
    for (genvar bank = 0; bank < CHANNELS; bank++) begin : g_spent
      noc_credits #(.CREDITS(BANK_SLOTS), .STARTS_EMPTY(1'b1)) u_spent (
          .clk, .rst_n, .has(has_spent[bank]), .spent(is_freed[bank]), .returned(ends[bank])
      );
    end
    noc_dealer #(.CLIENTS(STARTS), .BANKS(CHANNELS)) u_freeing (
        .clk, .rst_n, .asks({STARTS{1'b1}}), .is_free(has_spent), .next(unused_next), .taker(unused_taker),
        .is_dealt(is_freed), .is_served(freed)
    );
  end
endmodule

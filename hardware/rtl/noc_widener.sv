// Packs pieces into a ring of DEPTH flits, lowest first, and fills up a packet's last flit with zeros.
// A head waits until so many pieces have come that the packet can leave unbroken.
// Above the data stand the bit that marks a packet's end, and then whatever else travels with each piece.
module noc_widener #(
    parameter int PIECE_BITS = 32,
    parameter int PIECES     = 4,
    parameter int SIDE_BITS  = 1,
    parameter int DEPTH      = 2,
    // With 0, a head leaves as soon as it is whole.
    parameter int HOLD_BITS  = 0,
    // Above 0, a packet's first piece is a header of so many bits, and has a flit to itself.
    parameter int HEADER_BITS = 0,
    localparam int DATA_BITS = PIECES * PIECE_BITS,
    localparam int IN_BITS   = HEADER_BITS > PIECE_BITS ? HEADER_BITS : PIECE_BITS,
    localparam int OUT_BITS  = HEADER_BITS > DATA_BITS ? HEADER_BITS : DATA_BITS
) (
    input  logic                                       clk,
    input  logic                                       rst_n,
    input  logic                                       in_valid,
    output logic                                       in_ready,
    input  logic [              SIDE_BITS+IN_BITS-1:0] in_flit,
    // The piece of this packet, from 0, that lets its head go.
    input  logic [(HOLD_BITS > 0 ? HOLD_BITS : 1)-1:0] hold,
    output logic                                       out_valid,
    input  logic                                       out_ready,
    output logic [             SIDE_BITS+OUT_BITS-1:0] out_flit
);
  // What a header has beyond a piece is kept with the sides. In other pieces those bits are 0.
  localparam int EXTRA_BITS = IN_BITS - PIECE_BITS;

  // A bit for each piece or entry: the next to be written, and the next to be read.
  logic [PIECES-1:0] piece;
  logic [DEPTH-1:0] back, front;
  logic [DEPTH*DATA_BITS-1:0] entries;
  logic [DATA_BITS-1:0] data;
  logic [SIDE_BITS+EXTRA_BITS-1:0] kept;
  logic [SIDE_BITS-1:0] side;
  logic push, pop, is_header, is_last, is_whole, has_flit, may_leave;

  if (HEADER_BITS > 0) begin : g_header
    noc_state #(.RESET(1)) u_header (.clk, .rst_n, .awake(push), .d(is_last), .q(is_header));
  end else begin : g_plain
    assign is_header = 1'b0;
  end
  if (EXTRA_BITS > 0) begin : g_long_header
    assign out_flit[0+:OUT_BITS] = OUT_BITS'(data) | OUT_BITS'({kept[0+:EXTRA_BITS], PIECE_BITS'(0)});
  end else begin : g_short_header
    assign out_flit[0+:OUT_BITS] = data;
  end

  assign {push, pop} = {in_valid && in_ready, out_valid && out_ready};
  assign is_last = in_flit[IN_BITS];
  assign is_whole = is_header || is_last || piece[PIECES-1];
  assign side = kept[EXTRA_BITS+:SIDE_BITS];
  assign {out_valid, out_flit[OUT_BITS+:SIDE_BITS]} = {has_flit && may_leave, side};

  noc_fifo #(.BITS(SIDE_BITS + EXTRA_BITS), .DEPTH(DEPTH)) u_sides (
      .clk, .rst_n, .has_room(in_ready), .push(push && is_whole), .in_flit(in_flit[PIECE_BITS+:SIDE_BITS+EXTRA_BITS]),
      .out_valid(has_flit), .out_ready(pop), .out_flit(kept)
  );
  noc_state #(.BITS(PIECES), .RESET(1)) u_piece (.clk, .rst_n, .awake(push), .d(is_whole ? PIECES'(1) : piece << 1), .q(piece));
  noc_state #(.BITS(DEPTH), .RESET(1)) u_back (.clk, .rst_n, .awake(push && is_whole), .d({back[DEPTH-2:0], back[DEPTH-1]}), .q(back));
  noc_state #(.BITS(DEPTH), .RESET(1)) u_front (.clk, .rst_n, .awake(pop), .d({front[DEPTH-2:0], front[DEPTH-1]}), .q(front));
  noc_select #(.INPUTS(DEPTH), .BITS(DATA_BITS)) u_read (.select(front), .in(entries), .out(data));

  // A flit's last piece also clears those above it.
  for (genvar place = 0; place < PIECES; place++) begin : g_place
    logic [PIECE_BITS-1:0] written;
    logic is_loaded;

    assign written = place == 0 || piece[place] ? in_flit[0+:PIECE_BITS] : '0;
    assign is_loaded = push && (piece[place] || (is_whole && piece[place:0] != '0));
    for (genvar entry = 0; entry < DEPTH; entry++) begin : g_entry
      noc_register #(.BITS(PIECE_BITS)) u_entry (
          .clk, .load(is_loaded && back[entry]), .d(written), .q(entries[entry*DATA_BITS+place*PIECE_BITS+:PIECE_BITS])
      );
    end
  end

  if (HOLD_BITS == 0) begin : g_prompt
    logic unused;
    assign {unused, may_leave} = {hold, 1'b1};
  end else begin : g_held
    logic [HOLD_BITS-1:0] count;
    logic is_released, releases;

    assign releases = push && !is_released && count == hold;
    noc_state #(.BITS(HOLD_BITS + 1)) u_count (
        .clk, .rst_n, .awake(push), .d(is_last ? '0 : {count + 1'b1, is_released || releases}), .q({count, is_released})
    );
    noc_credits #(.CREDITS(DEPTH), .STARTS_EMPTY(1'b1)) u_released (
        .clk, .rst_n, .has(may_leave), .spent(pop && side[0]), .returned(releases)
    );
  end
endmodule

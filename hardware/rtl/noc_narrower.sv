// Cuts flits into pieces, lowest first. It stores nothing: a flit stays where it is until its last piece has left.
// Above the data stand the bit that marks a packet's end, and then whatever else travels with each piece.
module noc_narrower #(
    parameter int PIECE_BITS  = 32,
    parameter int PIECES      = 4,
    parameter int SIDE_BITS   = 1,
    // Above 0, a packet's first flit is a header of so many bits, and passes as one piece.
    parameter int HEADER_BITS = 0,
    localparam int DATA_BITS  = HEADER_BITS > PIECES * PIECE_BITS ? HEADER_BITS : PIECES * PIECE_BITS,
    localparam int OUT_BITS   = HEADER_BITS > PIECE_BITS ? HEADER_BITS : PIECE_BITS
) (
    input  logic                           clk,
    input  logic                           rst_n,
    input  logic                           in_valid,
    output logic                           in_ready,
    input  logic [SIDE_BITS+DATA_BITS-1:0] in_flit,
    // A bit for the piece of its last flit with which this packet ends.
    input  logic [             PIECES-1:0] ends_at,
    output logic                           out_valid,
    input  logic                           out_ready,
    output logic [ SIDE_BITS+OUT_BITS-1:0] out_flit
);
  // A bit for each piece, of which the present one's is set.
  logic [PIECES-1:0] piece;
  logic [OUT_BITS-1:0] data;
  logic is_header, is_last, is_spent;

  if (HEADER_BITS > 0) begin : g_header
    noc_state #(.RESET(1)) u_header (.clk, .rst_n, .awake(in_valid && out_ready), .d(is_last), .q(is_header));
  end else begin : g_plain
    assign is_header = 1'b0;
  end
  if (OUT_BITS > PIECE_BITS) begin : g_long_header
    assign data[OUT_BITS-1:PIECE_BITS] = is_header ? in_flit[OUT_BITS-1:PIECE_BITS] : '0;
  end

  assign is_last = in_flit[DATA_BITS] && (is_header || (piece & ends_at) != '0);
  assign is_spent = is_header || is_last || piece[PIECES-1];
  assign {out_valid, in_ready} = {in_valid, out_ready && is_spent};
  assign out_flit = {(in_flit[DATA_BITS+:SIDE_BITS] & ~(SIDE_BITS'(1))) | SIDE_BITS'(is_last), data};

  noc_select #(.INPUTS(PIECES), .BITS(PIECE_BITS)) u_piece (.select(piece), .in(in_flit[0+:PIECES*PIECE_BITS]), .out(data[0+:PIECE_BITS]));
  noc_state #(.BITS(PIECES), .RESET(1)) u_place (
      .clk, .rst_n, .awake(in_valid && out_ready), .d(is_spent ? PIECES'(1) : piece << 1), .q(piece)
  );
endmodule

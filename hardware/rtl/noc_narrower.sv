// Cuts flits into pieces, lowest first. It stores nothing: a flit stays where it is until its last piece has left.
// Above the data stand the bit that marks a packet's end, and then whatever else travels with each piece.
module noc_narrower #(
    parameter int PIECE_BITS = 32,
    parameter int PIECES     = 4,
    parameter int SIDE_BITS  = 1
) (
    input  logic                                   clk,
    input  logic                                   rst_n,
    input  logic                                   in_valid,
    output logic                                   in_ready,
    input  logic [SIDE_BITS+PIECES*PIECE_BITS-1:0] in_flit,
    // A bit for the piece of its last flit with which this packet ends.
    input  logic [                     PIECES-1:0] ends_at,
    output logic                                   out_valid,
    input  logic                                   out_ready,
    output logic [       SIDE_BITS+PIECE_BITS-1:0] out_flit
);
  localparam int DATA_BITS = PIECES * PIECE_BITS;

  // A bit for each piece, of which the present one's is set.
  logic [PIECES-1:0] piece;
  logic [PIECE_BITS-1:0] data;
  logic is_last, is_spent;

  assign is_last = in_flit[DATA_BITS] && (piece & ends_at) != '0;
  assign is_spent = is_last || piece[PIECES-1];
  assign {out_valid, in_ready} = {in_valid, out_ready && is_spent};
  assign out_flit = {(in_flit[DATA_BITS+:SIDE_BITS] & ~SIDE_BITS'(1)) | SIDE_BITS'(is_last), data};

  noc_select #(.INPUTS(PIECES), .BITS(PIECE_BITS)) u_piece (.select(piece), .in(in_flit[0+:DATA_BITS]), .out(data));
  noc_state #(.BITS(PIECES), .RESET(1)) u_place (
      .clk, .rst_n, .awake(in_valid && out_ready), .d(is_spent ? PIECES'(1) : piece << 1), .q(piece)
  );
endmodule

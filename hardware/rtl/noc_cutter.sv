// Cuts an AXI burst into pieces, each within one line of addresses. A narrow or FIXED burst gives a piece for each beat.
module noc_cutter #(
    parameter int ADDRESS_BITS = 32,
    // The size of a beat that fills the port.
    parameter int FULL_SIZE    = 2,
    parameter int SIDE_BITS    = 4,
    // It takes a burst in the cycle in which the last piece of another leaves, so in_ready follows out_ready.
    parameter bit IS_EAGER     = 1'b1
) (
    input  logic                    clk,
    input  logic                    rst_n,
    input  logic                    in_valid,
    output logic                    in_ready,
    input  logic [ADDRESS_BITS-1:0] in_addr,
    input  logic [             7:0] in_len,
    input  logic [             2:0] in_size,
    input  logic [             1:0] in_burst,
    input  logic [   SIDE_BITS-1:0] in_side,
    // The bytes of the line at out_addr, less one.
    input  logic [            11:0] line_mask,
    output logic                    out_valid,
    input  logic                    out_ready,
    output logic [ADDRESS_BITS-1:0] out_addr,
    // The address of its last byte.
    output logic [            11:0] out_end,
    // That of a single beat, or else 7: the target may then take beats of any size.
    output logic [             2:0] out_size,
    output logic                    out_is_last,
    output logic [   SIDE_BITS-1:0] out_side
);
  localparam logic [1:0] FIXED = 2'd0, WRAP = 2'd2;
  localparam logic [11:0] BEAT_MASK = 12'((1 << FULL_SIZE) - 1);

  // Beats are counted from 0. `moving` marks the bits of the address that change during the burst.
  logic [11:0] address, size_mask, moving, piece_mask, room, beats;
  logic [7:0] left;
  logic [3:0] wrap_len;
  logic [2:0] size;
  logic [1:0] burst;
  logic takes, steps;

  assign size_mask = ~(12'hfff << size) & BEAT_MASK;
  assign moving = burst == FIXED ? '0 : burst == WRAP ? (12'(wrap_len) << size) | size_mask : '1;
  assign piece_mask = size_mask | (size == 3'(FULL_SIZE) ? line_mask & moving : '0);
  assign room = (~address & piece_mask) >> FULL_SIZE;
  assign out_is_last = 12'(left) <= room;
  assign beats = out_is_last ? 12'(left) & (line_mask >> FULL_SIZE) : room;
  assign out_end = (address | size_mask) + (beats << FULL_SIZE);
  assign out_size = room == '0 || left == '0 ? size : 3'd7;
  assign out_addr[11:0] = address;

  assign steps = out_valid && out_ready;
  assign in_ready = !out_valid || (IS_EAGER && out_ready && out_is_last);
  assign takes = in_valid && in_ready;

  always_ff @(posedge clk) out_valid <= rst_n && (takes || (out_valid && !(out_ready && out_is_last)));

  noc_register #(.BITS(ADDRESS_BITS - 12 + SIDE_BITS + 9)) u_burst (
      .clk, .load(takes), .d({in_addr[ADDRESS_BITS-1:12], in_side, in_len[3:0], in_size, in_burst}),
      .q({out_addr[ADDRESS_BITS-1:12], out_side, wrap_len, size, burst})
  );
  noc_register #(.BITS(20)) u_place (
      .clk, .load(takes || steps),
      .d(!out_valid || out_is_last ? {in_addr[11:0], in_len} :
          {(address & ~moving) | (((address | piece_mask) + 1'b1) & moving), left + ~room[7:0]}),
      .q({address, left})
  );
endmodule

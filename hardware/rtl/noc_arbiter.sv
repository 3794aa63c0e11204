// Chooses the virtual channel that sends on a link, flit by flit, so that a blocked one holds up no other.
// Reserved channels go first, in turn. Of the others the oldest packet of the highest priority goes, and keeps the link
// while it can move.
module noc_arbiter #(
    // Of a packet, or 0 if is_last marks the ends.
    parameter int               FLITS       = 4,
    parameter int               VCS         = 2,
    parameter logic [  VCS-1:0] IS_RESERVED = '0,
    parameter logic [2*VCS-1:0] PRIORITIES  = '0,
    parameter int               STAMP_BITS  = 4
) (
    input  logic                      clk,
    input  logic                      rst_n,
    input  logic [           VCS-1:0] valid,
    // The link would take a flit of that channel.
    input  logic [           VCS-1:0] is_open,
    input  logic [           VCS-1:0] is_last,
    input  logic [VCS*STAMP_BITS-1:0] stamp,
    output logic [           VCS-1:0] choice
);
  logic [VCS-1:0] reserved, others, in_turn, oldest, after_last, waiting, current;
  logic [STAMP_BITS-1:0] lead;
  logic goes_on, is_found, is_beaten, is_awake;

  assign reserved = valid & is_open & IS_RESERVED;
  assign others = valid & is_open & ~IS_RESERVED;
  assign goes_on = (current & others) != '0;
  assign choice = reserved != '0 ? in_turn : goes_on ? current : oldest;

  // `after_last` marks the channels above the reserved one that sent last.
  assign waiting = (reserved & after_last) != '0 ? reserved & after_last : reserved;
  assign in_turn = waiting & (~waiting + 1'b1);
  noc_state #(.BITS(VCS)) u_turn (
      .clk, .rst_n, .awake(reserved != '0), .d(~(in_turn | (in_turn - 1'b1)) & IS_RESERVED), .q(after_last)
  );

  // Stamps wrap round, and may mislead after a long stall. The lowest channel that no higher one beats always exists.
  always_comb begin
    {is_found, is_beaten, lead} = '0;
    for (int vc = 0; vc < VCS; vc++) begin
      oldest[vc] = others[vc] && !is_found;
      for (int higher = vc + 1; higher < VCS; higher++) begin
        lead = stamp[higher*STAMP_BITS+:STAMP_BITS] - stamp[vc*STAMP_BITS+:STAMP_BITS];
        is_beaten = PRIORITIES[2*higher+:2] == PRIORITIES[2*vc+:2] ? lead[STAMP_BITS-1] : PRIORITIES[2*higher+:2] > PRIORITIES[2*vc+:2];
        oldest[vc] = oldest[vc] && !(others[higher] && is_beaten);
      end
      is_found = is_found || oldest[vc];
    end
  end

  // A channel that runs empty gives the link up, which brings the count back in step with packets after a stall.
  assign is_awake = reserved == '0 && others != '0 || (current & ~valid) != '0;
  if (FLITS > 0) begin : g_counted
    localparam int COUNT_BITS = FLITS > 1 ? $clog2(FLITS) : 1;
    logic [COUNT_BITS-1:0] left;
    logic unused;

    assign unused = |is_last;
    noc_state #(.BITS(VCS + COUNT_BITS)) u_packet (
        .clk, .rst_n, .awake(is_awake),
        .d(goes_on ? {left == '0 ? '0 : current, left - 1'b1} : {FLITS == 1 || reserved != '0 ? '0 : oldest, COUNT_BITS'(FLITS - 2)}),
        .q({current, left})
    );
  end else begin : g_marked
    noc_state #(.BITS(VCS)) u_packet (.clk, .rst_n, .awake(is_awake), .d(choice & ~is_last), .q(current));
  end
endmodule

// Makes whole packets of whatever a core sends, so that a fault of the core never reaches another packet.
// A packet that ends early is padded with zeros, and one that goes on too long starts another. A packet for no flow
// of this port is dropped. After a fault, and until a packet is right again, a change of tdest also ends a packet;
// each flit is then looked at for a cycle before it is taken.
module noc_framer #(
    // Of a packet, or 0 if each flow has its own length.
    parameter int FLITS      = 4,
    parameter int INDEX_BITS = 1,
    parameter int DATA_BITS  = 32,
    parameter int DEST_BITS  = 2
) (
    input  logic                  clk,
    input  logic                  rst_n,
    input  logic                  tvalid,
    output logic                  tready,
    input  logic [ DATA_BITS-1:0] tdata,
    input  logic                  tlast,
    input  logic [ DEST_BITS-1:0] tdest,
    // Whether the packet's flow is one of this port's, and its last flit's index, from 0.
    output logic [ DEST_BITS-1:0] flow,
    input  logic                  is_known,
    input  logic [INDEX_BITS-1:0] last_index,
    output logic                  out_valid,
    input  logic                  out_ready,
    // The next flit is a head, whether or not it is there yet.
    output logic                  out_first,
    // The core may be offering a head that is not yet taken for one.
    output logic                  out_unsure,
    output logic                  out_last,
    output logic [ DATA_BITS-1:0] out_data,
    // Stays set.
    output logic                  error
);
  logic [DEST_BITS-1:0] dest;
  logic is_last, is_padding, is_wary, is_checked, may_take, moves, is_kept, is_misplaced, is_looking;

  assign may_take = !is_padding && (!is_wary || out_first || is_checked);
  assign tready = out_ready && may_take;
  assign moves = tvalid && tready;
  assign is_kept = is_known || !out_first;
  assign out_valid = is_padding || (tvalid && may_take && is_kept);
  assign out_unsure = is_wary && !out_first;
  assign {out_last, out_data} = {is_last, is_padding ? '0 : tdata};
  assign is_misplaced = moves && is_kept && tlast != is_last;
  assign is_looking = tvalid && !is_padding && !may_take;

  if (FLITS > 0) begin : g_equal
    logic unused;

    assign {flow, unused} = {tdest, |last_index};
    noc_counter #(.LENGTH(FLITS)) u_flits (.clk, .rst_n, .step(out_valid && out_ready), .is_first(out_first), .is_last);
  end else begin : g_own
    logic [INDEX_BITS-1:0] index;

    assign flow = out_first ? tdest : dest;
    assign is_last = index == last_index;
    noc_state #(.BITS(INDEX_BITS + 1), .RESET(1)) u_index (
        .clk, .rst_n, .awake(out_valid && out_ready), .d({is_last ? INDEX_BITS'(0) : index + 1'b1, is_last}), .q({index, out_first})
    );
  end

  noc_register #(.BITS(DEST_BITS)) u_dest (.clk, .load((FLITS > 0 ? is_wary : tvalid) && out_first), .d(tdest), .q(dest));
  noc_state #(.BITS(4)) u_state (
      .clk, .rst_n, .awake(is_wary || (tvalid && (tlast != is_last || !is_kept))),
      .d({
        is_padding ? !(out_ready && is_last) : (is_misplaced && tlast) || (is_looking && tdest != dest),
        is_misplaced || (is_wary && !(moves && is_kept && is_last)),
        is_checked ? !moves : is_looking && tdest == dest,
        error || is_misplaced || (moves && !is_kept)
      }),
      .q({is_padding, is_wary, is_checked, error})
  );
endmodule

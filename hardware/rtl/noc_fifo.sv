// A ring of DEPTH flits. One that is written in a cycle can leave in the next. `has_room` and `out_valid` come
// straight from flip-flops, so no path leads through the ring from one side to the other.
module noc_fifo #(
    parameter int BITS    = 32,
    parameter int DEPTH   = 2,
    // The flit is written one cycle after its push.
    parameter bit IS_LATE = 1'b0
) (
    input  logic            clk,
    input  logic            rst_n,
    output logic            has_room,
    // Only while there is room.
    input  logic            push,
    input  logic [BITS-1:0] in_flit,
    output logic            out_valid,
    input  logic            out_ready,
    output logic [BITS-1:0] out_flit
);
  if (DEPTH == 1 && !IS_LATE) begin : g_single
    assign has_room = !out_valid;
    always_ff @(posedge clk) out_valid <= rst_n && (out_valid ? !out_ready : push);
    noc_register #(.BITS(BITS)) u_entry (.clk, .load(push), .d(in_flit), .q(out_flit));
  end else begin : g_ring
    localparam int INDEX_BITS = DEPTH > 1 ? $clog2(DEPTH) : 1;

    // The next entry to be read, to be written, and to be promised to a push.
    logic [INDEX_BITS-1:0] front, back, promised, after_front, after_back, after_promised;
    logic write, pop, next_valid, next_room;

    assign after_front = front == INDEX_BITS'(DEPTH - 1) ? '0 : front + 1'b1;
    assign after_back = back == INDEX_BITS'(DEPTH - 1) ? '0 : back + 1'b1;
    assign after_promised = promised == INDEX_BITS'(DEPTH - 1) ? '0 : promised + 1'b1;
    assign pop = out_valid && out_ready;
    assign next_valid = write || (out_valid && !(pop && after_front == back));
    assign next_room = pop || (has_room && !(push && after_promised == front));

    noc_state #(.BITS(2 * INDEX_BITS + 2), .RESET(1)) u_state (
        .clk, .rst_n, .awake(push || write || out_valid),
        .d({pop ? after_front : front, write ? after_back : back, next_valid, next_room}),
        .q({front, back, out_valid, has_room})
    );

    if (IS_LATE) begin : g_late
      assign promised = write ? after_back : back;
      always_ff @(posedge clk) write <= rst_n && push;
    end else begin : g_prompt
      assign {promised, write} = {back, push};
    end

    noc_memory #(.BITS(BITS), .DEPTH(DEPTH)) u_entries (.clk, .write, .back, .d(in_flit), .front, .q(out_flit));
  end
endmodule

// The entries of a FIFO. Each is a register with a clock gate of its own.
// With NOC_NO_CLOCK_GATING they are an array, which an FPGA maps to its memory and a simulator runs faster.
module noc_memory #(
    parameter int BITS        = 32,
    parameter int DEPTH       = 2,
    localparam int INDEX_BITS = DEPTH > 1 ? $clog2(DEPTH) : 1
) (
    input  logic                  clk,
    input  logic                  write,
    input  logic [INDEX_BITS-1:0] back,
    input  logic [      BITS-1:0] d,
    input  logic [INDEX_BITS-1:0] front,
    output logic [      BITS-1:0] q
);
`ifdef NOC_NO_CLOCK_GATING
  logic [BITS-1:0] entries[DEPTH];

  always_ff @(posedge clk) if (write) entries[back] <= d;
  assign q = entries[front];
`else
  logic [DEPTH-1:0] is_front;
  logic [DEPTH*BITS-1:0] entries;

  for (genvar entry = 0; entry < DEPTH; entry++) begin : g_entry
    assign is_front[entry] = front == INDEX_BITS'(entry);
    noc_register #(.BITS(BITS)) u_entry (.clk, .load(write && back == INDEX_BITS'(entry)), .d, .q(entries[entry*BITS+:BITS]));
  end

  noc_select #(.INPUTS(DEPTH), .BITS(BITS)) u_read (.select(is_front), .in(entries), .out(q));
`endif
endmodule

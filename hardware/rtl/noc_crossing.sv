// A FIFO between two clocks. Only its Gray-coded pointers are synchronised: an entry is read once its pointer has
// come through, and so stands still. Both sides must have been in reset together.
module noc_crossing #(
    parameter int BITS  = 32,
    // A power of two, from 4.
    parameter int DEPTH = 4
) (
    input  logic            in_clk,
    input  logic            in_rst_n,
    input  logic            in_valid,
    output logic            in_ready,
    input  logic [BITS-1:0] in_flit,
    input  logic            out_clk,
    input  logic            out_rst_n,
    output logic            out_valid,
    input  logic            out_ready,
    output logic [BITS-1:0] out_flit
);
  localparam int INDEX_BITS = $clog2(DEPTH);

  // The pointers have one bit more than an index, which tells a full FIFO from an empty one.
  logic [INDEX_BITS:0] written, read, written_seen, read_seen, back, front, after_back, after_front;
  logic push;

  assign in_ready = (written ^ read_seen) != {2'b11, (INDEX_BITS - 1)'(0)};
  assign out_valid = read != written_seen;
  assign push = in_valid && in_ready;
  assign {after_back, after_front} = {back + 1'b1, front + 1'b1};

  noc_state #(.BITS(INDEX_BITS + 1)) u_written (
      .clk(in_clk), .rst_n(in_rst_n), .awake(push), .d(after_back ^ (after_back >> 1)), .q(written)
  );
  noc_state #(.BITS(INDEX_BITS + 1)) u_read (
      .clk(out_clk), .rst_n(out_rst_n), .awake(out_valid && out_ready), .d(after_front ^ (after_front >> 1)), .q(read)
  );

  for (genvar place = 0; place <= INDEX_BITS; place++) begin : g_pointer
    assign {back[place], front[place]} = {^written[INDEX_BITS:place], ^read[INDEX_BITS:place]};
    noc_sync u_written (.clk(out_clk), .rst_n(out_rst_n), .d(written[place]), .q(written_seen[place]));
    noc_sync u_read (.clk(in_clk), .rst_n(in_rst_n), .d(read[place]), .q(read_seen[place]));
  end

  noc_memory #(.BITS(BITS), .DEPTH(DEPTH)) u_entries (
      .clk(in_clk), .write(push), .back(back[INDEX_BITS-1:0]), .d(in_flit), .front(front[INDEX_BITS-1:0]), .q(out_flit)
  );
endmodule

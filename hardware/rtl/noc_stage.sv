// One stage of a stream's pipeline. The register cuts the forward paths, and takes a cycle. The skid buffer cuts
// the path of `ready`: it takes no time, and holds flits only while the far side stalls.
module noc_stage #(
    parameter int BITS         = 32,
    parameter int SKID_FLITS   = 1,
    parameter bit HAS_REGISTER = 1'b1
) (
    input  logic            clk,
    input  logic            rst_n,
    input  logic            in_valid,
    output logic            in_ready,
    input  logic [BITS-1:0] in_flit,
    output logic            out_valid,
    input  logic            out_ready,
    output logic [BITS-1:0] out_flit
);
  // Between the skid buffer and the register.
  logic valid, ready;
  logic [BITS-1:0] flit;

  if (SKID_FLITS > 0) begin : g_skid
    logic is_holding;
    logic [BITS-1:0] held;

    noc_fifo #(.BITS(BITS), .DEPTH(SKID_FLITS)) u_skid (
        .clk, .rst_n, .has_room(in_ready), .push(in_valid && in_ready && (is_holding || !ready)), .in_flit,
        .out_valid(is_holding), .out_ready(ready), .out_flit(held)
    );
    assign valid = is_holding || in_valid;
    assign flit  = is_holding ? held : in_flit;
  end else begin : g_no_skid
    assign {valid, flit, in_ready} = {in_valid, in_flit, ready};
  end

  if (HAS_REGISTER) begin : g_register
    assign ready = !out_valid || out_ready;
    always_ff @(posedge clk) out_valid <= rst_n && (valid || !ready);
    noc_register #(.BITS(BITS)) u_flit (.clk, .load(valid && ready), .d(flit), .q(out_flit));
  end else begin : g_no_register
    logic unused;
    assign unused = clk & rst_n;
    assign {out_valid, out_flit, ready} = {valid, flit, out_ready};
  end
endmodule

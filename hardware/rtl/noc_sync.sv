// The one synchroniser of the network. To use your library's cell, replace this module's body.
// The design's latencies and the depths of its crossings count on two flip-flops.
module noc_sync (
    input  logic clk,
    input  logic rst_n,
    input  logic d,
    output logic q
);
  (* ASYNC_REG = "TRUE" *) logic first, second;

  always_ff @(posedge clk) {first, second} <= rst_n ? {d, first} : '0;
  assign q = second;
endmodule

// Lets the packets of a core's port into the network as their flows allow, lowest channel first, and tags their flits.
// For each flow, bit n of `may_start` and `started` stands for its packet n of this cycle, from 0.
module noc_admission #(
    // Of a packet, or 0 if in_last marks the ends.
    parameter int FLITS    = 4,
    parameter int CHANNELS = 1,
    parameter int FLOWS    = 1,
    // The most packets that start in one cycle.
    parameter int STARTS   = 1,
    parameter int TAG_BITS = 1
) (
    input  logic                             clk,
    input  logic                             rst_n,
    input  logic [             CHANNELS-1:0] in_valid,
    output logic [             CHANNELS-1:0] in_ready,
    input  logic [             CHANNELS-1:0] in_last,
    // For each channel, a bit for the flow of its head.
    input  logic [       CHANNELS*FLOWS-1:0] in_flow,
    // The flows that have a head waiting to start.
    output logic [                FLOWS-1:0] wanted,
    input  logic [         FLOWS*STARTS-1:0] may_start,
    input  logic [FLOWS*STARTS*TAG_BITS-1:0] next_tag,
    output logic [         FLOWS*STARTS-1:0] started,
    output logic [             CHANNELS-1:0] out_valid,
    input  logic [             CHANNELS-1:0] out_ready,
    output logic [             CHANNELS-1:0] out_first,
    output logic [    CHANNELS*TAG_BITS-1:0] out_tag
);
  localparam int TURNS = FLOWS * STARTS;

  logic [CHANNELS-1:0] has_started, wants, starts;
  // For each channel, a bit for the packet of its flow that it would be.
  logic [CHANNELS*TURNS-1:0] turn;
  // Bit n is set once more than n lower channels want the flow, or may start.
  logic [STARTS-1:0] ahead, starting;
  logic is_allowed;

  // While a head that has started still waits, a later one could pass it.
  assign wants = CHANNELS > 1 && (has_started & out_first) != '0 ? '0 : in_valid & ~has_started;
  assign out_valid = (in_valid & has_started) | starts;
  assign in_ready = out_valid & out_ready;

  always_comb begin
    wanted = '0;
    for (int flow = 0; flow < FLOWS; flow++) begin
      ahead = '0;
      for (int channel = 0; channel < CHANNELS; channel++) begin
        turn[channel*TURNS+flow*STARTS+:STARTS] =
            {STARTS{in_flow[channel*FLOWS+flow]}} & (STARTS == 1 ? '1 : ((ahead << 1) | STARTS'(1)) & ~ahead);
        if (wants[channel] && in_flow[channel*FLOWS+flow]) {ahead, wanted[flow]} = {(ahead << 1) | STARTS'(1), 1'b1};
      end
    end
  end

  always_comb begin
    {starting, started} = '0;
    for (int channel = 0; channel < CHANNELS; channel++) begin
      is_allowed = wants[channel] && (turn[channel*TURNS+:TURNS] & may_start) != '0;
      starts[channel] = is_allowed && !starting[STARTS-1];
      starting = starting | (((starting << 1) | STARTS'(1)) & {STARTS{is_allowed}});
      started = started | (turn[channel*TURNS+:TURNS] & {TURNS{starts[channel]}});
    end
  end

  for (genvar channel = 0; channel < CHANNELS; channel++) begin : g_channel
    logic [TAG_BITS-1:0] fresh, held;
    logic is_last;

    assign out_tag[channel*TAG_BITS+:TAG_BITS] = has_started[channel] ? held : fresh;

    always_ff @(posedge clk)
      has_started[channel] <= rst_n && (has_started[channel] || starts[channel]) && !(in_ready[channel] && is_last);

    noc_select #(.INPUTS(TURNS), .BITS(TAG_BITS)) u_tag (.select(turn[channel*TURNS+:TURNS]), .in(next_tag), .out(fresh));
    noc_register #(.BITS(TAG_BITS)) u_held (.clk, .load(in_valid[channel] && !has_started[channel]), .d(fresh), .q(held));
    noc_position #(.FLITS(FLITS)) u_flits (
        .clk, .rst_n, .step(in_ready[channel]), .is_marked(in_last[channel]), .is_first(out_first[channel]), .is_last
    );
  end
endmodule

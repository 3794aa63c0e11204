// Keeps the responses of each class of IDs in the order of their requests, whichever rings they wait in. A request
// draws its class's next ticket, and its response is due when all earlier tickets are back.
module noc_id_order #(
    parameter int CLASS_BITS  = 1,
    // More tickets than the rings have slots.
    parameter int TICKET_BITS = 3,
    parameter int RINGS       = 2,
    localparam int CLASSES    = 1 << CLASS_BITS,
    localparam int ID_BITS    = CLASS_BITS > 0 ? CLASS_BITS : 1
) (
    input  logic                         clk,
    input  logic                         rst_n,
    input  logic                         draws,
    input  logic [          ID_BITS-1:0] drawing_id,
    output logic [      TICKET_BITS-1:0] ticket,
    // Of each ring's oldest request.
    input  logic [    RINGS*ID_BITS-1:0] front_id,
    input  logic [RINGS*TICKET_BITS-1:0] front_ticket,
    output logic [            RINGS-1:0] is_due,
    input  logic                         returns,
    input  logic [          ID_BITS-1:0] returning_id
);
  logic [CLASSES*TICKET_BITS-1:0] next, due;
  logic [CLASSES-1:0] is_drawing;

  for (genvar own = 0; own < CLASSES; own++) begin : g_class
    logic [TICKET_BITS-1:0] own_next, own_due;

    assign is_drawing[own] = CLASSES == 1 || drawing_id == ID_BITS'(own);
    assign {next[own*TICKET_BITS+:TICKET_BITS], due[own*TICKET_BITS+:TICKET_BITS]} = {own_next, own_due};
    noc_state #(.BITS(TICKET_BITS)) u_next (.clk, .rst_n, .awake(draws && is_drawing[own]), .d(own_next + 1'b1), .q(own_next));
    noc_state #(.BITS(TICKET_BITS)) u_due (
        .clk, .rst_n, .awake(returns && (CLASSES == 1 || returning_id == ID_BITS'(own))), .d(own_due + 1'b1), .q(own_due)
    );
  end
  noc_select #(.INPUTS(CLASSES), .BITS(TICKET_BITS)) u_ticket (.select(is_drawing), .in(next), .out(ticket));

  for (genvar ring = 0; ring < RINGS; ring++) begin : g_ring
    logic [CLASSES-1:0] is_own;
    logic [TICKET_BITS-1:0] awaited;

    for (genvar own = 0; own < CLASSES; own++) begin : g_class
      assign is_own[own] = CLASSES == 1 || front_id[ring*ID_BITS+:ID_BITS] == ID_BITS'(own);
    end
    noc_select #(.INPUTS(CLASSES), .BITS(TICKET_BITS)) u_due (.select(is_own), .in(due), .out(awaited));
    assign is_due[ring] = front_ticket[ring*TICKET_BITS+:TICKET_BITS] == awaited;
  end
endmodule

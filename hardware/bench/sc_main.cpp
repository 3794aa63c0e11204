// The network as a SystemC module, Vnoc_top, with a module for each channel of each core. Here those play
// the bench; put your own models in their place. Arguments: TRAFFIC.csv exact|stalls|framing|answers [WAVES.vcd]
#include <systemc.h>

#include <functional>
#include <memory>

#include "Vnoc_top.h"
#include "bench.h"
#if VM_TRACE
#include "verilated_vcd_sc.h"
#endif

// The signals of one AXI4-Stream channel. `id` is tdest or tid.
struct Stream {
  sc_signal<bool> valid, ready, last;
  sc_signal<sc_bv<NOC_FLOW_BITS>> id;
  std::function<void(const Words&)> write_data;
  std::function<void(Words&)> read_data;

  // Cores differ in width, so the data's signal is made where it is bound.
  template <int BITS>
  sc_signal<sc_bv<BITS>>& make_data() {
    const auto data = std::make_shared<sc_signal<sc_bv<BITS>>>();
    write_data = [data](const Words& words) {
      sc_bv<BITS> bits;
      for (size_t word = 0; word < words.size(); word++) bits.set_word(word, words[word]);
      *data = bits;
    };
    read_data = [data](Words& words) {
      for (size_t word = 0; word < words.size(); word++) words[word] = data->read().get_word(word);
    };
    return *data;
  }
};

// Inputs change on the falling edge, and both sides sample on the rising one.
SC_MODULE(Cores) {
  sc_in<bool> clk;
  sc_signal<bool> rst_n, error;
  std::map<int, sc_signal<bool>> takes_requests;
  std::deque<Stream> tx, rx;
  std::map<int, sc_signal<sc_bv<NOC_SEQUENCE_BITS>>> arrived;
  Bench& bench;

  SC_HAS_PROCESS(Cores);
  Cores(sc_module_name name, Bench& played) : sc_module(name), bench(played) { SC_THREAD(run); }

  void write() {
    for (size_t each = 0; each < tx.size(); each++) {
      const Channel& channel = bench.tx[each];
      tx[each].valid = channel.valid;
      tx[each].last = channel.last;
      tx[each].id = channel.id;
      tx[each].write_data(channel.data);
    }
    for (size_t each = 0; each < rx.size(); each++) rx[each].ready = bench.rx[each].ready;
    for (auto& [core, takes] : takes_requests) takes = bench.takes_requests[core];
  }

  void read() {
    for (size_t each = 0; each < tx.size(); each++) bench.tx[each].ready = tx[each].ready;
    for (size_t each = 0; each < rx.size(); each++) {
      Channel& channel = bench.rx[each];
      channel.valid = rx[each].valid;
      channel.last = rx[each].last;
      channel.id = rx[each].id.read().to_uint();
      rx[each].read_data(channel.data);
    }
    for (const auto& [flow, count] : arrived) bench.arrived[flow] = count.read().to_uint();
    bench.error = error;
  }

  void run() {
    for (int cycle = 0; cycle < 2; cycle++) wait(clk.posedge_event());
    for (long cycle = 0, extra = 2; !bench.is_done() || extra-- > 0; cycle++) {
      wait(clk.negedge_event());
      rst_n = true;
      bench.drive(cycle);
      write();
      wait(clk.posedge_event());
      read();
      bench.sample();
    }
    bench.report();
    sc_stop();
  }
};

int sc_main(int argc, char** argv) {
  if (argc < 3) return std::puts("Give a file of traffic, and then exact, stalls, framing or answers."), 2;
  Bench bench(argv[1], argv[2]);
  Verilated::traceEverOn(true);
  sc_clock clk("clk", NOC_PERIOD_PS, SC_PS);
  Vnoc_top top("top");
  Cores cores("cores", bench);
  cores.clk(clk);
  top.clk(clk);
  top.rst_n(cores.rst_n);
  top.error(cores.error);

#define BIND(side, bits, core, flow, name)       \
  bench.add_##side(core, flow);                  \
  cores.side.emplace_back();                     \
  top.name##_tvalid(cores.side.back().valid);    \
  top.name##_tready(cores.side.back().ready);    \
  top.name##_tlast(cores.side.back().last);      \
  top.name##_tdata(cores.side.back().make_data<bits[core]>());
#define OWN_TX(core, serves, name) BIND(tx, TX_BITS, core, serves, name) top.name##_tdest(cores.tx.back().id);
#define TX(core, name) OWN_TX(core, SHARED, name)
#define RESPONSE_TX(core, name) OWN_TX(core, RESPONSES, name)
#define OWN_RX(core, flow, name) BIND(rx, RX_BITS, core, flow, name)
#define RX(core, name) OWN_RX(core, SHARED, name) top.name##_tid(cores.rx.back().id);
#define REORDERED(core, flow, name) OWN_RX(core, flow, name)
#define ARRIVED(flow, name) top.name(cores.arrived[flow]);
// A pin's name starts with c and its core's index.
#define TAKES_REQUESTS(name) bench.takes_requests[std::atoi(&#name[1])] = true, top.name(cores.takes_requests[std::atoi(&#name[1])]);
  NOC_PORTS

#if VM_TRACE
  VerilatedVcdSc waves;
  sc_start(SC_ZERO_TIME);
  if (argc > 3) {
    top.trace(&waves, 99);
    waves.open(argv[3]);
  }
#endif
  sc_start();
  top.final();
  return 0;
}

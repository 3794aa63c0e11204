// Runs the bench on the RTL under Verilator. Arguments: TRAFFIC.csv exact|stalls|framing|answers [WAVES.vcd]
#include <functional>
#include <type_traits>

#include "Vnoc_top.h"
#include "bench.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

template <typename Pin>
void put(Pin& pin, const Words& words) {
  if constexpr (std::is_integral_v<Pin>) pin = Pin(words[0] | (words.size() > 1 ? uint64_t(words[1]) << 32 : 0));
  else for (size_t word = 0; word < words.size(); word++) pin[word] = words[word];
}

template <typename Pin>
void get(const Pin& pin, Words& words) {
  for (size_t word = 0; word < words.size(); word++) {
    if constexpr (std::is_integral_v<Pin>) words[word] = uint32_t(uint64_t(pin) >> (32 * word));
    else words[word] = pin[word];
  }
}

int main(int argc, char** argv) {
  if (argc < 3) return std::puts("Give a file of traffic, and then exact, stalls, framing or answers."), 2;
  Bench bench(argv[1], argv[2]);
  // Registers without a reset start with noise, as in silicon.
  Verilated::randReset(2);
  Verilated::randSeed(1);
  Verilated::traceEverOn(true);
  Vnoc_top top;
  std::vector<std::function<void()>> to_pins, from_pins;

#define OWN_TX(core, serves, name)                                \
  {                                                               \
    Channel& c = bench.add_tx(core, serves);                      \
    to_pins.push_back([&] {                                       \
      top.name##_tvalid = c.valid, top.name##_tlast = c.last;     \
      top.name##_tdest = c.id, put(top.name##_tdata, c.data);     \
    });                                                           \
    from_pins.push_back([&] { c.ready = top.name##_tready; });    \
  }
#define STREAM(core, flow, name, read_id)                         \
  {                                                               \
    Channel& c = bench.add_rx(core, flow);                        \
    to_pins.push_back([&] { top.name##_tready = c.ready; });      \
    from_pins.push_back([&] {                                     \
      c.valid = top.name##_tvalid, c.last = top.name##_tlast;     \
      c.id = read_id, get(top.name##_tdata, c.data);              \
    });                                                           \
  }
#define TX(core, name) OWN_TX(core, SHARED, name)
#define RESPONSE_TX(core, name) OWN_TX(core, RESPONSES, name)
#define RX(core, name) STREAM(core, SHARED, name, top.name##_tid)
#define OWN_RX(core, flow, name) STREAM(core, flow, name, flow)
#define REORDERED(core, flow, name) STREAM(core, flow, name, flow)
#define ARRIVED(flow, name) from_pins.push_back([&top, &count = bench.arrived[flow]] { count = top.name; });
// A pin's name starts with c and its core's index.
#define TAKES_REQUESTS(name) to_pins.push_back([&top, &takes = bench.takes_requests[std::atoi(&#name[1])]] { top.name = takes; });
  NOC_PORTS

  std::function<void(long)> dump = [](long) {};
#if VM_TRACE
  // Static, so that the file is closed when a failure ends the run.
  static VerilatedVcdC waves;
  if (argc > 3) {
    top.trace(&waves, 99);
    waves.open(argv[3]);
    dump = [](long time) { waves.dump(uint64_t(time)), waves.flush(); };
  }
#endif

  for (long cycle = -2, extra = 2; !bench.is_done() || extra-- > 0; cycle++) {
    if (cycle >= 0) bench.drive(cycle);
    top.rst_n = cycle >= 0;
    for (const auto& copy : to_pins) copy();
    top.clk = 0;
    top.eval();
    dump(2 * (cycle + 2));
    for (const auto& copy : from_pins) copy();
    bench.error = top.error;
    if (cycle >= 0) bench.sample();
    top.clk = 1;
    top.eval();
    dump(2 * (cycle + 2) + 1);
  }
  bench.report();
  top.final();
}

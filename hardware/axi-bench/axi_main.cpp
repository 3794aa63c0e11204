// Runs the AXI bench on the RTL under Verilator. Arguments: alone|play|list TRAFFIC.csv [WAVES.vcd], or random SEED [CYCLES].
#include <algorithm>

#include "Vnoc_top.h"
#include "axi_traffic.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

// Cores of one frequency share their edges. Others drift against them.
struct Domain {
  Time period, next;
  std::vector<Pin> clocks, resets;
  std::vector<int> initiators, memories;
};

#define PIN(name) Pin::of(top.name)
#define ADDRESSES(stem) \
  {{PIN(stem##valid), PIN(stem##ready), \
    {PIN(stem##addr), PIN(stem##id), PIN(stem##len), PIN(stem##size), PIN(stem##burst), PIN(stem##lock), PIN(stem##cache), PIN(stem##prot), PIN(stem##qos), PIN(stem##region)}}}
#define PORT(p, is_initiator, bytes, id_bits) \
  Port{#p, is_initiator, bytes, id_bits, ADDRESSES(p##_aw), ADDRESSES(p##_ar), \
       {PIN(p##_wvalid), PIN(p##_wready), {PIN(p##_wdata), PIN(p##_wstrb), PIN(p##_wlast)}}, \
       {PIN(p##_bvalid), PIN(p##_bready), {PIN(p##_bid), PIN(p##_bresp)}}, \
       {PIN(p##_rvalid), PIN(p##_rready), {PIN(p##_rid), PIN(p##_rdata), PIN(p##_rresp), PIN(p##_rlast)}}, \
       PIN(p##_wdata), PIN(p##_wstrb), PIN(p##_wlast), PIN(p##_bid), PIN(p##_bresp), PIN(p##_rid), PIN(p##_rdata), PIN(p##_rresp), PIN(p##_rlast)}

int main(int argc, char** argv) {
  const std::string mode = argc > 2 ? argv[1] : "";
  const bool is_random = mode == "random";
  if (!is_random && mode != "alone" && mode != "play" && mode != "list") return std::puts("Give alone, play or list and a file of traffic, or random and a seed."), 2;
  if (is_random) random_state = mixed(std::strtoull(argv[2], nullptr, 10));
  Checker::allows_logic_paths = mode == "list";
  std::unique_ptr<Traffic> traffic;
  if (is_random) traffic = std::make_unique<RandomTraffic>(argc > 3 ? std::atol(argv[3]) : 600);
  else traffic = std::make_unique<PlayedTraffic>(argv[2], mode);
  // Registers without a reset start with noise, as in silicon.
  Verilated::randReset(2);
  Verilated::randSeed(1);
  Verilated::traceEverOn(true);
  Vnoc_top top;
  std::deque<Initiator> initiators;
  std::deque<Memory> memories;
  std::map<double, Domain> domains;

#define CLOCK(clock, reset, mhz) domains[mhz].clocks.push_back(PIN(clock)), domains[mhz].resets.push_back(PIN(reset));
#define INITIATOR(prefix, bytes, id_bits, mhz) \
  domains[mhz].initiators.push_back(initiators.size()), initiators.emplace_back().port = PORT(prefix, true, bytes, id_bits);
#define TARGET(prefix, bytes, id_bits, mhz, service_cycles) \
  domains[mhz].memories.push_back(memories.size()), memories.emplace_back().port = PORT(prefix, false, bytes, id_bits); \
  memories.back().service = service_cycles * PERIOD;
#define UNUSED(name) PIN(name).set(0);
  NOC_PORTS

  for (const Route& route : ROUTES) initiators[route.initiator].routes.push_back(&route);
  for (Initiator& initiator : initiators) initiator.memories = &memories, initiator.is_unruly = is_random, initiator.drive();
  for (Memory& memory : memories) memory.is_unruly = is_random, memory.drive(0);
  top.use_case = traffic->use_case;
  // The reset lasts for some cycles of the slowest clock, and ends at time 0.
  const Time start = -(Time(5e9 / domains.begin()->first) / PERIOD + 1) * PERIOD;
  for (auto& [mhz, domain] : domains) {
    domain.period = Time(1e9 / mhz), domain.next = start + (mhz == NOC_FREQUENCY_MHZ ? 0 : Time(below(domain.period)));
    for (std::vector<Pin>* pins : {&domain.clocks, &domain.resets})
      for (Pin& pin : *pins) pin.set(0);
  }

#if VM_TRACE
  // Static, so that the file is closed when a failure ends the run.
  static VerilatedVcdC waves;
  if (!is_random && argc > 3) top.trace(&waves, 99), waves.open(argv[3]);
  uint64_t stamp = 0;
  const auto evaluate = [&](Time now) { top.eval(), waves.dump(stamp = std::max<uint64_t>(stamp + 1, (now - start) / 1000)); };
#else
  const auto evaluate = [&](Time) { top.eval(); };
#endif

  const auto earliest = [&]() -> Domain& {
    return std::min_element(domains.begin(), domains.end(), [](auto& a, auto& b) { return a.second.next < b.second.next; })->second;
  };
  evaluate(start);
  for (long last_move = 0;;) {
    Domain& domain = earliest();
    const Time now = domain.next;
    const bool is_running = domain.resets[0].get();
    const auto each_port = [&](auto visit) {
      for (const int index : domain.initiators) visit(initiators[index]);
      for (const int index : domain.memories) visit(memories[index]);
    };
    cycle_now = now / PERIOD, domain.next += domain.period;
    each_port([&](auto& core) {
      if (!is_running && now >= 0 && core.port.offers()) fail(core.port.name, "something is offered during the reset");
      if (is_running && core.checker.watch(core.port)) last_move = cycle_now;
      if (is_running) core.sample(now);
    });
    for (Pin& clock : domain.clocks) clock.set(1);
    evaluate(now);
    each_port([&](auto& core) { core.checker.settle(core.port); });
    if (now >= 0) {
      for (Pin& reset : domain.resets) reset.set(1);
      for (const int index : domain.initiators) traffic->feed(index, initiators[index], now), initiators[index].drive();
      for (const int index : domain.memories) memories[index].drive(now);
    }
    // Only rising edges count, so the clock falls at once. Another domain's edge settles that at no cost.
    for (Pin& clock : domain.clocks) clock.set(0);
    if (VM_TRACE || &earliest() == &domain) evaluate(now);
    if (!is_running || domain.period != PERIOD) continue;
    if (top.error) fail("error", "the network reports a fault");
    if (traffic->is_done(initiators)) break;
    const auto waiting = std::find_if(initiators.begin(), initiators.end(), [](auto& own) { return !own.is_frozen && own.under_way[0] + own.under_way[1] > 0; });
    if (waiting == initiators.end()) last_move = cycle_now;
    else if (cycle_now > last_move + NOC_PATIENCE_CYCLES) fail(waiting->port.name, "it waits, and nothing moves any more");
  }
  for (const Memory& memory : memories)
    for (const auto& [address, byte] : memory.stored)
      if (byte != memory.byte_in(memory.meant, address)) fail(memory.port.name, "address " + std::to_string(address) + " holds a byte that nobody wrote there");
  traffic->report(initiators);
  top.final();
}

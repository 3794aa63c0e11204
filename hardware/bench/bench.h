// Plays traffic.csv into the network and checks what comes out. It knows neither Verilator nor SystemC: in
// each cycle the caller copies the channels to the pins after drive(), and back before sample().
//
// exact    Cores send at the file's times and take all at once. Each packet must arrive in the simulator's cycle.
//          With priorities, each must keep to its bound, and the mean latency to within half as much again as the simulator's.
// stalls   Cores hold tvalid and tready low at random, and pause for hundreds of cycles. Responses take the shared port.
// framing  They also end packets early, leave tlast out, and name flows that are not theirs. No other packet may suffer.
// answers  They stall, answer each request, and take no more while two are open. Responses take their own port.
#pragma once
#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <fstream>
#include <map>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "network.h"

using Words = std::vector<uint32_t>;

// By core, the width of its data pins.
constexpr int TX_BITS[] = NOC_TX_BITS, RX_BITS[] = NOC_RX_BITS;
// By flow: its packets' length, the flow that its own port is named for, the first of its multicast, and its bound or 0.
constexpr int PACKET_BITS[] = NOC_PACKET_BITS, PORT_FLOWS[] = NOC_PORT_FLOWS, LEADERS[] = NOC_LEADERS;
constexpr long BOUNDS[] = NOC_BOUNDS;

inline int flits_of(int flow, int bits) { return (PACKET_BITS[flow] + bits - 1) / bits; }

// What a channel serves, if not one flow alone.
constexpr int SHARED = -1, RESPONSES = -2;

struct Packet {
  // When its core creates it, and when the simulator has it whole and in order.
  long created, arrives;
  int from, to, flow;
  long number;
  // As its core sends it. The network pads a short packet with zeros.
  int flits;
  bool has_last = true;
  // A request that calls for a response; a response that waits for a request; and whether that has come.
  bool asks = false, is_owed = false, is_asked = false;
};

// One AXI4-Stream channel. `id` is tdest or tid.
struct Channel {
  int core;
  // A flow, SHARED or RESPONSES.
  int serves;
  int bits;
  bool valid = false, ready = false, last = false;
  uint32_t id = 0;
  Words data = Words((bits + 31) / 32);
  // The packet under way, and its flits that have moved.
  Packet* packet = nullptr;
  int flit = 0;
  bool is_held = false, ended_early = false;
  long paused_until = 0;
};

class Bench {
 public:
  std::deque<Channel> tx, rx;
  // By split flow: the count that its reorder buffer shows.
  std::map<int, uint32_t> arrived;
  // By core that has such a pin.
  std::map<int, bool> takes_requests;
  bool error = false;

  Bench(const char* file, const std::string& mode) : mode_(mode) {
    if (!OUTCOMES.count(mode)) fail("the mode " + mode + " is none of exact, stalls, framing and answers");
    std::ifstream rows(file);
    std::string row;
    std::getline(rows, row);
    for (Packet p; std::getline(rows, row); packets_.push_back(p)) {
      if (std::sscanf(row.c_str(), "%ld,%d,%d,%d,%ld", &p.created, &p.from, &p.to, &p.flow, &p.arrives) != 5) fail("cannot read " + row);
      if (p.flow < 0 || p.flow >= int(std::size(PACKET_BITS)) || PACKET_BITS[p.flow] < 0) fail("no such flow in " + row);
      p.number = flows_[p.flow].count++;
      p.flits = flits_of(p.flow, TX_BITS[p.from]);
    }
    if (packets_.empty()) fail(std::string(file) + " has no packets");
    for (Packet& packet : packets_) flows_[packet.flow].packets.push_back(&packet);
    if (mode == "answers") pair_up();
  }

  Channel& add_tx(int core, int serves) { return tx.emplace_back(Channel{core, serves, TX_BITS[core]}); }
  Channel& add_rx(int core, int serves) { return rx.emplace_back(Channel{core, serves, RX_BITS[core]}); }

  bool is_done() const { return received_ == packets_.size(); }

  void drive(long cycle) {
    cycle_ = cycle;
    if (ports_.empty()) assign_ports();
    for (auto& [key, port] : ports_) start_packets(port);
    for (Channel& channel : tx) {
      if (stalls() && random_() % 4000 == 0) channel.paused_until = cycle + random_() % 400;
      const bool is_eager = !stalls() || (cycle >= channel.paused_until && random_() % 16 > 0);
      channel.valid = channel.packet && (channel.flit == 0 || channel.is_held || is_eager);
      if (!channel.packet) continue;
      channel.id = channel.packet->flow;
      channel.last = channel.flit == channel.packet->flits - 1 && channel.packet->has_last;
      channel.data = payload(*channel.packet, channel);
    }
    for (auto& [core, takes] : takes_requests) takes = open_requests_[core] < MOST_OPEN;
    for (Channel& channel : rx) {
      if (stalls() && random_() % 1000 == 0) channel.paused_until = cycle + random_() % 400;
      channel.ready = !stalls() || (cycle >= channel.paused_until && random_() % 4 > 0);
      // Without that pin, a core refuses a request by leaving it in the channel.
      const bool is_refused = channel.packet && channel.packet->asks && open_requests_[channel.core] > MOST_OPEN;
      if (is_refused && !takes_requests.count(channel.core)) channel.ready = false;
    }
  }

  void sample() {
    if (error && !has_misframed_) fail("the network raised error");
    for (Channel& channel : tx) advance(channel, channel.packet ? channel.packet->flits : 0);
    for (Channel& channel : rx) receive(channel);
    for (const auto& [number, count] : arrived) {
      Flow& flow = flows_[number];
      for (; flow.arrived % (1L << NOC_SEQUENCE_BITS) != count; flow.arrived++) {
        if (flow.arrived == flow.count) fail("flow " + std::to_string(number) + " counts a packet that was never sent");
        expect_arrival(*flow.packets[flow.arrived], cycle_);
      }
    }
    // Sources may be idle for long, so only what is overdue counts as stuck.
    if (received_ >= started_ && cycle_ <= packets_.back().created) last_progress_ = cycle_;
    if (cycle_ - last_progress_ > NOC_PATIENCE_CYCLES)
      fail("nothing has arrived for " + std::to_string(NOC_PATIENCE_CYCLES) + " cycles, with " + std::to_string(packets_.size() - received_) + " packets to come");
  }

  // Call after two more cycles, in which the last counts show.
  void report() const {
    for (const auto& [number, count] : arrived)
      if (flows_.count(number) && flows_.at(number).arrived != flows_.at(number).count) fail("flow " + std::to_string(number) + " did not count all its packets");
    if (has_misframed_ && !error) fail("the network did not raise error");
    char outcome[200];
    const double mean = double(latency_) / received_, simulated = double(simulated_latency_) / received_;
    std::snprintf(outcome, sizeof outcome, "in %.2f cycles on average, against %.2f in the simulator, and %zu in its very cycle", mean, simulated, exact_);
    if (mean > 1.5 * simulated + 1) fail(std::string("packets arrive ") + outcome);
    std::printf("PASSED: %zu packets arrived in order and intact, %s (%ld cycles)\n", received_, stalls() || NOC_IS_EXACT ? OUTCOMES.at(mode_).c_str() : outcome, cycle_);
  }

 private:
  static constexpr int MOST_OPEN = 2, LOOKAHEAD_CYCLES = 200;
  inline static const std::set<int> RESPONSE_FLOWS = NOC_RESPONSE_FLOWS;
  inline static const std::map<std::string, std::string> OUTCOMES = {
      {"exact", "each in the same cycle as in the simulator"},
      {"stalls", "though the cores stalled"},
      {"framing", "though the cores framed some wrongly"},
      {"answers", "though the cores answered before they asked"}};

  struct Flow {
    std::vector<Packet*> packets;
    long count = 0, offered = 0, arrived = 0;
  };

  struct Port {
    std::vector<Channel*> channels;
    std::deque<Packet*> waiting;
  };

  bool stalls() const { return mode_ != "exact"; }

  // The nth response from one core to another answers the nth request to arrive from there.
  void pair_up() {
    std::map<std::pair<int, int>, std::deque<Packet*>> responses;
    for (Packet& packet : packets_)
      if (RESPONSE_FLOWS.count(packet.flow)) responses[{packet.to, packet.from}].push_back(&packet);
    for (Packet& packet : packets_) {
      auto& answers = responses[{packet.from, packet.to}];
      if (RESPONSE_FLOWS.count(packet.flow) || answers.empty()) continue;
      packet.asks = answers.front()->is_owed = true;
      unasked_[{packet.from, packet.to}].push_back(answers.front());
      answers.pop_front();
    }
  }

  void assign_ports() {
    for (Channel& channel : tx) ports_[{channel.core, channel.serves}].channels.push_back(&channel);
    const bool takes_own = mode_ == "exact" ? NOC_SIMULATED_RESPONSE_PORTS : mode_ != "stalls";
    for (Packet& packet : packets_) {
      if (LEADERS[packet.flow] != packet.flow) continue;
      const int own = PORT_FLOWS[packet.flow];
      const bool is_apart = takes_own && RESPONSE_FLOWS.count(packet.flow) && ports_.count({packet.from, RESPONSES});
      const int serves = ports_.count({packet.from, own}) ? own : is_apart ? RESPONSES : SHARED;
      ports_.at({packet.from, serves}).waiting.push_back(&packet);
    }
  }

  // A response that waits for its request holds up only its own flow.
  std::deque<Packet*>::iterator next_of(Port& port) {
    std::set<int> held;
    for (auto at = port.waiting.begin(); at != port.waiting.end(); at++) {
      const Packet& packet = **at;
      if (!held.count(packet.flow) && (packet.is_owed ? packet.is_asked : packet.created <= cycle_)) return at;
      if (mode_ != "answers" || packet.created > cycle_ + LOOKAHEAD_CYCLES) break;
      held.insert(packet.flow);
    }
    return port.waiting.end();
  }

  void start_packets(Port& port) {
    // Heads from earlier cycles must be taken first, or they might be overtaken.
    for (const Channel* channel : port.channels)
      if (channel->packet && channel->flit == 0) return;
    size_t starts = 0;
    for (Channel* channel : port.channels) {
      if (channel->packet || starts * NOC_LEAST_FLITS >= port.channels.size()) continue;
      const auto next = next_of(port);
      if (next == port.waiting.end()) return;
      starts++;
      if (mode_ == "framing" && random_() % 24 == 0 && start_stray(*channel)) continue;
      channel->packet = *next;
      port.waiting.erase(next);
      started_ += std::count(std::begin(LEADERS), std::end(LEADERS), channel->packet->flow);
      if (mode_ == "framing") misframe(*channel, port);
    }
  }

  // A packet for another core's flow, which the network must drop.
  bool start_stray(Channel& channel) {
    Packet stray = packets_[random_() % packets_.size()];
    if (stray.from == channel.core) return false;
    stray.has_last = has_misframed_ = true;
    channel.packet = &strays_.emplace_back(stray);
    return true;
  }

  void misframe(Channel& channel, const Port& port) {
    Packet& packet = *channel.packet;
    const int whole = packet.flits, shorter = whole > 1 ? 1 + random_() % (whole - 1) : 1;
    const bool is_other_next = port.channels.size() == 1 && !port.waiting.empty() && port.waiting.front()->flow != packet.flow;
    // After a tlast that came early, the rest of that packet may follow without one.
    if (channel.ended_early && is_other_next && random_() % 2 == 0) packet.flits = shorter, packet.has_last = false;
    else if (random_() % 12 == 0) packet.flits = shorter;
    else if (random_() % 12 == 0) packet.has_last = false;
    channel.ended_early = packet.flits < whole;
    has_misframed_ = has_misframed_ || channel.ended_early || !packet.has_last;
  }

  // The channel's present flit. A packet is the same string of bits at any width, with zeros after what its core sent.
  static Words payload(const Packet& packet, const Channel& channel) {
    const auto word_at = [&](int index) {
      uint64_t bits = (uint64_t(packet.flow) << 48) ^ (uint64_t(packet.number) << 20) ^ index;
      for (int round = 0; round < 2; round++) bits = (bits ^ (bits >> 29) ^ 0x5bd1e995) * 0xbf58476d1ce4e5b9;
      return bits >> 32;
    };
    const int end = std::min({PACKET_BITS[packet.flow], packet.flits * TX_BITS[packet.from], (channel.flit + 1) * channel.bits});
    Words words(channel.data.size());
    for (int word = 0, at = channel.flit * channel.bits; at < end; word++, at += 32) {
      words[word] = uint32_t((word_at(at / 32) | word_at(at / 32 + 1) << 32) >> at % 32);
      if (end - at < 32) words[word] &= (1u << (end - at)) - 1;
    }
    return words;
  }

  [[noreturn]] void fail(const std::string& problem) const {
    std::printf("FAILED in cycle %ld: %s\n", cycle_, problem.c_str());
    std::exit(1);
  }

  static std::string name_of(const Packet& packet) {
    return "packet " + std::to_string(packet.number) + " of flow " + std::to_string(packet.flow);
  }

  void expect_arrival(const Packet& packet, long cycle) {
    if (stalls()) return;
    const long latency = cycle - packet.created;
    latency_ += latency, simulated_latency_ += packet.arrives - packet.created, exact_ += cycle == packet.arrives;
    if (NOC_IS_EXACT && cycle != packet.arrives)
      fail(name_of(packet) + " arrives in cycle " + std::to_string(cycle) + ", but in the simulator in " + std::to_string(packet.arrives));
    if (!NOC_IS_EXACT && BOUNDS[packet.flow] > 0 && latency > BOUNDS[packet.flow])
      fail(name_of(packet) + " takes " + std::to_string(latency) + " cycles, over its bound of " + std::to_string(BOUNDS[packet.flow]));
  }

  // Returns whether the packet has ended.
  static bool step(Channel& channel, int flits) {
    channel.is_held = channel.valid && !channel.ready;
    if (!channel.valid || !channel.ready || ++channel.flit < flits) return false;
    channel.packet = nullptr;
    channel.flit = 0;
    return true;
  }

  void advance(Channel& channel, int flits) {
    const bool is_answer = channel.packet && channel.packet->is_owed;
    if (step(channel, flits) && is_answer) open_requests_[channel.core]--;
  }

  void receive(Channel& channel) {
    if (!channel.valid) {
      if (channel.is_held) fail("tvalid fell before tready rose");
      return;
    }
    const int number = channel.serves == SHARED ? int(channel.id) : channel.serves;
    if (!channel.packet) {
      Flow& flow = flows_[number];
      if (flow.offered == flow.count) fail("flow " + std::to_string(number) + " has a packet that was never sent");
      channel.packet = flow.packets[flow.offered++];
      if (channel.packet->asks) {
        auto& answers = unasked_[{channel.packet->from, channel.packet->to}];
        answers.front()->is_asked = true;
        answers.pop_front();
        open_requests_[channel.core]++;
      }
    }
    const Packet& packet = *channel.packet;
    const Packet& sent = *flows_[LEADERS[packet.flow]].packets[packet.number];
    const int flits = flits_of(packet.flow, channel.bits);
    const bool is_last = channel.flit == flits - 1;
    if (packet.to != channel.core) fail(name_of(packet) + " reached core " + std::to_string(channel.core));
    if (number != packet.flow || channel.last != is_last || channel.data != payload(sent, channel))
      fail(name_of(packet) + " is out of order, or its flit " + std::to_string(channel.flit) + " is damaged");
    if (!step(channel, flits)) return;
    received_++;
    last_progress_ = cycle_;
    if (!arrived.count(number)) expect_arrival(packet, cycle_ + 1);
  }

  const std::string mode_;
  std::vector<Packet> packets_;
  std::deque<Packet> strays_;
  // By core, and by what the port serves.
  std::map<std::pair<int, int>, Port> ports_;
  std::map<int, Flow> flows_;
  std::map<std::pair<int, int>, std::deque<Packet*>> unasked_;
  std::map<int, int> open_requests_;
  std::mt19937 random_{1};
  bool has_misframed_ = false;
  size_t started_ = 0, received_ = 0, exact_ = 0;
  long cycle_ = 0, last_progress_ = 0, latency_ = 0, simulated_latency_ = 0;
};

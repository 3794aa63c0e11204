// An initiator. It works out from the address map what each of its bursts must come to, and checks that.
#pragma once
#include <memory>
#include <set>

#include "axi_memory.h"

// One initiator's reads or writes of one range.
struct Route {
  const char* name;
  int initiator;
  bool is_write;
  uint64_t base, last, stripe;
  int way, ways, least_qos, most_qos, line_bytes;
  // Each memory that it reaches, with the address there of its first byte.
  std::vector<std::pair<int, uint64_t>> targets;
  // In cycles of the network; 0 for none. `slack` is what the synchronisers on its way take.
  double mean_limit, bound, slack;
  // It is guaranteed, but can wait in its channel behind bursts that are not.
  bool is_exposed;

  bool holds(uint64_t address, int qos) const {
    return base <= address && address <= last && int((address - base) / stripe % ways) == way && least_qos <= qos && qos <= most_qos;
  }
  uint64_t offset_of(uint64_t address) const { return (address - base) / stripe / ways * stripe + (address - base) % stripe; }
  uint64_t any_address() const {
    // The ends of a range are where faults are.
    const uint64_t span = last - base, near = below(std::min<uint64_t>(span, 16383) + 1);
    uint64_t within = below(2) ? (span == ~uint64_t(0) ? random_bits() : below(span + 1)) : below(2) ? near : span - near;
    within = (within / stripe / ways * ways + way) * stripe + within % stripe;
    return base + (within <= span ? within : way * stripe);
  }
};

struct Burst {
  Request request;
  bool is_write;
  // For each beat: its route or none, its status, and its bytes. One without a strobe, or of any value, is -1.
  std::vector<const Route*> routes;
  std::vector<int> statuses;
  std::vector<std::vector<int>> data;
  std::set<std::pair<Memory*, uint64_t>> claimed;
  int sent = 0, received = 0;
  Time created = 0, ended = 0;
};
using Bursts = std::deque<std::shared_ptr<Burst>>;

struct Initiator {
  Port port;
  Checker checker;
  std::vector<const Route*> routes;
  std::deque<Memory>* memories;
  // An unruly one stalls. A frozen one neither takes responses nor offers more data.
  bool is_unruly = false, is_frozen = false;
  int under_way[2] = {0, 0};
  long finished = 0;

  // Gives nothing if another burst is using those addresses.
  std::shared_ptr<Burst> start(const Request& request, bool is_write, Time now) {
    auto burst = std::make_shared<Burst>(Burst{request, is_write});
    const int most_size = request.len == 0 || request.burst == FIXED || (1 << request.size) < port.bytes ? request.size : 7;
    std::map<std::pair<Memory*, uint64_t>, Claim> wanted;
    for (int beat = 0; beat <= request.len; beat++) {
      const Route* route = nullptr;
      for (const Route* own : routes)
        if (own->is_write == is_write && own->holds(request.address_of(beat), request.qos())) route = own;
      burst->routes.push_back(route);
      const Claim own{is_write ? int64_t(mixed(uintptr_t(route) ^ mixed(request.id)) >> 1) : -1, request.sides, most_size, 0};
      each_byte(*burst, beat, [&](Memory& memory, uint64_t address, int) { wanted[{&memory, address / Claim::BYTES}] = own; });
    }
    for (const auto& [place, own] : wanted) {
      const auto other = place.first->claims.find(place.second);
      if (other != place.first->claims.end() && (other->second.writer != own.writer || other->second.sides != own.sides || other->second.most_size != most_size))
        return nullptr;
    }
    for (const auto& [place, own] : wanted) place.first->claims.try_emplace(place.second, own).first->second.users++, burst->claimed.insert(place);
    for (int beat = 0; beat <= request.len; beat++) {
      std::vector<int> bytes(request.bytes_of(beat), -1);
      const bool has_gaps = is_unruly && below(3) == 0;
      for (int& byte : bytes) byte = is_write && !(has_gaps && below(2)) ? int(below(256)) : -1;
      int status = burst->routes[beat] ? OKAY : DECERR;
      each_byte(*burst, beat, [&](Memory& memory, uint64_t address, int place) {
        status |= memory.status_at(address);
        if (!is_write) bytes[place] = memory.byte_in(memory.meant, address);
        else if (bytes[place] >= 0) memory.meant[address] = uint8_t(bytes[place]);
      });
      burst->data.push_back(bytes), burst->statuses.push_back(status);
    }
    burst->created = now, under_way[is_write]++;
    unasked[is_write].push_back(burst), unanswered[is_write][request.id].push_back(burst);
    if (is_write) unsent.push_back(burst);
    return burst;
  }

  void sample(Time now) {
    Channel* offers[] = {&port.ar, &port.aw, &port.w};
    for (int place = 0; place < 3; place++) holds[place] = offers[place]->valid.get() && !offers[place]->moves();
    if (port.ar.moves()) unasked[0].pop_front();
    if (port.aw.moves()) unasked[1].pop_front();
    if (port.w.moves() && unsent.front()->sent++ == unsent.front()->request.len) unsent.pop_front();
    if (port.r.moves()) take_data(now);
    if (port.b.moves()) take_response(now);
  }

  void drive() {
    for (int is_write : {0, 1}) {
      AddressChannel& channel = is_write ? port.aw : port.ar;
      if (holds[is_write]) continue;
      channel.valid.set(!unasked[is_write].empty() && willing[is_write](is_unruly));
      if (channel.valid.get()) channel.set(unasked[is_write].front()->request);
    }
    port.r.ready.set(!is_frozen && willing[2](is_unruly));
    port.b.ready.set(!is_frozen && willing[3](is_unruly));
    if (holds[2]) return;
    port.w.valid.set(!unsent.empty() && !is_frozen && willing[4](is_unruly));
    if (!port.w.valid.get()) return;
    const Burst& burst = *unsent.front();
    int lane = burst.request.address_of(burst.sent) % port.bytes;
    port.wstrb.set(0), port.wlast.set(burst.sent == burst.request.len);
    for (int other = 0; is_unruly && other < port.bytes; other++) port.wdata.bytes[other] = uint8_t(random_bits());
    for (const int byte : burst.data[burst.sent]) {
      if (byte >= 0) port.wdata.bytes[lane] = uint8_t(byte), port.wstrb.bytes[lane / 8] |= 1 << lane % 8;
      lane++;
    }
  }

 private:
  // Reads, and then writes.
  Bursts unasked[2], unsent;
  std::map<uint64_t, Bursts> unanswered[2];
  bool holds[3] = {};
  Willingness willing[5];

  template <typename Visit>
  void each_byte(const Burst& burst, int beat, Visit visit) {
    const Route* route = burst.routes[beat];
    if (!route) return;
    for (const auto& [target, base] : route->targets)
      for (int place = 0; place < burst.request.bytes_of(beat); place++)
        visit((*memories)[target], base + route->offset_of(burst.request.address_of(beat)) + place, place);
  }

  void take_data(Time now) {
    Bursts& own = unanswered[0][port.rid.get()];
    Burst& burst = *own.front();
    const int beat = burst.received++;
    int lane = burst.request.address_of(beat) % port.bytes;
    if (int(port.rresp.get()) != burst.statuses[beat]) fail(port.name, "the oldest read of an ID got the wrong status");
    for (const int byte : burst.data[beat])
      if (port.rdata.bytes[lane++] != byte && byte >= 0) fail(port.name, "the oldest read of an ID got the wrong data");
    if (beat == burst.request.len) finish(own, now);
  }

  void take_response(Time now) {
    Bursts& own = unanswered[1][port.bid.get()];
    int status = OKAY;
    for (int beat = 0; beat <= own.front()->request.len; beat++) {
      status |= own.front()->statuses[beat];
      each_byte(*own.front(), beat, [&](Memory& memory, uint64_t address, int) {
        if (memory.claims[address / Claim::BYTES].users == 1 && memory.byte_in(memory.stored, address) != memory.byte_in(memory.meant, address))
          fail(port.name, "the oldest write of an ID was answered, but " + memory.port.name + " does not hold its data");
      });
    }
    if (int(port.bresp.get()) != status) fail(port.name, "the oldest write of an ID got the wrong status");
    finish(own, now);
  }

  void finish(Bursts& own, Time now) {
    for (const auto& [memory, place] : own.front()->claimed)
      if (--memory->claims[place].users == 0) memory->claims.erase(place);
    own.front()->ended = now, under_way[own.front()->is_write]--, finished++;
    own.pop_front();
  }
};

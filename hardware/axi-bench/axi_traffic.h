// What the initiators are given to do: the bursts of a file, or random ones.
#pragma once
#include <cmath>
#include <fstream>
#include <sstream>

#include "axi_initiator.h"
#include "network.h"

inline const std::vector<Route> ROUTES = NOC_ROUTES;
constexpr Time PERIOD = Time(1e9 / NOC_FREQUENCY_MHZ);

inline int log2_of(uint64_t value) { return value > 1 ? 1 + log2_of(value / 2) : 0; }

struct Traffic {
  int use_case = 0;
  virtual ~Traffic() = default;
  // At each edge of that initiator's clock.
  virtual void feed(int index, Initiator& initiator, Time now) = 0;
  // In each cycle of the network.
  virtual bool is_done(std::deque<Initiator>& initiators) = 0;
  virtual void report(const std::deque<Initiator>& initiators) = 0;
};

// Each row is a burst of one line, with the round trip that noc-synth's simulator gives it. `list` prints the rows
// with their real round trips, and does not compare them.
class PlayedTraffic : public Traffic {
 public:
  PlayedTraffic(const char* path, const std::string& mode) : path(path), is_alone(mode == "alone"), is_listed(mode == "list") {
    std::ifstream file(path);
    std::string line;
    if (!std::getline(file, line)) fail(path, "the file cannot be read");
    while (std::getline(file, line)) {
      Row row{};
      if (std::sscanf(line.c_str(), "%ld,%zu,%d,%lf", &row.created, &row.route, &use_case, &row.simulated) != 4 || row.route >= ROUTES.size())
        fail(path, "this row is not created,route,useCase,roundTrip: " + line);
      rows.push_back(row), waiting[ROUTES[row.route].initiator].push_back(&rows.back());
    }
  }

  void feed(int index, Initiator& initiator, Time now) override {
    for (std::deque<Row*>& own = waiting[index]; !own.empty() && own.front()->created * PERIOD <= now; own.pop_front()) {
      const Route& route = ROUTES[own.front()->route];
      // Routes keep to IDs of their own, so that none waits for another's responses.
      uint64_t id = 0;
      for (const Route* other : initiator.routes) id += other < &route && other->is_write == route.is_write;
      Request request{0, id & ((uint64_t(1) << std::min(initiator.port.id_bits, 63)) - 1), route.line_bytes / initiator.port.bytes - 1, log2_of(initiator.port.bytes), INCR, 0, 3 | route.least_qos << 8};
      for (int tries = 0; tries < 100 && !own.front()->burst; tries++) {
        request.addr = route.any_address() / route.line_bytes * route.line_bytes;
        own.front()->burst = initiator.start(request, route.is_write, now);
      }
      if (!own.front()->burst) return;
    }
  }

  bool is_done(std::deque<Initiator>&) override {
    while (ended < rows.size() && rows[ended].burst && rows[ended].burst->ended > 0) ended++;
    return ended == rows.size();
  }

  void report(const std::deque<Initiator>&) override {
    if (is_listed) {
      std::puts("created,route,useCase,roundTrip");
      for (const Row& row : rows) std::printf("%ld,%zu,%d,%g\n", row.created, row.route, use_case, double(row.burst->ended) / PERIOD - row.created);
      return;
    }
    struct Sum {
      double count = 0, seen = 0, simulated = 0, longest = 0;
    };
    std::map<size_t, Sum> sums;
    Sum all;
    double widest = 0;
    for (const Row& row : rows) {
      const Route& route = ROUTES[row.route];
      const double seen = double(row.burst->ended - row.burst->created) / PERIOD;
      widest = std::max(widest, std::abs(seen - row.simulated));
      if (is_alone && std::abs(seen - row.simulated) > route.slack) refuse(route, "round trip", seen, "the simulator's", row.simulated);
      if (route.bound > 0 && !route.is_exposed && seen > route.bound + 1e-6) refuse(route, "round trip", seen, "its bound", route.bound);
      for (Sum* sum : {&sums[row.route], &all}) sum->count++, sum->seen += seen, sum->simulated += row.simulated, sum->longest = std::max(sum->longest, seen);
    }
    const double cycles = rows.empty() ? 0 : rows.back().created;
    for (const auto& [index, sum] : sums) {
      const Route& route = ROUTES[index];
      const double mean = sum.seen / sum.count, simulated = sum.simulated / sum.count;
      // A route that is short of its rate builds a backlog, and its round trips grow with the run.
      if (!route.is_exposed && mean > 2 * simulated + route.slack + cycles / 50) refuse(route, "mean round trip", mean, "the simulator's", simulated);
      if (!is_alone && route.mean_limit > 0 && mean > route.mean_limit && sum.count >= 30)
        std::printf("%s: %s has a mean round trip of %.1f cycles, over its limit of %.1f\n", mean > 1.1 * route.mean_limit && simulated <= route.mean_limit ? "MISS" : "note", route.name, mean, route.mean_limit);
    }
    if (is_alone) std::printf("PASS alone: %zu round trips, each within %.1f cycles of the simulator's\n", rows.size(), widest);
    else
      std::printf("PASS use case %d: %zu bursts at their rates for %.0f cycles, with a mean round trip of %.2f cycles against the simulator's %.2f\n", use_case, rows.size(),
                  cycles, all.seen / std::max(1.0, all.count), all.simulated / std::max(1.0, all.count));
  }

 private:
  struct Row {
    long created;
    size_t route;
    double simulated;
    std::shared_ptr<Burst> burst;
  };
  const char* path;
  bool is_alone, is_listed;
  std::deque<Row> rows;
  std::map<int, std::deque<Row*>> waiting;
  size_t ended = 0;

  void refuse(const Route& route, const char* what, double seen, const char* other, double value) const {
    std::ostringstream text;
    text << "in " << path << " its " << what << " is " << seen << " cycles, and " << other << " is " << value;
    fail(route.name, text.str());
  }
};

// Bursts of every kind, with the shapers off. In the later rounds half the initiators freeze, and the others must finish.
class RandomTraffic : public Traffic {
 public:
  explicit RandomTraffic(long round_cycles) : round_cycles(round_cycles) { use_case = NOC_USE_CASES; }

  void feed(int index, Initiator& initiator, Time now) override {
    const bool is_write = below(2);
    initiator.is_frozen = (round == 1 || round == 2) && index % 2 == round % 2 && cycle_now > began + round_cycles / 4;
    if (round > 2 || cycle_now > began + round_cycles || initiator.under_way[is_write] >= MOST_UNDER_WAY) return;
    // Now and then a burst repeats the last, so that two of one ID meet at one address.
    Request& request = last[2 * index + is_write];
    if (request.addr == 0 || below(8) > 0) request = any_request(initiator, is_write);
    initiator.start(request, is_write, now);
  }

  bool is_done(std::deque<Initiator>& initiators) override {
    if (round <= 2 && cycle_now <= began + round_cycles) return false;
    for (const Initiator& initiator : initiators)
      if ((round > 2 || !initiator.is_frozen) && initiator.under_way[0] + initiator.under_way[1] > 0) return false;
    began = cycle_now;
    return ++round > 3;
  }

  void report(const std::deque<Initiator>& initiators) override {
    long bursts = 0;
    for (const Initiator& initiator : initiators) bursts += initiator.finished;
    std::printf("PASS random: %ld bursts of every kind in %ld cycles, with stalls, errors and frozen initiators\n", bursts, cycle_now);
  }

 private:
  static constexpr int MOST_UNDER_WAY = 4;
  long round_cycles, began = 0;
  int round = 0;
  std::map<int, Request> last;

  Request any_request(const Initiator& initiator, bool is_write) const {
    std::vector<const Route*> own;
    for (const Route* route : initiator.routes)
      if (route->is_write == is_write) own.push_back(route);
    const Route& route = own.empty() || below(12) == 0 ? ROUTES[below(ROUTES.size())] : *own[below(own.size())];
    const uint64_t strays[] = {random_bits(), route.base - 1 - below(64), route.last + 1 + below(64)};
    const int full = log2_of(initiator.port.bytes), qos = route.least_qos + int(below(route.most_qos - route.least_qos + 1));
    Request request{};
    request.addr = (below(16) == 0 ? strays[below(3)] : route.any_address()) & (~uint64_t(0) >> (64 - NOC_ADDRESS_BITS));
    request.id = (below(2) ? below(2) : random_bits()) & (~uint64_t(0) >> (64 - std::min(64, initiator.port.id_bits)));
    request.size = below(3) ? full : int(below(full + 1));
    request.burst = below(4) ? INCR : below(2) ? WRAP : FIXED;
    request.lock = below(16) == 0;
    request.sides = (int(random_bits()) & 0xf07f) | qos << 8;
    const int most = request.size < full || request.burst == FIXED ? 4 : below(40) == 0 ? 256 : std::min(256, 3 * route.line_bytes / initiator.port.bytes + 1);
    request.len = request.burst == WRAP ? (2 << below(request.size < full ? 2 : 4)) - 1 : int(below(most));
    if (request.burst == WRAP || below(2)) request.addr &= ~uint64_t(0) << request.size;
    if (request.burst == INCR) request.len = std::min(request.len, int(~request.addr & 4095) >> request.size);
    return request;
  }
};

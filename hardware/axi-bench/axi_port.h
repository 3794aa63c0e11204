// The pins of one AXI4 port, and a checker of the protocol that watches both of its sides.
#pragma once
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <map>
#include <string>
#include <vector>

// In femtoseconds.
using Time = int64_t;
enum { FIXED, INCR, WRAP };
enum { OKAY, SLVERR = 2, DECERR };

inline long cycle_now = 0;

[[noreturn]] inline void fail(const std::string& where, const std::string& what) {
  std::printf("FAIL in cycle %ld at %s: %s\n", cycle_now, where.c_str(), what.c_str());
  std::exit(1);
}

inline uint64_t mixed(uint64_t value) {
  value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
  value = (value ^ (value >> 27)) * 0x94d049bb133111eb;
  return value ^ (value >> 31);
}

inline uint64_t random_state = 1;
inline uint64_t random_bits() { return mixed(random_state += 0x9e3779b97f4a7c15); }
inline uint64_t below(uint64_t limit) { return random_bits() % limit; }

// Verilator keeps a pin of any width as bytes, the lowest first.
struct Pin {
  uint8_t* bytes = nullptr;
  size_t count = 0;

  Pin() = default;
  template <typename Storage>
  static Pin of(Storage& storage) {
    Pin pin;
    pin.bytes = reinterpret_cast<uint8_t*>(&storage), pin.count = sizeof storage;
    return pin;
  }
  uint64_t get() const {
    uint64_t value = 0;
    std::memcpy(&value, bytes, count < 8 ? count : 8);
    return value;
  }
  void set(uint64_t value) { std::memset(bytes, 0, count), std::memcpy(bytes, &value, count < 8 ? count : 8); }
  bool bit(int place) const { return bytes[place / 8] >> (place % 8) & 1; }
};

struct Channel {
  Pin valid, ready;
  std::vector<Pin> payload;
  std::vector<uint8_t> waiting;

  bool moves() const { return *valid.bytes && *ready.bytes; }
  // Whether an offer that was not taken at the last edge still stands.
  bool is_steady() {
    if (waiting.empty() && (!*valid.bytes || *ready.bytes)) return true;
    std::vector<uint8_t> offer;
    for (const Pin& pin : payload) offer.insert(offer.end(), pin.bytes, pin.bytes + pin.count);
    const bool is_kept = waiting.empty() || (*valid.bytes && offer == waiting);
    waiting = moves() ? std::vector<uint8_t>() : offer;
    return is_kept;
  }
};

// What an address channel says. `sides` is cache, prot, qos and region, four bits each.
struct Request {
  uint64_t addr, id;
  int len, size, burst, lock, sides;

  int qos() const { return sides >> 8 & 15; }
  uint64_t address_of(int beat) const {
    const uint64_t step = uint64_t(1) << size, span = step * (len + 1);
    if (beat == 0 || burst == FIXED) return addr;
    const uint64_t next = addr / step * step + beat * step;
    return burst == WRAP ? addr / span * span + next % span : next;
  }
  // The bytes of a beat, from its address on.
  int bytes_of(int beat) const { return (1 << size) - int(address_of(beat) % (1 << size)); }
};

struct AddressChannel : Channel {
  Request get() const {
    const auto at = [&](int place) { return int(payload[place].get()); };
    return {payload[0].get(), payload[1].get(), at(2), at(3), at(4), at(5), at(6) | at(7) << 4 | at(8) << 8 | at(9) << 12};
  }
  void set(const Request& request) {
    const uint64_t values[] = {request.addr, request.id, uint64_t(request.len), uint64_t(request.size), uint64_t(request.burst), uint64_t(request.lock)};
    for (int place = 0; place < 6; place++) payload[place].set(values[place]);
    for (int place = 0; place < 4; place++) payload[6 + place].set(request.sides >> 4 * place & 15);
  }
};

struct Port {
  std::string name;
  bool is_initiator;
  int bytes, id_bits;
  AddressChannel aw, ar;
  Channel w, b, r;
  Pin wdata, wstrb, wlast, bid, bresp, rid, rdata, rresp, rlast;

  // The handshake signals that the network drives.
  int outputs() const {
    int bits = 0;
    for (const Channel* channel : {(const Channel*)&aw, (const Channel*)&ar, &w}) bits = 2 * bits + *(is_initiator ? channel->ready : channel->valid).bytes;
    for (const Channel* channel : {&b, &r}) bits = 2 * bits + *(is_initiator ? channel->valid : channel->ready).bytes;
    return bits;
  }
  bool offers() const { return outputs() & (is_initiator ? 3 : 28); }
};

class Checker {
 public:
  // AXI forbids them from a port's inputs to its outputs, yet other interconnects that are to be measured have some.
  static inline bool allows_logic_paths = false;

  // After each rising edge of the port's clock, before any input has changed.
  void settle(const Port& port) { outputs = port.outputs(); }

  // Just before each rising edge. Returns whether anything moves.
  bool watch(Port& port) {
    const auto require = [&](bool holds, const char* what) { if (!holds) fail(port.name, what); };
    require(allows_logic_paths || outputs == port.outputs(), "a handshake signal changed between the edges of its clock");
    for (Channel* channel : {(Channel*)&port.aw, (Channel*)&port.ar, &port.w, &port.b, &port.r})
      require(channel->is_steady(), "an offer changed or was withdrawn before it was taken");
    if (port.b.valid.get()) require(answerable[port.bid.get()] > 0, "a write response came before its address and data");
    if (port.b.moves()) answerable[port.bid.get()]--;
    if (port.r.valid.get()) require(!unread[port.rid.get()].empty(), "read data came for an ID that has no read under way");
    if (port.r.moves()) {
      std::deque<int>& own = unread[port.rid.get()];
      require(port.rlast.get() == (own.front() == 0), "RLAST is misplaced");
      if (own.front()-- == 0) own.pop_front();
    }
    for (AddressChannel* channel : {&port.aw, &port.ar}) {
      if (!channel->moves()) continue;
      const Request request = channel->get();
      const int beats = request.len + 1;
      require((1 << request.size) <= port.bytes, "a beat is wider than the port");
      require(request.burst == INCR || (request.burst <= WRAP && beats <= 16), "a burst has no legal kind or length");
      require(request.burst != WRAP || (beats > 1 && !(beats & request.len) && request.addr % (1 << request.size) == 0), "a wrapping burst is not aligned");
      require(request.addr >> 12 == request.address_of(request.len) >> 12, "a burst crosses a boundary of 4 KB");
      if (channel == &port.aw) writes.push_back(request);
      else unread[request.id].push_back(request.len);
    }
    if (port.w.moves()) {
      beats.push_back({bool(port.wlast.get()), port.bytes, -1});
      for (int lane = 0; lane < port.bytes; lane++)
        if (port.wstrb.bit(lane)) beats.back().lowest = std::min(beats.back().lowest, lane), beats.back().highest = lane;
    }
    for (; !writes.empty() && !beats.empty(); beats.pop_front()) {
      const Request& request = writes.front();
      const int first = request.address_of(beat) % port.bytes;
      require(beats.front().lowest >= first && beats.front().highest < first + request.bytes_of(beat), "a strobe lies outside its beat");
      require(beats.front().is_last == (beat == request.len), "WLAST is misplaced");
      if (beat++ == request.len) answerable[request.id]++, writes.pop_front(), beat = 0;
    }
    return port.aw.moves() || port.ar.moves() || port.w.moves() || port.b.moves() || port.r.moves();
  }

 private:
  struct Beat {
    bool is_last;
    int lowest, highest;
  };
  int outputs = 0, beat = 0;
  std::deque<Request> writes;
  std::deque<Beat> beats;
  // By ID.
  std::map<uint64_t, int> answerable;
  std::map<uint64_t, std::deque<int>> unread;
};

// Says in which cycles one side of a channel is willing. Its mood changes now and then, from always to seldom.
struct Willingness {
  int percent = 100;
  bool operator()(bool stalls) {
    if (!stalls) return true;
    if (below(64) == 0) percent = below(2) ? 100 : 10 + int(below(80));
    return int(below(100)) < percent;
  }
};

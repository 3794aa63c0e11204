// A target: a memory that answers in order after its service time, and knows which requests are due to it.
#pragma once
#include <unordered_map>

#include "axi_port.h"

// Initiators claim addresses while they use them. Bursts share a claim only if AXI fixes their outcome.
struct Claim {
  static constexpr int BYTES = 4;
  // Of a write: its route and ID. Reads have -1.
  int64_t writer;
  int sides, most_size, users;
};

struct Memory {
  Port port;
  Checker checker;
  Time service;
  // What came through the network, and what the initiators meant to write.
  std::unordered_map<uint64_t, uint8_t> stored, meant;
  std::unordered_map<uint64_t, Claim> claims;
  bool is_unruly = false;

  // A byte that was never written has a value all the same.
  uint8_t byte_in(const std::unordered_map<uint64_t, uint8_t>& bytes, uint64_t address) const {
    const auto found = bytes.find(address);
    return found == bytes.end() ? uint8_t(mixed(seed + address)) : found->second;
  }
  // An unruly memory stalls, and reports errors from some of its pages.
  int status_at(uint64_t address) const { return is_unruly && mixed(seed + (address >> 12)) % 8 == 0 ? SLVERR : OKAY; }

  void sample(Time now) {
    if (port.ar.moves()) reads.push_back({checked(port.ar.get(), false), now + service});
    if (port.aw.moves()) writes.push_back(checked(port.aw.get(), true));
    if (port.w.moves()) {
      words.emplace_back(port.bytes, -1);
      for (int lane = 0; lane < port.bytes; lane++)
        if (port.wstrb.bit(lane)) words.back()[lane] = port.wdata.bytes[lane];
    }
    for (; !writes.empty() && !words.empty(); words.pop_front()) {
      const uint64_t first = writes.front().address_of(written) / port.bytes * port.bytes;
      for (int lane = 0; lane < port.bytes; lane++)
        if (words.front()[lane] >= 0) claim_at(first + lane, true), stored[first + lane] = uint8_t(words.front()[lane]);
      if (written++ == writes.front().len) answers.push_back({writes.front(), now + service}), writes.pop_front(), written = 0;
    }
    holds_r = port.r.valid.get() && !port.r.moves(), holds_b = port.b.valid.get() && !port.b.moves();
    if (port.b.moves()) answers.pop_front();
    if (port.r.moves() && read++ == reads.front().request.len) reads.pop_front(), read = 0;
    // AXI lets a target wait for both before it takes either.
    has_both = (port.aw.valid.get() || !writes.empty()) && (port.w.valid.get() || !words.empty());
  }

  void drive(Time now) {
    const bool may_write = !is_unruly || seed % 2 == 0 || has_both;
    port.ar.ready.set(willing[0](is_unruly));
    port.aw.ready.set(willing[1](is_unruly) && may_write);
    port.w.ready.set(willing[2](is_unruly) && may_write);
    if (!holds_b) port.b.valid.set(!answers.empty() && answers.front().due <= now && willing[3](is_unruly));
    if (port.b.valid.get()) port.bid.set(answers.front().request.id), port.bresp.set(status_at(answers.front().request.addr));
    if (holds_r) return;
    port.r.valid.set(!reads.empty() && reads.front().due <= now && willing[4](is_unruly));
    if (!port.r.valid.get()) return;
    const Request& request = reads.front().request;
    const uint64_t address = request.address_of(read);
    for (int lane = 0; is_unruly && lane < port.bytes; lane++) port.rdata.bytes[lane] = uint8_t(random_bits());
    for (int place = 0; place < request.bytes_of(read); place++) port.rdata.bytes[(address + place) % port.bytes] = byte_in(stored, address + place);
    port.rid.set(request.id), port.rresp.set(status_at(address)), port.rlast.set(read == request.len);
  }

 private:
  struct Job {
    Request request;
    Time due;
  };
  uint64_t seed = random_bits();
  std::deque<Job> reads, answers;
  std::deque<Request> writes;
  // A byte without a strobe is -1.
  std::deque<std::vector<int>> words;
  int read = 0, written = 0;
  bool holds_r = false, holds_b = false, has_both = false;
  Willingness willing[5];

  const Claim& claim_at(uint64_t address, bool is_write) const {
    const auto found = claims.find(address / Claim::BYTES);
    if (found == claims.end() || (found->second.writer >= 0) != is_write) fail(port.name, "no initiator asked for address " + std::to_string(address));
    return found->second;
  }
  Request checked(const Request& request, bool is_write) const {
    const Claim& claim = claim_at(request.addr, is_write);
    if (request.sides != claim.sides) fail(port.name, "the side signals are not the initiator's");
    if (request.size > claim.most_size) fail(port.name, "a narrow beat has grown");
    if (request.lock) fail(port.name, "an exclusive access came through");
    return request;
  }
};

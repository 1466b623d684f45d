// A hash table keyed by whole sequences of words, behind the cache, the nodes and the relations' states.
//
// Keys are compared in full, since a hash alone would make a count only probably right. Records never move,
// so a `Ref` is a small exact name for its key. The table is cut into shards: each grows in a short pause,
// and threads seldom wait for each other.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>
#include <memory>
#include <new>
#include <thread>

#include "mddg/native/types.hpp"

namespace mddg {

inline uint64_t mix(uint64_t a, uint64_t b) {
  const __uint128_t product = static_cast<__uint128_t>(a ^ 0x9e3779b97f4a7c15) * (b ^ 0xd1b54a32d192ed03);
  return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

inline uint64_t hash_of(Words key) {
  uint64_t hash = key.size();
  size_t k = 0;
  for (uint64_t pair[2]; k + 4 <= key.size(); k += 4) {
    std::memcpy(pair, &key[k], sizeof pair);
    hash = mix(hash ^ pair[0], pair[1]);
  }
  uint64_t rest[2] = {0, 0};
  for (size_t j = 0; k + j < key.size(); ++j) rest[j >> 1] |= uint64_t{key[k + j]} << (j & 1) * 32;
  return mix(mix(hash ^ rest[0], rest[1]), 0);
}

class Interner {
 public:
  using Ref = uint32_t;  // never below 16, which leaves small numbers free for other meanings

  static constexpr size_t kMostAtOnce = 512;  // keys, for `intern_all`

  // Call before a second thread uses the table.
  void share() { shared_ = true; }

  // Calls `use(payload)` on the record of `key`, under its lock, if there is one.
  template <class Use>
  bool find(Words key, uint64_t hash, Use use) {
    Shard& shard = shards_[hash % kShards];
    const Guard guard(shard, shared_);
    const uint32_t place = shard.slots.empty() ? 0 : shard.probe(key, hash >> 32).place;
    if (place) use(shard.record(place) + 1 + key.size());
    return place;
  }

  // Finds or adds the record of `key`, and calls `use(payload)` under its lock. A new payload is zero.
  template <class Use>
  Ref insert(Words key, uint64_t hash, size_t payload_size, Use use) {
    Shard& shard = shards_[hash % kShards];
    const Guard guard(shard, shared_);
    const uint32_t place = shard.insert(key, hash >> 32, payload_size);
    shard.renew_hint();
    use(shard.record(place) + 1 + key.size());
    return place * kShards + hash % kShards;
  }
  Ref intern(Words key, size_t payload_size = 0) {
    return insert(key, hash_of(key), payload_size, [](uint32_t*) {});
  }

  // Interns the key `key_of(k)`, whose hash is `hashes[k]`, and calls `use(k, ref)`, for each k. Each shard
  // is locked once, since passing a lock between threads costs more than an insertion.
  template <class KeyOf, class Use>
  void intern_all(std::span<const uint64_t> hashes, size_t payload_size, KeyOf key_of, Use use) {
    assert(hashes.size() <= kMostAtOnce);
    uint16_t members[kShards][kMostAtOnce], count[kShards] = {};
    for (uint16_t k = 0; k < hashes.size(); ++k)
      members[hashes[k] % kShards][count[hashes[k] % kShards]++] = k;
    for (uint32_t turn = 0; turn < kShards && !hashes.empty(); ++turn) {
      const uint32_t own = (hashes[0] + turn) % kShards;
      if (!count[own]) continue;
      const Guard guard(shards_[own], shared_);
      for (uint16_t k : std::span(members[own], count[own]))
        use(k, shards_[own].insert(key_of(k), hashes[k] >> 32, payload_size) * kShards + own);
      shards_[own].renew_hint();
    }
  }

  void prefetch(uint64_t hash) const {
    const Shard& shard = shards_[hash % kShards];
    const size_t slot = hash >> 32 & shard.hint_mask.load(std::memory_order_relaxed);
    const uintptr_t address = shard.hint_slots.load(std::memory_order_relaxed) + slot * sizeof(Slot);
    __builtin_prefetch(reinterpret_cast<const void*>(address));
  }

  void prefetch_record(Ref ref) const { __builtin_prefetch(shards_[ref % kShards].record(ref / kShards)); }

  Words key(Ref ref) const {
    const uint32_t* record = shards_[ref % kShards].record(ref / kShards);
    return {record + 1, record[0]};
  }
  uint32_t* payload(Ref ref) {
    uint32_t* record = shards_[ref % kShards].record(ref / kShards);
    return record + 1 + record[0];
  }

  // Drops the records whose payload `keep` rejects. Every `Ref` is void afterwards.
  // `pause` is called before each shard, under no lock, and may throw.
  template <class Keep, class Pause>
  void retain(size_t payload_size, Keep keep, Pause pause) {
    for (Shard& shard : shards_) {
      pause();
      const Guard guard(shard, shared_);
      Table kept;
      for (const Slot& slot : shard.slots) {
        uint32_t* record = slot.place ? shard.record(slot.place) : nullptr;
        if (!record || !keep(record + 1 + record[0])) continue;
        const uint32_t place = kept.insert({record + 1, record[0]}, slot.hash, payload_size);
        std::copy_n(record + 1 + record[0], payload_size, kept.record(place) + 1 + record[0]);
      }
      static_cast<Table&>(shard) = std::move(kept);
    }
  }
  void clear() {
    for (Shard& shard : shards_) {
      const Guard guard(shard, shared_);
      static_cast<Table&>(shard) = Table();
    }
  }

  size_t size() {
    return sum([](const Table& table) { return table.count; });
  }
  size_t words() {
    return sum([](const Table& table) { return 2 * table.used; });
  }
  size_t bytes() {
    return sum([](const Table& table) { return 8 * (table.used + table.slots.size()); });
  }

 private:
  static constexpr uint32_t kShards = 16;

  struct Slot {
    uint32_t hash = 0, place = 0;
  };

  // A record is its key's length, its key and its payload. Places count pairs of words, and chunk k holds
  // those from 2^k to 2^(k+1).
  struct Table {
    std::vector<Slot> slots;
    std::array<std::unique_ptr<uint32_t[]>, 28> chunks;
    alignas(64) size_t count = 0;  // these change often, and so keep off the lines that all threads read
    size_t used = 0, next = 128;

    uint32_t* record(uint32_t place) const {
      const int k = std::bit_width(place) - 1;
      return &chunks[k][2 * (place - (size_t{1} << k))];
    }
    Slot& probe(Words key, uint32_t hash) {
      for (size_t k = hash;; ++k) {
        Slot& slot = slots[k & (slots.size() - 1)];
        if (!slot.place) return slot;
        if (slot.hash != hash) continue;
        const uint32_t* found = record(slot.place);
        if (found[0] == key.size() && std::equal(key.begin(), key.end(), found + 1)) return slot;
      }
    }
    uint32_t insert(Words key, uint32_t hash, size_t payload_size) {
      if (3 * count >= 2 * slots.size()) grow();
      Slot& slot = probe(key, hash);
      if (slot.place) return slot.place;
      slot = {hash, allocate((key.size() + payload_size + 2) / 2)};
      ++count;
      uint32_t* fresh = record(slot.place);
      fresh[0] = static_cast<uint32_t>(key.size());
      std::fill_n(std::copy(key.begin(), key.end(), fresh + 1), payload_size, 0);
      return slot.place;
    }
    uint32_t allocate(size_t pairs) {
      while (next + pairs > 2 * std::bit_floor(next)) next = 2 * std::bit_floor(next);
      const size_t k = std::bit_width(next) - 1;
      if (k >= chunks.size()) throw std::bad_alloc();
      if (!chunks[k]) chunks[k].reset(new uint32_t[size_t{2} << k]);
      used += pairs;
      next += pairs;
      return static_cast<uint32_t>(next - pairs);
    }
    void grow() {
      std::vector<Slot> larger(std::max<size_t>(16, 2 * slots.size()));
      for (const Slot& slot : slots) {
        if (!slot.place) continue;
        size_t k = slot.hash;
        while (larger[k & (larger.size() - 1)].place) ++k;
        larger[k & (larger.size() - 1)] = slot;
      }
      slots = std::move(larger);
    }
  };

  struct alignas(64) Shard : Table {
    alignas(64) std::atomic<bool> locked{false};
    // Where the slots were of late. `prefetch` reads this without the lock, as a stale address does no harm.
    alignas(64) std::atomic<uintptr_t> hint_slots{0};
    std::atomic<size_t> hint_mask{0};

    void renew_hint() {
      const auto address = reinterpret_cast<uintptr_t>(slots.data());
      if (address == hint_slots.load(std::memory_order_relaxed)) return;
      hint_slots.store(address, std::memory_order_relaxed);
      hint_mask.store(slots.size() - 1, std::memory_order_relaxed);
    }
  };

  class Guard {
   public:
    Guard(Shard& shard, bool shared) : lock_(shared ? &shard.locked : nullptr) {
      for (int spins = 0; lock_ && lock_->exchange(true, std::memory_order_acquire);) {
        while (lock_->load(std::memory_order_relaxed)) {
          if (++spins > 2000) std::this_thread::yield();
        }
      }
    }
    ~Guard() {
      if (lock_) lock_->store(false, std::memory_order_release);
    }

   private:
    std::atomic<bool>* lock_;
  };

  template <class Measure>
  size_t sum(Measure measure) {
    size_t total = 0;
    for (Shard& shard : shards_) {
      const Guard guard(shard, shared_);
      total += measure(shard);
    }
    return total;
  }

  std::array<Shard, kShards> shards_;
  bool shared_ = false;
};

}  // namespace mddg

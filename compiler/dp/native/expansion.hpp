// The way down: from the states of a layer to its moves, and to the distinct states of its children.
#pragma once

#include "compiler/dp/native/layers.hpp"
#include "mddg/native/tuple_table.hpp"

namespace mddg::compiler::dp {

using Flags = std::vector<bool>;

class Expansion {
 public:
  // A state that `is_needless` gets no moves. That list is empty if there is no such state.
  Expansion(const Layers& layers, const Layer& layer, TupleSet states, Flags is_needless,
            const Domains& domains, Ticker& ticker);

  bool is_finished() const { return next_ == sources_.size(); }
  // Expands some more states, on up to `threads` threads. Returns the number of moves that it tried.
  size_t advance(uint32_t threads);
  double share_done() const { return is_finished() ? 1 : double(next_) / sources_.size(); }
  size_t bytes() const;

  // The moves of a source are those from `first_move[source]` up to `first_move[source + 1]`, by rising
  // value. Each is a row of `moves`: its value, and then the number of its state in each child.
  Key first_move{0}, moves;
  std::vector<TupleSet> children;

  // Each state is a source, unless many differ only in the interval of values that they allow. Those are then
  // one source, expanded once over all their values, and each state is a `Slice` of it.
  struct Slice {
    uint32_t source;
    Interval values;
  };
  std::vector<Slice> slices;

 private:
  struct alignas(64) Batch {
    uint32_t begin, end;  // sources
    size_t tried;
    Moves moves;
  };

  void unpack(const Word* key, std::vector<Word>& state) const;
  bool is_needless(uint32_t source) const { return !is_needless_.empty() && is_needless_[source]; }
  Interval narrowed(Interval values, std::span<const Layer::Step> steps, const Word* state) const;
  bool has_long_intervals() const;
  void share_sources(Ticker& ticker);
  void make_moves(Batch& batch) const;
  void record(const Batch& batch);

  const Layers& layers_;
  const Layer& layer_;
  const Domains& domains_;
  TupleSet sources_;
  Flags is_needless_;
  std::vector<Interval> hulls_;  // of the slices of each source
  uint32_t next_ = 0;
  double moves_per_source_;
  std::vector<Word> keys_;
  std::vector<uint64_t> hashes_;
};

}  // namespace mddg::compiler::dp

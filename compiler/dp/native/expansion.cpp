#include "compiler/dp/native/expansion.hpp"

#include "mddg/native/threads.hpp"

namespace mddg::compiler::dp {
namespace {

// Words of moves in a batch: few enough to stay in the cache, and more where they pass between threads.
constexpr size_t kBatch = 4096, kBatchOfThread = 1 << 14;
// A thread is started for at least this many words, and at most this many batches.
constexpr size_t kLeastOfThread = 1 << 17, kBatchesOfThread = 32;
// On a shorter domain, trying every value costs less than narrowing it.
constexpr uint32_t kLongDomain = 6;
// Slices pay once they would save this many times their own number in moves.
constexpr size_t kMovesPerSlice = 24;
// So many states are enough to tell the mean length of their intervals.
constexpr uint32_t kSample = 1000;

}  // namespace

Expansion::Expansion(const Layers& layers, const Layer& layer, TupleSet states, Flags is_needless,
                     const Domains& domains, Ticker& ticker)
    : layers_(layers),
      layer_(layer),
      domains_(domains),
      sources_(std::move(states)),
      is_needless_(std::move(is_needless)),
      moves_per_source_(domains.size(layer.var)) {
  sources_.stop_adding();
  for (uint32_t child : layer.children)
    children.emplace_back(layers.all[child].key.size(), layer.children.size() == 1 ? sources_.size() : 0);
  if (!layer.bounds.empty() && domains.size(layer.var) > kMovesPerSlice && has_long_intervals())
    share_sources(ticker);
}

void Expansion::unpack(const Word* key, std::vector<Word>& state) const {
  for (const Layer::KeyWord& own : layer_.key) state[own.word] = *key++;
}

Interval Expansion::narrowed(Interval values, std::span<const Layer::Step> steps, const Word* state) const {
  for (const auto& [constraint, k] : steps) constraint->narrow(k, state, values);
  return values;
}

bool Expansion::has_long_intervals() const {
  std::vector<Word> state(layer_.width);
  const Interval whole{domains_.first(layer_.var), domains_.last(layer_.var) + 1};
  size_t moves = 0, states = 0;
  for (size_t s = 0; s < sources_.size(); s += 1 + sources_.size() / kSample, ++states) {
    unpack(sources_[s], state);
    moves += narrowed(whole, layer_.bounds, state.data()).size();
  }
  return moves > kMovesPerSlice * states;
}

void Expansion::share_sources(Ticker& ticker) {
  TupleSet shared(layer_.key.size());
  std::vector<Word> state(layer_.width), key(layer_.key.size());
  const Interval whole{domains_.first(layer_.var), domains_.last(layer_.var) + 1};
  size_t apart = 0, together = 0;
  for (uint32_t s = 0; s < sources_.size(); ++s) {
    unpack(sources_[s], state);
    const Interval values = is_needless(s) ? Interval{} : narrowed(whole, layer_.bounds, state.data());
    for (const Layer::Step& bound : layer_.bounds) bound.constraint->interval_field()->set(state.data(), 0);
    for (size_t w = 0; w < key.size(); ++w) key[w] = state[layer_.key[w].word];
    const uint32_t source = shared.insert(key.data());
    if (source == hulls_.size()) hulls_.push_back({kNone, 0});
    if (values.size())
      hulls_[source] = {std::min(hulls_[source].begin, values.begin),
                        std::max(hulls_[source].end, values.end)};
    slices.push_back({source, values});
    apart += values.size();
    ticker.spend(10);
  }
  for (const Interval& hull : hulls_) together += hull.size();
  if (apart > 2 * together + kMovesPerSlice * slices.size()) {
    sources_ = std::move(shared), is_needless_ = {};
  } else {
    slices = {}, hulls_ = {};
  }
}

void Expansion::make_moves(Batch& batch) const {
  const Var x = layer_.var;
  const bool is_long = domains_.size(x) > kLongDomain;
  const Interval whole{domains_.first(x), domains_.last(x) + 1};
  const Word* domain = domains_.domain(x).data();
  std::vector<Word> state(layer_.width);
  Moves& own = batch.moves;
  own.clear(layer_.width);
  for (uint32_t source = batch.begin; source < batch.end; ++source) {
    if (is_needless(source)) continue;
    unpack(sources_[source], state);
    Interval values = whole;
    if (is_long) {
      values = hulls_.empty() ? narrowed(whole, layer_.bounds, state.data()) : hulls_[source];
      values = narrowed(values, layer_.steps, state.data());
    }
    own.reserve(values.size());
    const Word removed = layer_.removed ? layer_.removed->get(state.data()) : 0;
    for (Val a{values.begin}; a < values.end; ++a) {
      if ((domain[a >> 6] & ~removed) & bit(a)) own.add(source, state.data(), a);
    }
  }
  batch.tried = own.size();
  if (!is_long) {
    for (const auto& [constraint, k] : layer_.bounds) constraint->step(k, own);
  }
  for (const auto& [constraint, k] : layer_.steps) constraint->step(k, own);
}

void Expansion::record(const Batch& batch) {
  constexpr size_t kAhead = 12;  // how long before a look-up its slot is fetched
  const Moves& own = batch.moves;
  const size_t stride = 1 + children.size(), before = moves.size(), count = own.size();
  if (before / stride + count >= kNone / 2) throw std::bad_alloc();
  moves.resize(before + stride * count);
  uint32_t* rows = moves.data() + before;
  first_move.resize(batch.end + 1);
  for (size_t m = 0; m < count; ++m) rows[stride * m] = own.value(m), ++first_move[own.source(m) + 1];
  for (uint32_t source = batch.begin; source < batch.end; ++source)
    first_move[source + 1] += first_move[source];

  for (size_t c = 0; c < children.size(); ++c) {
    const std::vector<Layer::KeyWord>& key = layers_.all[layer_.children[c]].key;
    TupleSet& states = children[c];
    keys_.resize(count * key.size()), hashes_.resize(count);
    for (size_t m = 0; m < count; ++m) {
      for (size_t w = 0; w < key.size(); ++w)
        keys_[m * key.size() + w] = own.state(m)[key[w].word] & key[w].mask;
      hashes_[m] = states.hash_of(&keys_[m * key.size()]);
    }
    for (size_t m = 0; m < count; ++m) {
      if (m + kAhead < count) states.prefetch(hashes_[m + kAhead]);
      rows[stride * m + 1 + c] = states.insert(&keys_[m * key.size()], hashes_[m]);
    }
  }
}

// Any thread makes moves, and this one records them, so the states get the same numbers as with one thread.
size_t Expansion::advance(uint32_t threads) {
  const double words_per_source = (1 + moves_per_source_) * layer_.width;
  const size_t first = next_, left = sources_.size() - first;
  const size_t workers = std::clamp<size_t>(left * words_per_source / kLeastOfThread, 1, threads);
  const size_t per_batch = 1 + (workers > 1 ? kBatchOfThread : kBatch) / words_per_source;
  const size_t count =
      std::min(workers > 1 ? workers * kBatchesOfThread : 1, (left + per_batch - 1) / per_batch);
  const size_t slots = 3 * workers - 2;
  thread_local std::vector<Batch> kept;  // for their memory
  if (kept.size() < slots) kept.resize(slots);
  const std::span<Batch> batches(kept);
  size_t tried = 0;
  auto prepare = [&](size_t k, size_t slot) {
    batches[slot].begin = static_cast<uint32_t>(first + k * per_batch);
    batches[slot].end = static_cast<uint32_t>(first + std::min((k + 1) * per_batch, left));
    make_moves(batches[slot]);
  };
  in_pipeline(workers, slots, count, prepare, [&](size_t slot) {
    record(batches[slot]);
    tried += batches[slot].tried, next_ = batches[slot].end;
  });
  // Narrowing may leave far fewer moves than there are values. The batches grow to suit, but slowly.
  moves_per_source_ = std::max(double(tried) / (count * per_batch), moves_per_source_ / 2);
  if (is_finished())
    sources_ = TupleSet(1), next_ = 0, is_needless_ = {}, hulls_ = {}, keys_ = {}, hashes_ = {};
  return tried;
}

size_t Expansion::bytes() const {
  size_t total = sizeof(uint32_t) * (first_move.size() + moves.size()) + sizeof(Slice) * slices.size() +
                 sources_.bytes();
  for (const TupleSet& states : children) total += states.bytes();
  return total;
}

}  // namespace mddg::compiler::dp

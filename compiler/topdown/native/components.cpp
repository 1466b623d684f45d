#include "compiler/topdown/native/components.hpp"

namespace mddg::compiler {
namespace {

uint8_t* put_number(uint8_t* out, uint32_t number) {
  for (; number >= 128; number >>= 7) *out++ = static_cast<uint8_t>(number | 128);
  *out++ = static_cast<uint8_t>(number);
  return out;
}

// A long domain is written as its ends, and as bits only if it has gaps.
uint8_t* put_domain(uint8_t* out, const Domains& domains, Var x) {
  static_assert(std::endian::native == std::endian::little);
  if (domains.capacity(x) <= 64) {
    std::memcpy(out, domains.domain(x).data(), 8);
    return out + (domains.capacity(x) + 7) / 8;
  }
  const uint32_t first = domains.first(x), extent = domains.last(x) - first + 1;
  const bool has_gaps = extent > domains.size(x);
  out = put_number(put_number(out, first), 2 * extent + has_gaps);
  const auto bytes = reinterpret_cast<const uint8_t*>(domains.domain(x).data());
  return has_gaps ? std::copy(bytes + first / 8, bytes + domains.last(x) / 8 + 1, out) : out;
}

}  // namespace

Splitter::Splitter(const Layout& layout, Solver& solver)
    : layout_(layout),
      solver_(solver),
      domains_(solver.domains()),
      items_(layout.items().data()),
      root_size_(layout.root_sizes().data()),
      live_(layout.items().size()),
      leader_(domains_.variable_count()),
      is_joined_(domains_.variable_count()),
      part_of_(domains_.variable_count()) {}

void Splitter::begin() {
  live_end_ = live_.data();
  parts_.fixed.clear();
  parts_.free.clear();
  parts_.components.clear();
  open_variables_.clear();
  residuals_.clear();
  work_ = 10;
}

// Notes what is left of an item. Returns the item to visit next: a block that stays closed is skipped whole.
[[gnu::always_inline]] inline ItemId Splitter::visit(ItemId id) {
  const Item& item = items_[id];
  ++work_;
  switch (item.kind) {
    case Item::kVariable: {
      const Var x = item.x();
      if (domains_.is_fixed(x)) {
        parts_.fixed.push_back(x);
        break;
      }
      leader_[x] = x;
      is_joined_[x] = false;
      open_variables_.push_back(x);
      *live_end_++ = {id, x, domains_.size(x) == root_size_[x] ? kBare : kDomain};
      break;
    }
    case Item::kPair:
    case Item::kBinary: {
      if (domains_.is_fixed(item.x()) || domains_.is_fixed(item.y())) break;
      const Var x = find(item.x()), y = find(item.y());
      // Universality is only worth testing where it would cut the component.
      if (x != y) {
        if (item.kind == Item::kBinary && solver_.is_universal_binary(item.id)) break;
        leader_[y] = x;
        is_joined_[x] = true;
      }
      *live_end_++ = {id, item.x(), kInDomains};
      break;
    }
    case Item::kClause:
      visit_clause(id, item);
      break;
    case Item::kPropagator:
      visit_propagator(id, item);
      break;
    case Item::kBlock: {
      const std::span<const Var> context = layout_.context(item);
      for (Var x : context) {
        if (domains_.size(x) != root_size_[x]) return id + 1;
      }
      join(context);
      *live_end_++ = {id, context[0], kBare};
      return item.id;
    }
  }
  return id + 1;
}

inline void Splitter::visit_clause(ItemId id, const Item& item) {
  const std::span<const ClauseLiteral> clause = layout_.clause(item);
  for (const ClauseLiteral& literal : clause) {
    if (literal.is_true(domains_)) return;
  }
  work_ += clause.size();
  Var leader = kNoVar;
  bool is_shortened = false;
  for (const ClauseLiteral& literal : clause) {
    if (literal.is_false(domains_)) {
      is_shortened = true;
    } else if (leader == kNoVar) {
      leader = find(literal.var);
      live_end_->var = literal.var;
    } else {
      leader_[find(literal.var)] = leader;
    }
  }
  assert(leader != kNoVar);  // or propagation would have failed
  is_joined_[leader] = true;
  live_end_->item = id;
  live_end_++->key = is_shortened ? kBare : kInDomains;
}

void Splitter::visit_propagator(ItemId id, const Item& item) {
  const uint32_t place = static_cast<uint32_t>(residuals_.size());
  residuals_.push_back(0);
  linked_.clear();
  if (layout_.removes_universal()) {
    solver_.propagator(item.a).residual(domains_, linked_, residuals_);
  } else {
    link(solver_, item.id, false, linked_, residuals_);
  }
  residuals_[place] = static_cast<uint32_t>(residuals_.size()) - place - 1;
  work_ += 3 + linked_.size();
  if (linked_.empty()) return;
  join(linked_);
  *live_end_++ = {id, linked_[0], residuals_[place] ? place : kInDomains};
}

inline void Splitter::join(std::span<const Var> variables) {
  const Var leader = find(variables[0]);
  for (Var x : variables.subspan(1)) leader_[find(x)] = leader;
  is_joined_[leader] = true;
}

const Splitter::Parts& Splitter::split(const Component& parent) {
  begin();
  for (ItemId id : items(parent)) {
    const ItemId next = visit(id);
    if (items_[id].kind == Item::kBlock) visit_range(next, items_[id].id);
  }
  return finish();
}

bool Splitter::is_intact(const Component& component) {
  const Mark before = mark();
  const Parts& parts = split(component);
  const bool is_same = parts.fixed.empty() && parts.free.empty() && parts.components.size() == 1 &&
                       std::ranges::equal(key(parts.components[0]), key(component));
  release(before);
  return is_same;
}

// No constraint that is left links two parts, which is what makes their AND node decomposable.
bool Splitter::are_parts_independent() {
  Key unused;
  return std::all_of(live_.data(), live_end_, [&](const Live& live) {
    layout_.find_linked(solver_, items_[live.item], linked_, unused);
    return std::ranges::all_of(
        linked_, [&](Var x) { return part_of_[x] != kNone && part_of_[x] == part_of_[live.var]; });
  });
}

const Splitter::Parts& Splitter::split_root() {
  begin();
  visit_range(0, static_cast<ItemId>(layout_.items().size()));
  return finish();
}

const Splitter::Parts& Splitter::finish() {
  // Parts are numbered in the order of their first variables, which makes the children of an AND canonical.
  for (Var x : open_variables_) part_of_[x] = kNone;
  uint32_t count = 0;
  for (Var x : open_variables_) {
    const Var leader = find(x);
    if (!is_joined_[leader]) {
      parts_.free.push_back(x);
      work_ += domains_.size(x) / 128 * 32;  // for the node that lists a long domain
      continue;
    }
    if (part_of_[leader] == kNone) part_of_[leader] = count++;
    part_of_[x] = part_of_[leader];
  }

  assert(are_parts_independent());

  // The items of a part come in long runs, since the layout keeps subtrees together.
  runs_.clear();
  first_run_.assign(count, kNone);
  for (const Live* end = live_end_; end != live_.data();) {
    const uint32_t part = part_of_[end[-1].var];
    const Live* begin = end - 1;
    while (begin != live_.data() && part_of_[begin[-1].var] == part) --begin;
    if (part != kNone) runs_.push_back({begin, end, std::exchange(first_run_[part], runs_.size())});
    end = begin;
  }
  const size_t live = live_end_ - live_.data();
  const size_t most_words = 4 + 4 * live + 2 * residuals_.size() + 2 * domains_.words().size();
  if (item_stack_.size() < top_.items + live) item_stack_.resize(top_.items + live);
  if (variable_stack_.size() < top_.variables + live) variable_stack_.resize(top_.variables + live);
  if (key_stack_.size() < top_.key_words + most_words) key_stack_.resize(top_.key_words + most_words);
  for (uint32_t run : first_run_) emit(run);
  solver_.ticker().spend(work_);
  return parts_;
}

// Pushes the items, variables and key of the component that begins with `run`. The key names an item by twice
// its distance from the one before, plus one if a domain or a residual follows.
void Splitter::emit(uint32_t run) {
  ItemId* const first_item = item_stack_.data() + top_.items;
  uint8_t* const first_byte = reinterpret_cast<uint8_t*>(key_stack_.data() + top_.key_words);
  Var* const first_variable = variable_stack_.data() + top_.variables;
  ItemId* items = first_item;
  Var* variables = first_variable;
  uint8_t* out = first_byte;
  for (ItemId last = kNone; run != kNone; run = runs_[run].next) {
    for (const Live entry : std::span(runs_[run].begin, runs_[run].end)) {
      *items++ = entry.item;
      if (entry.key == kInDomains) continue;
      *variables = entry.var;
      variables += items_[entry.item].kind == Item::kVariable;
      out = put_number(out, 2 * (entry.item - std::exchange(last, entry.item)) + (entry.key != kBare));
      if (entry.key == kBare) continue;
      if (entry.key == kDomain) {
        out = put_domain(out, domains_, entry.var);
      } else {
        const uint32_t* residual = &residuals_[entry.key];
        out = put_number(out, *residual);
        for (uint32_t word : Words(residual + 1, *residual))
          out = std::copy_n(reinterpret_cast<uint8_t*>(&word), 4, out);
      }
    }
  }
  std::memset(out, 0, 4);
  Component component{top_.items,
                      top_.variables,
                      top_.key_words,
                      static_cast<uint32_t>(items - first_item),
                      static_cast<uint32_t>(variables - first_variable),
                      static_cast<uint32_t>(out - first_byte + 3) / 4,
                      0};
  component.hash = hash_of(key(component));
  top_.items += component.item_count;
  top_.variables += component.variable_count;
  top_.key_words += component.key_length;
  parts_.components.push_back(component);
}

}  // namespace mddg::compiler

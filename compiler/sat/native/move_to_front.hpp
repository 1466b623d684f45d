// An order in which to decide variables: those of the latest conflict first (Biere and Fröhlich, "Evaluating
// CDCL variable scoring schemes", 2015). Unlike a heap, it costs nothing much to go through again and again.
#pragma once

#include "mddg/native/types.hpp"

namespace mddg::compiler {

class MoveToFront {
 public:
  explicit MoveToFront(uint32_t variables) : links_(variables) {}

  // Greater for a variable nearer the front, and 0 for one that is not in the queue.
  uint64_t stamp(Var x) const { return links_[x].stamp; }

  void bump(Var x) {
    Link& link = links_[x];
    if (x != front_) {
      if (link.ahead != kNoVar) links_[link.ahead].behind = link.behind;
      if (link.behind != kNoVar) links_[link.behind].ahead = link.ahead;
      if (front_ != kNoVar) links_[front_].ahead = x;
      link = {kNoVar, front_, ++clock_};
    }
    cursor_ = front_ = x;
  }

  void rewind() { cursor_ = front_; }
  // Call for each variable that loses its value.
  void reopen(Var x) {
    if (stamp(x) > (cursor_ == kNoVar ? 0 : stamp(cursor_))) cursor_ = x;
  }

  template <class IsOpen>
  Var first_open(IsOpen is_open) {
    while (cursor_ != kNoVar && !is_open(cursor_)) cursor_ = links_[cursor_].behind;
    return cursor_;
  }

 private:
  struct Link {
    Var ahead = kNoVar, behind = kNoVar;
    uint64_t stamp = 0;
  };

  std::vector<Link> links_;
  Var front_ = kNoVar, cursor_ = kNoVar;  // all the variables ahead of the cursor have values
  uint64_t clock_ = 0;
};

}  // namespace mddg::compiler

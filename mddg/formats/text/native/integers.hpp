// Lists of integers in text, which are most of a large CNF or table.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace mddg::formats {

// The words of `text`, unless one is not an integer whose magnitude is below `limit`, at most 10^18.
// A `mark`, which is ASCII, is a word even with no blanks around it, and gives `limit` itself.
std::optional<std::vector<int64_t>> parse_integers(std::string_view text, int64_t limit,
                                                   std::optional<uint8_t> mark);

}  // namespace mddg::formats

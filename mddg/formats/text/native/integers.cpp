#include "mddg/formats/text/native/integers.hpp"

namespace mddg::formats {
namespace {

bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Exact for a text that parses, so that the numbers are never moved.
size_t word_count(std::string_view text, std::optional<uint8_t> mark) {
  const int sign = mark ? *mark : 256;
  size_t count = !text.empty() && (is_digit(text[0]) || text[0] == sign);
  for (size_t at = 1; at < text.size(); ++at)
    count += (is_digit(text[at]) & !is_digit(text[at - 1])) | (text[at] == sign);
  return count;
}

}  // namespace

std::optional<std::vector<int64_t>> parse_integers(std::string_view text, int64_t limit,
                                                   std::optional<uint8_t> mark) {
  std::vector<int64_t> numbers;
  numbers.reserve(word_count(text, mark));
  for (auto at = text.begin(); at != text.end();) {
    if (is_blank(*at) || *at == mark) {
      if (*at++ == mark) numbers.push_back(limit);
      continue;
    }
    const bool is_negative = *at == '-';
    at += is_negative;
    const auto first = at;
    uint64_t magnitude = 0;
    for (; at != text.end() && is_digit(*at); ++at) {
      magnitude = 10 * magnitude + uint64_t(*at - '0');
      if (magnitude >= uint64_t(limit)) return std::nullopt;
    }
    if (at == first || (at != text.end() && !is_blank(*at) && *at != mark)) return std::nullopt;
    numbers.push_back(is_negative ? -int64_t(magnitude) : int64_t(magnitude));
  }
  return numbers;
}

}  // namespace mddg::formats

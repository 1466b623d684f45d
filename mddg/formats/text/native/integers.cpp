#include "mddg/formats/text/native/integers.hpp"

namespace mddg::formats {
namespace {

bool is_blank(uint8_t c) { return c == ' ' || uint8_t(c - '\t') <= '\r' - '\t'; }
bool is_digit(uint8_t c) { return uint8_t(c - '0') < 10; }

// The runs of digits and the marks. It has no branch, so that it is vectorised.
size_t word_count(std::string_view text, char mark) {
  size_t count = !text.empty() && (is_digit(text[0]) || text[0] == mark);
  for (size_t at = 1; at < text.size(); ++at)
    count += uint8_t((uint8_t{is_digit(text[at])} & !is_digit(text[at - 1])) | (text[at] == mark));
  return count;
}

}  // namespace

std::optional<std::vector<int64_t>> parse_integers(std::string_view text, int64_t limit,
                                                   std::optional<uint8_t> given_mark) {
  const int mark = given_mark ? *given_mark : 256;
  std::vector<int64_t> numbers;
  numbers.reserve(word_count(text, given_mark.value_or(0)));
  for (auto at = text.begin(), end = text.end(); at != end;) {
    if (*at == mark) {
      numbers.push_back(limit);
      ++at;
    } else if (is_blank(*at)) {
      ++at;
    } else {
      const bool is_negative = *at == '-';
      const auto first = at += is_negative;
      uint64_t magnitude = 0;
      for (; at != end && is_digit(*at); ++at) {
        magnitude = 10 * magnitude + uint64_t(*at - '0');
        if (magnitude >= uint64_t(limit)) return std::nullopt;
      }
      if (at == first) return std::nullopt;
      numbers.push_back(is_negative ? -int64_t(magnitude) : int64_t(magnitude));
      if (at != end && *at != mark && !is_blank(*at++)) return std::nullopt;
    }
  }
  return numbers;
}

}  // namespace mddg::formats

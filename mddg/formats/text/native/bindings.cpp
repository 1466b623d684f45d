#include "mddg/native/bindings.hpp"

#include <nanobind/stl/optional.h>

#include "mddg/formats/text/native/integers.hpp"

namespace mddg {

void bind_text(nb::module_ module) {
  module.def(
      "parse_integers",
      [](nb::bytes text, int64_t limit, std::optional<uint8_t> mark) -> std::optional<ArrayOut<int64_t>> {
        const std::string_view words(text.c_str(), text.size());
        auto numbers = without_gil([&] { return formats::parse_integers(words, limit, mark); });
        if (!numbers) return std::nullopt;
        return to_array(std::move(*numbers));
      },
      nb::arg("text"), nb::arg("limit"), nb::arg("mark") = nb::none());
}

}  // namespace mddg

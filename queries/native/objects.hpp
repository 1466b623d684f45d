// The part of the bindings that works on Python's objects, and so holds the GIL: semirings of Python
// integers, for what outgrows the machine's, and the making of results.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/typing.h>

#include <stdexcept>

#include "queries/native/totals.hpp"

namespace mddg::queries {

// Containers, with the types that the stubs give them.
template <class T>
using List = nb::typed<nb::list, T>;
using Objects = List<nb::any>;
using Tuple = nb::typed<nb::tuple, nb::any, nb::ellipsis>;
using ByName = nb::typed<nb::dict, nb::str, nb::any>;

// Takes the result of a call to Python. Arithmetic on long numbers is slow, so it also looks for Ctrl-C.
inline nb::object checked(PyObject* result) {
  nb::object owned = nb::steal(result);
  if (!result || PyErr_CheckSignals()) throw nb::python_error();
  return owned;
}

// Zero is no object. One is told by identity, so that a product by it shares the other factor's memory.
struct BigCount {
  nb::object number;
  static BigCount of(nb::handle item) {
    return PyObject_Not(item.ptr()) ? zero() : BigCount{nb::borrow(item)};
  }
  static BigCount zero() { return {}; }
  static BigCount one() { return {nb::int_(1)}; }
  nb::object result() const { return number.is_valid() ? number : nb::int_(0); }
  BigCount operator*(const BigCount& other) const {
    if (!number.is_valid() || !other.number.is_valid()) return zero();
    const BigCount unit = one();
    if (number.is(unit.number)) return other;
    if (other.number.is(unit.number)) return *this;
    return {checked(PyNumber_Multiply(number.ptr(), other.number.ptr()))};
  }
  void add_product(const BigCount& a, const BigCount& b) {
    const nb::object product = (a * b).number;
    if (product.is_valid())
      number = number.is_valid() ? checked(PyNumber_Add(number.ptr(), product.ptr())) : product;
  }
};

// The infinite cost is no object, and None in Python.
struct BigCost {
  nb::object number;
  static BigCost of(nb::handle item) { return item.is_none() ? zero() : BigCost{nb::borrow(item)}; }
  static BigCost zero() { return {}; }
  static BigCost one() { return {nb::int_(0)}; }
  bool is_zero() const { return !number.is_valid(); }
  nb::object result() const { return is_zero() ? nb::none() : number; }
  BigCost operator*(const BigCost& other) const {
    if (is_zero() || other.is_zero()) return zero();
    return {checked(PyNumber_Add(number.ptr(), other.number.ptr()))};
  }
  BigCost operator/(const BigCost& other) const {
    return {checked(PyNumber_Subtract(number.ptr(), other.number.ptr()))};
  }
  bool operator<(const BigCost& other) const {
    return !is_zero() && (other.is_zero() || number < other.number);
  }
  void add_product(const BigCost& a, const BigCost& b) {
    if (BigCost product = a * b; product < *this) *this = std::move(product);
  }
};

inline nb::list to_integers(std::span<const std::uint64_t> words, std::size_t each) {
  static_assert(std::endian::native == std::endian::little);
  // The stable ABI of Python 3.12 has no function that makes an integer of bytes.
  const nb::object from_bytes = nb::int_(0).attr("from_bytes"), little = nb::str("little");
  nb::list integers;
  for (std::size_t at = 0; at < words.size(); at += each) {
    std::size_t used = each;
    while (used > 1 && words[at + used - 1] == 0) --used;
    integers.append(checked(used == 1 ? PyLong_FromUnsignedLongLong(words[at])
                                      : from_bytes(nb::bytes(&words[at], 8 * used), little).release().ptr()));
  }
  return integers;
}

// A dict {name: value} for each row of literals. Copying the last dict is far quicker than filling a new one.
inline List<ByName> to_solutions(const Table<Literal>& rows, const Tuple& names, const Tuple& values) {
  if (names.size() > rows.columns) throw std::invalid_argument("the rows are too short");
  nb::list solutions;
  nb::object solution = nb::dict();
  for (std::size_t r = 0; r < rows.rows; ++r) {
    solution = checked(PyDict_Copy(solution.ptr()));
    for (std::size_t x = 0; x < names.size(); ++x) {
      const Literal literal = rows[r][x];
      if (r > 0 && literal == rows[r - 1][x]) continue;
      if (literal >= values.size()) throw std::out_of_range("no such literal");
      if (PyDict_SetItem(solution.ptr(), names[x].ptr(), values[literal].ptr())) throw nb::python_error();
    }
    solutions.append(solution);
  }
  return solutions;
}

// {name: {value: entry}}, without the entries that are None.
inline ByName to_nested(const Objects& entries, const Tuple& names, const Tuple& domains) {
  nb::dict nested;
  std::size_t literal = 0;
  for (std::size_t x = 0; x < names.size(); ++x) {
    nb::dict inner;
    for (nb::handle value : nb::cast<nb::tuple>(domains[x])) {
      if (literal == entries.size()) throw std::out_of_range("too few entries");
      if (const nb::object entry = entries[literal++]; !entry.is_none()) inner[value] = entry;
    }
    nested[names[x]] = inner;
  }
  return nested;
}

// {name: [value]}, for the literals of a mask.
inline ByName to_domains(Mask mask, const Tuple& names, const Tuple& domains) {
  nb::dict kept;
  Literal literal = 0;
  for (std::size_t x = 0; x < names.size(); ++x) {
    nb::list values;
    for (nb::handle value : nb::cast<nb::tuple>(domains[x]))
      if (allows(mask, literal++)) values.append(value);
    kept[names[x]] = values;
  }
  return kept;
}

}  // namespace mddg::queries

// A description's examples, run against the description itself.
#pragma once

#include "custom/protocol.hpp"

namespace regbridge::custom {

/// An example that has passed.
struct ExampleFrame {
  /// The index of its exchange; none for an unasked frame.
  std::optional<std::size_t> exchange;
  bool error = false;
  /// The index of its unasked frame, otherwise.
  std::size_t unasked = 0;
  /// What the device sends, whole, with the parameters of `device`.
  std::string bytes;
};

/// `device` is the description read with a device's own parameters.
std::vector<ExampleFrame> run_examples(const Setting& description, const Protocol& device,
                                       std::vector<Problem>& problems);

/// What a device's options give the description's parameters.
Parameters parameters_of(const Setting& options, std::size_t position);

}  // namespace regbridge::custom

#include "custom/simulator.hpp"

#include <algorithm>

#include "custom/examples.hpp"
#include "custom/pattern_syntax.hpp"

namespace regbridge::custom {
namespace {

/// A simulated device that plays the description's examples.
class ExampleSimulator final : public Simulator {
 public:
  explicit ExampleSimulator(const Placement& placement) {
    const auto& description = (*placement.options)["protocol"];
    std::vector<Problem> none;
    protocol_ =
        read_protocol(description, parameters_of(*placement.options, placement.position), none);
    examples_ = run_examples(description, protocol_, none);
    for (const auto& example : examples_) {
      if (example.exchange && !example.error) {
        replies_.emplace(*example.exchange, example.bytes);
      } else if (!example.exchange && protocol_.unasked[example.unasked].clears.empty()) {
        streamed_.emplace(example.unasked, Streamed{&example});
      }
    }
  }

  void power_on(Wire& wire) override {
    for (auto& [frame, streamed] : streamed_) {
      streamed.due = wire.now() + 200ms;
    }
  }

  [[nodiscard]] Time next_wake() const override {
    Time next = never;
    for (const auto& [frame, streamed] : streamed_) {
      next = std::min(next, streamed.due);
    }
    return next;
  }

  void wake(Wire& wire) override {
    for (auto& [frame, streamed] : streamed_) {
      if (streamed.due <= wire.now()) {
        const auto every = protocol_.unasked[frame].every;
        wire.transmit(to_bytes(streamed.example->bytes));
        streamed.due = wire.now() + (every > 0s ? every : 5s);
      }
    }
  }

  // The gateway writes a request in one piece.
  void receive(Wire& wire, ByteView bytes) override {
    const auto& envelope = protocol_.envelope;
    const auto frame = to_text(bytes);
    const auto content = frame.substr(
        0, frame.size() -
               std::min(frame.size(), envelope.seal_size() + envelope.send_terminator.size()));
    for (std::size_t index = 0; index < protocol_.exchanges.size(); ++index) {
      const auto& exchange = protocol_.exchanges[index];
      Captures values;
      if (envelope.seal(content) + envelope.send_terminator == frame &&
          !exchange.request.match(content, protocol_.variables, values)) {
        ++requests_;
        last_request_ = frame;
        wire.transmit(
            to_bytes(replies_.contains(index) ? replies_[index] : improvise(exchange, values)),
            2ms);
        return;
      }
    }
  }

  Status operate(Wire& wire, const Action& action) override {
    const auto number = action.name == "play" ? action.integer("example", 1, std::ssize(examples_))
                                              : action.unknown("play");
    if (number) {
      const auto& example = examples_[static_cast<std::size_t>(*number - 1)];
      if (example.exchange) {
        replies_[*example.exchange] = example.bytes;
      } else {
        wire.transmit(to_bytes(example.bytes));
      }
    }
    return number;
  }

  [[nodiscard]] Snapshot snapshot(Time /*now*/) const override {
    return Snapshot()
        .set("requests", requests_)
        .set("last_request", show_bytes(last_request_, protocol_.hex))
        .set("examples", examples_.size());
  }

 private:
  struct Streamed {
    const ExampleFrame* example;
    Time due = never;
  };

  /// Builds a reply for an exchange that has no example. Only frames that the request's values can
  /// fill are included.
  [[nodiscard]] std::string improvise(const Exchange& exchange, const Captures& values) const {
    std::string bytes;
    for (const auto& reply : exchange.replies) {
      const auto content = reply.pattern.render(
          protocol_.variables, values, protocol_.length_plus(protocol_.envelope.terminator), {});
      bytes += content ? protocol_.envelope.seal(*content) + protocol_.envelope.terminator : "";
    }
    return bytes;
  }

  Protocol protocol_;
  std::vector<ExampleFrame> examples_;
  /// `replies_` is keyed by exchange index, and `streamed_` by the index of the unasked frame.
  std::map<std::size_t, std::string> replies_;
  std::map<std::size_t, Streamed> streamed_;
  std::size_t requests_ = 0;
  std::string last_request_;
};

}  // namespace

std::unique_ptr<Simulator> make_simulator(const Placement& placement) {
  return std::make_unique<ExampleSimulator>(placement);
}

}  // namespace regbridge::custom

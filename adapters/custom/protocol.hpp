// A described protocol, ready to run.
#pragma once

#include "api/option.hpp"
#include "custom/envelope.hpp"
#include "custom/pattern.hpp"

namespace regbridge::custom {

/// A frame that comes in, and what follows from it.
struct Incoming {
  Pattern pattern;
  /// The index of the event that it raises.
  std::optional<std::size_t> event;
  /// Variables that it makes unknown.
  std::vector<std::size_t> clears;
  /// For an unasked frame, how often it comes; zero if there is no telling.
  Duration every{};
  /// For an error reply.
  std::string means;
};

struct Exchange {
  enum class Kind { startup, poll, write, command };

  Kind kind = Kind::poll;
  Pattern request;
  /// In order.
  std::vector<Incoming> replies;
  std::optional<Duration> timeout;
  /// Kept after it.
  Duration pause{};
  /// For a poll.
  Duration every{};
  /// For a command, with the variables of its arguments and results.
  CommandSpec command;
  std::vector<std::size_t> arguments;
  std::vector<std::size_t> results;
};

struct DescribedEvent {
  EventSpec spec;
  std::vector<std::size_t> fields;
};

using Parameters = std::map<std::string, std::string>;

struct Protocol {
  bool hex = false;
  bool ignore_unknown = false;
  Envelope envelope;
  /// The points come first.
  Variables variables;
  std::size_t point_count = 0;
  std::vector<DescribedEvent> events;
  std::vector<Exchange> exchanges;
  std::vector<Incoming> unasked;
  std::vector<Incoming> errors;

  /// What `{length}` is more than the size of the content, in a frame with this terminator.
  [[nodiscard]] int length_plus(const std::string& terminator) const;
  /// With its checksum and terminator.
  [[nodiscard]] Result<std::string> request_for(const Exchange& exchange,
                                                const Captures& values) const;

  struct Understood {
    const Incoming* as = nullptr;
    Captures captures;
    Trace trace;
  };
  /// A whole frame as the first of these that it matches. Fault::garbled says at which byte the
  /// closest one failed.
  [[nodiscard]] Result<Understood> understand(std::string_view frame,
                                              const std::vector<const Incoming*>& candidates) const;
  /// Whatever the replies repeat of the request is the same.
  [[nodiscard]] bool echoes(const Exchange& exchange, const Captures& sent,
                            const Captures& replied) const;
  /// "name = value, ..." for a frame that comes in, whatever it answers.
  [[nodiscard]] std::string values_in(std::string_view frame) const;
  /// That reply, if there is one, and the error replies.
  [[nodiscard]] std::vector<const Incoming*> answers(const Incoming* reply) const;
  [[nodiscard]] std::vector<const Incoming*> all_unasked() const;
};

/// In engineering units; "unknown" for none.
std::string show_value(const Field& field, const std::optional<Value>& value);

/// The declaration of a description, as the value of the option `protocol`.
Option description_option();

/// `parameters` take the place of the description's defaults. It is of no use if there are
/// problems.
Protocol read_protocol(const Setting& description, const Parameters& parameters,
                       std::vector<Problem>& problems);

}  // namespace regbridge::custom

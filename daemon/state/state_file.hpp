// The state file: an SQLite database of mementos. Its format is described in docs/fail-safe.md.
#pragma once

#include <memory>
#include <stdexcept>

#include "registers/memento.hpp"

struct sqlite3;

namespace regbridge {

/// By the name of their unit.
using Mementos = std::map<std::string, Memento>;
using Revisions = std::map<std::string, Revision>;

/// Says the cause and the remedy.
struct StateError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Every call may throw a StateError, and has then changed nothing.
class StateFile {
 public:
  /// Creates it if there is none. One that is damaged, or not of this format, is left as it is.
  explicit StateFile(const std::string& path);

  /// What it had when it was opened, once.
  Mementos take_contents() { return std::move(contents_); }
  /// It has been deleted or replaced, so what is written to it is lost.
  [[nodiscard]] bool has_moved() const;
  /// In one transaction.
  void write(const Revisions& revisions);

 private:
  class Statement;

  void execute(const std::string& sql);
  std::string ask(const char* sql);
  void read_contents();

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> database_;
  Mementos contents_;
};

}  // namespace regbridge

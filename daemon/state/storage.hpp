// Where retained rows are kept. The program uses an SQLite file, and tests/sim a simulated disk.
#pragma once

#include <functional>
#include <memory>
#include <stdexcept>

#include "registers/snapshot.hpp"

namespace regbridge {

/// Both are by the unit's key.
using UnitSnapshots = std::map<std::string, UnitSnapshot>;
using StorageChanges = std::map<std::string, RowChanges>;

/// Says the cause and the remedy.
struct StateError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Every call may block. It may also throw a StateError, and has then changed nothing.
class Storage {
 public:
  virtual ~Storage() = default;

  /// What it held when it was opened. Only the first call gives anything.
  virtual UnitSnapshots take_contents() = 0;
  /// It has been deleted or replaced, so what is written to it is lost.
  [[nodiscard]] virtual bool has_moved() const = 0;
  /// Writes in one transaction, and returns when that is on the disk.
  virtual void write(const StorageChanges& changes) = 0;
};

using StorageOpener = std::function<std::unique_ptr<Storage>(const std::string& path)>;

}  // namespace regbridge

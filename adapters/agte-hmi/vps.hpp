// The display's variables (VPs): 16-bit words, of which a 32-bit value takes two, high word first.
#pragma once

#include "api/encoding.hpp"
#include "api/setup.hpp"

namespace regbridge::agte_hmi {

class Vps {
 public:
  static std::vector<Option> options();
  explicit Vps(Setup& setup);

  /// Writes a marker value to `restart_vp`. When the marker disappears, the display has restarted.
  Status start(Session& session) const;
  Status apply(Session& session, const Outputs& outputs) const;

 private:
  struct Vp {
    Field field;
    std::size_t first = 0;
    bool polled = true;
    /// Exactly one of `reading` and `output` is set.
    std::optional<Reading> reading;
    std::optional<Output> output;
  };

  void declare(Setup& setup, const Setting& entry);
  void watch_for_restarts(Setup& setup);
  /// Fault::restarted if the mark has gone.
  Status check_mark(Session& session) const;
  Status poll(Session& session, const Vp& vp) const;
  Status write(Session& session, const Vp& vp, std::size_t offset, WordView words) const;

  bool confirm_;
  std::optional<std::size_t> restart_vp_;
  std::vector<Vp> vps_;
};

}  // namespace regbridge::agte_hmi

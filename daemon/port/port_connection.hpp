// The life cycle of a port's transport: opening it, losing it, and opening it again.
#pragma once

#include "units/unit.hpp"

namespace regbridge {

class PortConnection {
 public:
  enum class State {
    closed,
    on_trial,  ///< It has just been opened. If it closes again now, it has not worked.
    open,
  };

  PortConnection(PortContext& port, const std::vector<std::unique_ptr<Unit>>& units)
      : port_(port), units_(units) {}

  [[nodiscard]] bool is_open() const { return state_ != State::closed; }
  [[nodiscard]] Time next_opening() const { return next_opening_; }

  /// Opens it if that is due.
  void update(Time now);
  /// The transport has failed.
  void recover(const Error& error);
  /// For good.
  void close();

 private:
  void note_opened();
  void note_closed(const std::string& cause);
  bool reconnect();

  PortContext& port_;
  const std::vector<std::unique_ptr<Unit>>& units_;
  State state_ = State::closed;
  Time trial_ends_;
  Time next_opening_;
  std::uint64_t frames_at_opening_ = 0;
  /// The failure last logged. It is not logged again until the port has passed its trial.
  std::string logged_failure_;
};

}  // namespace regbridge

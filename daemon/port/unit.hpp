// One unit at run time: its adapter, its image, and how it is doing. Used on the port's thread,
// except where noted.
#pragma once

#include "api/setup.hpp"
#include "metrics/port_stats.hpp"
#include "port/health.hpp"
#include "port/probes.hpp"
#include "port/transport.hpp"
#include "state/keeper.hpp"

namespace regbridge {

/// A configured device, as its units share it.
struct DeviceRecord {
  explicit DeviceRecord(DeviceConfig from) : config(std::move(from)) {}

  const DeviceConfig config;
  DeviceStats stats;
  /// Requests that wait for the port.
  std::atomic<std::size_t> queued = 0;
};

class Unit final : public Device {
 public:
  enum class Phase {
    closed,    ///< The port is not open.
    starting,  ///< Adapter::start and the restoring of outputs are still to come.
    running,
    offline,  ///< Like `starting`, after a failure, and with back-off.
  };

  struct PollState {
    Time due;
    int attempts = 0;
    bool tried = false;
  };

  Unit(DeviceRecord& device, std::size_t position, const PortConfig& port, PortState& port_state,
       const Transport& clock, Keeper& keeper);
  Unit(const Unit&) = delete;
  ~Unit() override;

  /// Takes what its predecessor has left, or else what the state file has. Before it is used.
  void inherit(Mementos& inheritance);
  [[nodiscard]] Memento bequeath();
  /// DEVICE, or DEVICE.UNIT for one of several.
  [[nodiscard]] std::string key() const;
  void note_progress();
  /// Under `retain`, the device gets nothing that a crash could make the gateway forget.
  void await_saved();

  // For any thread.
  [[nodiscard]] UnitId id() const { return id_; }
  [[nodiscard]] DeviceRecord& device() const { return device_; }
  [[nodiscard]] const Policy& policy() const { return device_.config.policy; }
  [[nodiscard]] const Blueprint& blueprint() const { return blueprint_; }
  /// Null for a unit whose requests are forwarded.
  [[nodiscard]] Image* image() const { return image_.get(); }
  [[nodiscard]] const UnitStatus& status() const { return status_; }
  /// The exception for a request that needs the device now; none if it may wait for its turn.
  [[nodiscard]] Exception unreachable(Time now) const;
  Probes probes;
  /// Empty while it is starting.
  Note offline_because;

  [[nodiscard]] Adapter& adapter() const { return *adapter_; }
  [[nodiscard]] Phase phase() const { return phase_; }
  /// Nothing may be sent to the device before this.
  [[nodiscard]] Time rests_until() const { return rests_until_; }
  /// Goes up whenever the device restarts.
  [[nodiscard]] std::uint64_t incarnation() const { return incarnation_; }
  [[nodiscard]] bool exhausted() const { return health_.exhausted(); }
  [[nodiscard]] bool has_answered() const { return answered_; }
  [[nodiscard]] std::vector<PollState>& polls() { return polls_; }

  /// When the gateway should start or probe the unit of its own accord.
  [[nodiscard]] Time next_attempt() const;
  /// Masters are refused until the attempt has ended.
  void begin_attempt();
  /// A forwarded unit has ignored one request, and is asked another before it counts as offline.
  bool suspect = false;
  /// The poll that is tried first at a start.
  std::size_t first_poll = 0;
  /// Tries at its outputs that it has ignored, while answering in between.
  int ignored_sends = 0;
  Time last_failed_send;
  Time next_refresh = never;
  Time last_served;
  /// The poll that last got an answer.
  std::optional<std::size_t> answered_poll;

  /// As Image::watch.
  Time watch(Time now);
  /// Not `just_now` for a unit that a reload adds to an open port.
  void port_opened(bool just_now = true);
  void port_closed();
  /// It has been started, or a forwarded unit has answered again.
  void came_up();
  /// The device has sent something valid.
  void heard();
  /// A turn has ended well, with an answer from the device.
  void answered();
  void count_error(Cause cause);
  /// Logs a frame that was not understood: the first in a minute as a warning.
  void complain(const Error& error);
  /// A turn has failed with a time-out or garbage. `last_try` says that it is not repeated.
  void failed(const Error& error, bool last_try, Time began);
  /// Starting is tried again at once, until the device has used up its chances.
  void start_failed(const Error& error, Time began);
  void go_offline(const std::string& cause, Time last_attempt);
  void update_online();

  // Device.
  [[nodiscard]] Time now() const override { return clock_.now(); }
  [[nodiscard]] std::chrono::system_clock::time_point calendar_time() const override;
  void publish(const Readings& readings, const Observations& observed) override;
  void withdraw(Reading reading) override { image_->withdraw(reading); }
  void withdraw(Output observed) override { image_->withdraw(observed); }
  void raise(Event event, const Values& fields) override;
  [[nodiscard]] bool has_room(Event event) const override { return image_->has_room(event); }
  [[nodiscard]] Outputs outputs() const override { return image_->preview({}); }
  void forget(Output output) override { image_->forget(output, {}); }
  void forget_elements(Output output, std::size_t begin, std::size_t end) override {
    image_->forget(output, {begin, end});
  }
  void resend(Output output) override { image_->resend(output); }
  void restarted() override;
  void presume_online() override { answered_ = true; }
  void rest(Duration duration) override { rests_until_ = now() + duration; }
  void hasten(Poll poll, Duration within) override;

  /// "relays", or "meters (unit 12)" for one of several.
  [[nodiscard]] const std::string& label() const { return label_; }

 private:
  void lose(Phase phase, Exception refusal);
  /// The value of its `adapter_row`.
  [[nodiscard]] Values identity() const { return {device_.config.type->name, id_}; }
  [[nodiscard]] std::string former_key(
      const std::function<Memento(const std::string&)>& rows_of) const;

  DeviceRecord& device_;
  const Transport& clock_;
  Keeper& keeper_;
  const UnitId id_;
  const std::string label_;
  Blueprint blueprint_;
  std::unique_ptr<Adapter> adapter_;
  UnitStatus status_;
  std::unique_ptr<Image> image_;

  std::atomic<Exception> refusal_ = Exception::none;
  /// From when a master's request may serve as the probe of a forwarded unit.
  std::atomic<Time> retry_at_ = never;

  Phase phase_ = Phase::closed;
  Health health_;
  std::vector<PollState> polls_;
  Time rests_until_;
  Time next_attempt_;
  Time next_complaint_;
  std::uint64_t incarnation_ = 0;
  int failed_starts_ = 0;
  /// Since it was last lost.
  bool answered_ = false;
  /// Since the port was opened.
  bool has_run_ = false;

  bool logged_offline_ = false;
  bool losing_events_ = false;
  bool logged_failsafe_ = false;
};

/// For what is left when every unit has inherited.
void warn_of_unclaimed(const Mementos& inheritance);

}  // namespace regbridge

// A port, its units, and the worker that serves them.
#pragma once

#include <thread>

#include "port/agenda.hpp"
#include "port/framed_link.hpp"
#include "port/read_cache.hpp"

namespace regbridge {

class Port final : private LinkOwner {
 public:
  /// It begins halted, and without devices.
  Port(PortConfig config, std::unique_ptr<Transport> transport, Keeper& keeper,
       PortState state = {});
  ~Port() override;

  // For any thread.
  [[nodiscard]] const PortConfig& config() const { return config_; }
  [[nodiscard]] const std::vector<std::unique_ptr<DeviceRecord>>& devices() const {
    return devices_;
  }
  [[nodiscard]] const std::vector<std::unique_ptr<Unit>>& units() const { return units_; }
  [[nodiscard]] const PortStats& stats() const { return stats_; }
  [[nodiscard]] TrafficLog& traffic() { return stats_.traffic; }
  [[nodiscard]] std::size_t queue_depth() const { return jobs_.size(); }
  /// When the worker last showed that it lives, which it does every few seconds at least.
  [[nodiscard]] Time last_progress() const { return last_progress_; }

  /// Starts the worker's thread.
  void start();
  /// Asks it to apply what is to be applied at shutdown, and to close the port. The destructor
  /// waits for that.
  void stop();
  /// Asks it to end after its turn, with the port left open. True once it has.
  bool halt();
  [[nodiscard]] bool halted() const { return !running_; }

  [[nodiscard]] bool has_just(const std::vector<DeviceConfig>& devices) const;
  // While it is halted.
  /// Gives what the units of the other devices leave behind.
  Mementos retire_all_but(const std::vector<DeviceConfig>& devices);
  /// For the port that takes over its line, once it has no devices.
  PortState bequeath() { return std::move(state_); }
  /// Adds those that it does not have.
  void adopt(const std::vector<DeviceConfig>& devices, Mementos& inheritance);

  /// Any request but a read of the image, for one of this port's units.
  void submit(Unit& unit, Request request);
  void submit_broadcast(Unit& sender, Request request);

  /// One round of the worker's loop, waiting until `limit` at most. Tests on virtual time call this
  /// in place of `start`.
  void step(Time limit);

 private:
  Cut offer(ByteView bytes, bool silent, std::size_t sound_size) override;
  void noise() override;
  void witness(ByteView frame, bool sent) override;
  void record(const Unit& unit, std::string_view kind, ByteView frame);
  void note_sense();
  void note_garbled(Unit& unit, const Error& error);
  Status interruption() override;

  void leave_outputs_safe(Time until);
  void join();
  void submit_write(Unit& unit, Request request);
  void enqueue(Job job);
  void try_to_open(Time limit);
  bool reconnect();
  void note_opening();
  void lose_link(const std::string& cause);
  Status take_turn(Turn& turn);

  const PortConfig config_;
  std::unique_ptr<Transport> transport_;
  Keeper& keeper_;
  PortStats stats_;
  PortState state_;
  std::vector<std::unique_ptr<DeviceRecord>> devices_;
  std::vector<std::unique_ptr<Unit>> units_;
  JobQueue jobs_;
  ReadCache cache_;
  Agenda agenda_;
  FramedLink link_;

  /// The unit whose turn it is, and its incarnation when the turn began.
  Unit* current_ = nullptr;
  std::uint64_t incarnation_ = 0;
  Time opened_at_;
  std::uint64_t answers_at_opening_ = 0;
  Time next_opening_;
  /// Since the last frame that was understood.
  int stretches_of_noise_ = 0;
  /// The failure last logged, which is not logged again until the port has worked for a while.
  std::string complaint_;

  std::atomic<Time> last_progress_;
  /// From then on, turns are broken off.
  std::atomic<Time> cancel_at_ = never;
  std::atomic<bool> halting_ = false;
  std::atomic<bool> running_ = false;
  bool stopping_ = false;
  std::thread thread_;
  /// Ends the worker at shutdown, and then applies the fail-safe values.
  std::thread farewell_;
};

}  // namespace regbridge

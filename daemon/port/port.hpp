// A port, its units, and the worker that serves them.
#pragma once

#include <thread>

#include "port/agenda.hpp"
#include "port/framed_link.hpp"
#include "port/read_cache.hpp"

namespace regbridge {

class Port final : private LinkOwner {
 public:
  Port(PortConfig config, const std::vector<DeviceConfig>& devices,
       std::unique_ptr<Transport> transport);
  ~Port() override;

  // For any thread.
  [[nodiscard]] const PortConfig& config() const { return config_; }
  [[nodiscard]] const std::vector<std::unique_ptr<DeviceRecord>>& devices() const {
    return devices_;
  }
  [[nodiscard]] const std::vector<std::unique_ptr<Unit>>& units() const { return units_; }
  [[nodiscard]] const PortStats& stats() const { return stats_; }
  [[nodiscard]] std::size_t queue_depth() const { return jobs_.size(); }
  /// When the worker last showed that it lives, which it does every few seconds at least.
  [[nodiscard]] Time last_progress() const { return last_progress_; }

  /// Starts the worker's thread.
  void start();
  /// Asks it to end. The destructor waits for that.
  void stop();

  /// Any request but a read of the image, for one of this port's units.
  void submit(Unit& unit, Request request);
  void submit_broadcast(Unit& sender, Request request);

  /// One round of the worker's loop, waiting until `limit` at most. Tests on virtual time call this
  /// in place of `start`.
  void step(Time limit);

 private:
  Cut offer(ByteView bytes, bool silent) override;
  void noise() override;
  Status interruption() override;

  void submit_write(Unit& unit, Request request);
  void enqueue(Job job);
  void try_to_open(Time limit);
  void lose_link(const std::string& cause);
  Status take_turn(Turn& turn);

  const PortConfig config_;
  std::unique_ptr<Transport> transport_;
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
  Time next_opening_;
  /// The failure last logged, which is not logged again until the port has worked for a while.
  std::string complaint_;

  std::atomic<Time> last_progress_;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace regbridge

// One unit's register image: where the server's thread and the port's thread meet. Every call holds
// the image's lock for a moment and never waits for the device.
#pragma once

#include <deque>
#include <mutex>

#include "registers/command_book.hpp"
#include "registers/event_queue.hpp"
#include "registers/output_book.hpp"
#include "registers/status.hpp"

namespace regbridge {

/// The device options that bear on the image.
struct ImageRules {
  Encoding encoding;
  Address status_address = default_status_address;
  /// Serve the last value of a reading in place of exception 0B.
  bool hold_stale = false;
  /// The age limit of polled readings, where it is not to follow from their interval.
  std::optional<Duration> stale_after;
  bool restore = true;
  bool trigger_on_every_write = false;
  /// Writes are answered before the device has them.
  bool queued_writes = false;
  std::size_t event_capacity = 1024;
  std::uint16_t last_sequence = 0;
  /// How long masters may stay away before `failsafe` is applied; zero for ever.
  Duration watchdog{};
  bool reads_feed_watchdog = false;
  std::vector<Write> failsafe;
};

/// The row of a Memento that holds Adapter::progress.
inline constexpr const char* progress_row = "progress";

/// What a write would do, worked out before any of it is done.
struct WritePlan {
  Exception refusal = Exception::none;
  std::vector<OutputEdit> outputs;
  CommandEdit command;
  /// Event and sequence.
  std::vector<std::pair<std::size_t, std::uint16_t>> acks;

  [[nodiscard]] bool drives_outputs() const {
    return std::ranges::any_of(outputs, &OutputEdit::needs_device);
  }
};

struct Admission {
  enum class Next {
    answer,           ///< It is dealt with.
    answer_and_wake,  ///< It is accepted, and has left work for the worker.
    queue,            ///< The worker has to do it, and then call Image::release.
  };
  Next next = Next::answer;
  Exception exception = Exception::none;
};

/// A command that was accepted under `write_mode: queued`.
struct QueuedRun {
  Run run;
  Time accepted;
};

class Image final : public Readable {
 public:
  Image(Declarations declarations, const ImageRules& rules, UnitStatus& status);

  [[nodiscard]] const std::vector<Point>& points() const { return map_.points; }

  // For the server.
  Exception read(const Range& range, Time now, std::span<std::uint16_t> out) override;
  void read_together(std::span<Part> parts, Time now) override;
  /// `unreachable` is what a write gets if it needs the device now.
  Admission admit(const Write& write, Exception unreachable, Time now);

  /// What these writes would be refused with, if they came one after the other.
  [[nodiscard]] Exception check(const std::vector<Write>& writes) const;

  [[nodiscard]] bool has(const Range& range, bool to_write) const override;

  /// For a person, who is no master to the watchdog.
  struct View {
    struct Shown {
      Words words;
      std::optional<Duration> age;
      bool servable;
    };

    std::vector<Shown> points;
    std::vector<std::map<std::size_t, Value>> events;
  };
  [[nodiscard]] View inspect(Time now, std::size_t most_events) const;

  // For the worker: an admitted write.
  [[nodiscard]] WritePlan plan(const Write& write) const;
  [[nodiscard]] Outputs preview(const std::vector<OutputEdit>& edits) const;
  void commit_outputs(const WritePlan& plan, Time now);
  void doubt_outputs(const WritePlan& plan);
  /// Commits all but the outputs. `result` and `results` are those of the plan's command, if any.
  void commit_rest(const WritePlan& plan, CommandResult result, const Values& results);
  void release();

  // For the worker: what is sent with no master waiting.
  [[nodiscard]] bool outputs_due() const;
  Outputs take_due_outputs();
  void settle_outputs(OutputBook::Delivery delivery);
  void refresh_outputs();
  [[nodiscard]] std::optional<QueuedRun> next_run() const;
  void finish_next_run(CommandResult result, const Values& results);
  /// Between turns: ends the queued commands as not sent, and says how many there were.
  std::size_t drop_runs();

  // For the worker: the watchdog.
  /// Makes the fail-safe values due if their time has come, and returns when to look again.
  Time watch(Time now);
  void apply_failsafe(Time now);
  /// When a master was last there, for an image that takes this one's place.
  [[nodiscard]] std::optional<Time> last_fed() const;
  void resume_watch(Time fed, bool failsafe, Time now);

  // For whoever keeps it.
  /// What has been saved of an image. A new one stands for nothing.
  struct Saved {
    /// All but those of queued events.
    std::vector<std::string> rows;
    std::vector<EventQueue::Numbers> entries;
  };
  /// Takes no longer for events that were queued at the last call. May repeat rows that are the
  /// same.
  Revision save_since(Saved& saved) const;
  [[nodiscard]] Memento save() const;
  /// Before it is used. Returns the rows that fit none of its points.
  Memento load(Memento memento);
  /// Called with the image's lock held, whenever `save` may give something new.
  void on_change(std::function<void()> call);
  /// The write's command is about to go on the wire, or with an empty plan, no longer is.
  void announce(const WritePlan& plan);
  void note_progress(Values progress);

  // For the worker: what the adapter reports.
  void publish(const Readings& readings, const Observations& observed, Time now);
  void withdraw(Reading reading);
  void withdraw(Output observed);
  /// False if the event was lost. The adapter's progress is never saved apart from its event.
  bool raise(Event event, const Values& fields, Values progress);
  [[nodiscard]] bool has_room(Event event) const;
  void forget(Output output, OutputBook::Elements elements);
  void resend(Output output);
  /// Takes the unit offline: nothing read so far is served again, and the outputs are due (or
  /// forgotten).
  void lose_device(bool keep_outputs);

 private:
  Exception read_locked(const Range& range, Time now, std::span<std::uint16_t> out);
  /// `earlier` has arguments that are to count as written.
  [[nodiscard]] WritePlan plan_locked(const Write& write, CommandEdit earlier = {}) const;
  void commit_locked(const WritePlan& plan, bool confirmed, Time now);
  void commit_rest_locked(const WritePlan& plan);
  void finish_next_run_locked(CommandResult result, const Values& results);
  std::size_t drop_runs_locked();
  void apply_failsafe_locked(Time now);
  [[nodiscard]] bool servable(std::size_t point, Time now) const;

  const Declarations declarations_;
  const ImageRules rules_;
  const PointMap map_;
  UnitStatus& status_;

  mutable std::mutex mutex_;
  Memory memory_;
  OutputBook outputs_;
  CommandBook commands_;
  std::vector<EventQueue> events_;
  std::deque<QueuedRun> runs_;
  CommandEdit announced_;
  Values progress_;
  /// When a master was last there; the first look starts the watchdog.
  std::optional<Time> fed_;
  /// Writes that are with the worker. While there are any, later ones queue behind them even if
  /// they look like repeats, so that the last to arrive decides.
  std::size_t writes_under_way_ = 0;
};

}  // namespace regbridge

// The terminal's run of steps, whoever chooses the instructions. Each request is acted on once,
// however often it comes, and no data counts unless it answers the instruction last sent.
#pragma once

#include <set>

#include "api/setup.hpp"
#include "uaclip/codec.hpp"

namespace regbridge::uaclip {

/// The display, with positions counted from 1, and 0 for the natural one.
struct Display {
  explicit Display(const Setting& options);

  /// Fills in an instruction's position and, for a question, its cursor, length and keys.
  [[nodiscard]] Instruction place(Instruction instruction, Position text, Position cursor) const;

  int columns;
  int rows;
  int origin;
};

class Terminal : public Adapter {
 public:
  static std::vector<Option> options();

  Status start(Session& session) final;
  [[nodiscard]] Cut cut_unasked(ByteView bytes, bool silent) const final;
  Status take_unasked(Device& device, ByteView frame) final;
  void missed_unasked(Device& device) final;
  [[nodiscard]] std::string explain(ByteView frame, bool sent) const final;
  [[nodiscard]] Values progress() const override;
  void resume(const Values& progress) override;

 protected:
  explicit Terminal(Setup& setup);

  /// The instruction of `step` has ended with this reply.
  virtual void finished(Device& device, int step, const Instruction& instruction,
                        const Request& reply) = 0;
  /// The terminal asks for a step that does not follow. True to send the open instruction again.
  virtual bool lost_track() = 0;
  /// The terminal waits, and may be given an instruction.
  virtual Status proceed(Session& /*session*/) { return {}; }

  /// Presumes the end of a text that has had its time.
  void catch_up(Device& device);
  [[nodiscard]] bool waiting() const { return step_ && (!open_ || open_->presumed_over); }
  /// When a text that is on display will have had its time; `never` for a question.
  [[nodiscard]] Time busy_until() const { return open_ ? open_->ends : never; }
  /// Only while it is waiting.
  Status execute(Session& session, const Instruction& instruction);

 private:
  struct Open {
    Instruction instruction;
    int step = 0;
    /// The text before it and that one's step, while no request has followed it. Until one does,
    /// `step` is a guess.
    std::optional<std::pair<int, Instruction>> text_before;
    bool due = true;
    /// A reply can only be to an instruction that has gone out under this step.
    bool sent = false;
    Time ends = never;
    /// A text has had its time and no request has followed, as on some terminals none does.
    bool presumed_over = false;
  };

  void take(Device& device, const Request& request);
  Status poll(Session& session);
  Status send_open(Session& session);
  Status send(Link& link, const Instruction& instruction, int step);
  /// Has the open instruction sent again, if the reply to it may have been lost and matters.
  void repeat_open();
  void publish(Device& device) const;

  std::string terminator_;
  bool check_length_;
  Duration timeout_;
  Duration nudge_;
  Instruction blank_;
  Reading step_reading_;
  Reading waiting_reading_;
  Poll poll_;

  /// The one that it asks for or executes; nothing until it has spoken.
  std::optional<int> step_;
  std::optional<Open> open_;
  /// The steps under which a text has gone out, and that the terminal has not been seen to leave.
  std::set<int> text_steps_;
  Time next_nudge_ = never;
  int nudge_step_ = 0;
};

}  // namespace regbridge::uaclip

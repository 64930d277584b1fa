// The touch panel: its events, and the poll whose replies look just like them.
#pragma once

#include "agte-hmi/codec.hpp"
#include "api/setup.hpp"

namespace regbridge::agte_hmi {

class TouchPanel {
 public:
  explicit TouchPanel(Setup& setup);

  void take(Device& device, const Touch& touch);
  /// The display has been sent to this screen.
  void note_screen(const Value& screen) { known_.screen = screen.integer<std::uint8_t>(); }

 private:
  void raise(Device& device, const Touch& touch);
  void drop_late_replies(std::vector<Touch>& touches);
  Status poll(Session& session);
  /// Sends a request. `answers` recognises the reply. If it is null, the reply is the current
  /// screen.
  Status ask(Session& session, const Bytes& request, bool (*answers)(const Touch&));
  std::optional<Touch> extract_status(std::vector<Touch>& touches) const;
  std::optional<Touch> extract_position(std::vector<Touch>& touches, bool one_is_a_reply) const;

  Reading current_screen_;
  Reading status_;
  Reading x_;
  Reading y_;
  Event touch_;

  /// After a frame that may be a reply, all frames are held here until the poll ends.
  std::vector<Touch> gathered_;

  /// The state needed to tell a reply from a touch. The port owns it, so it survives a reload.
  struct Known {
    /// How many requests since the last successful poll may still get a reply. The count starts at
    /// 1 because an earlier gateway process may have left a status request unanswered.
    int late_statuses = 1;
    int late_positions = 0;
    std::uint8_t screen = 0;
    Touch last_touch;
    std::optional<Touch> last_reply;
  };
  Known& known_;
};

}  // namespace regbridge::agte_hmi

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
  /// Without `answers`, the reply is the screen.
  Status ask(Session& session, const Bytes& request, bool (*answers)(const Touch&));
  std::optional<Touch> extract_status(std::vector<Touch>& touches) const;
  std::optional<Touch> extract_position(std::vector<Touch>& touches, bool one_is_a_reply) const;

  Reading current_screen_;
  Reading status_;
  Reading x_;
  Reading y_;
  Event touch_;

  /// Once a frame that may be a reply has come, the frames wait here until the poll has ended.
  std::vector<Touch> gathered_;

  /// What tells a reply from a touch. It is the port's, so that it outlasts a reload.
  struct Known {
    /// Requests since the last good poll whose replies may still come. An earlier gateway may have
    /// left a status.
    int late_statuses = 1;
    int late_positions = 0;
    std::uint8_t screen = 0;
    Touch last_touch;
    std::optional<Touch> last_reply;
  };
  Known& known_;
};

}  // namespace regbridge::agte_hmi

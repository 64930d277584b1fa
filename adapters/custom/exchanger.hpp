// Runs a described exchange on the link, and sees to it that no reply passes for another's.
#pragma once

#include "custom/points.hpp"

namespace regbridge::custom {

inline std::string_view view_of(ByteView bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

class Exchanger {
 public:
  Exchanger(const Protocol& protocol, const Points& points, const Setting& timeout);

  /// `captures` brings the request's values, and takes the replies'. If it is `urgent` and expects
  /// no reply, no error is awaited either.
  Status run(Session& session, const Exchange& exchange, Captures& captures, bool urgent = false);
  /// Whether a frame that fits `unasked` is rather the reply that the last exchange did not get.
  bool take_late_reply(std::string_view frame, const Incoming& unasked, Time now);

 private:
  /// Sends the request, if any. Without `reply`, only an error is awaited.
  Status await(Link& link, const std::string* request, const Incoming* reply,
               const Exchange& exchange, Captures& captures);
  /// Lets what is still to come of a reply go by, to the end of a frame.
  Status let_pass(Link& link, const Exchange& exchange) const;

  const Protocol& protocol_;
  const Points& points_;
  const std::vector<const Incoming*> unasked_;
  const Duration timeout_;
  const Duration error_timeout_;
  Time quiet_until_;
  /// The last exchange, if so many of its frames may still come until then.
  const Exchange* unanswered_ = nullptr;
  std::size_t late_frames_ = 0;
  Time late_until_;
  /// The device has ended a line with CR, so an LF alone is only the rest of one.
  bool sends_cr_ = false;
};

}  // namespace regbridge::custom

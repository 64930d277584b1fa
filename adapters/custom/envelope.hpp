// What surrounds a frame's content: content, checksum prefix, checksum, terminator, in that order.
#pragma once

#include <bitset>

#include "api/link.hpp"
#include "custom/check_value.hpp"
#include "custom/format.hpp"

namespace regbridge::custom {

struct Envelope {
  struct LengthField {
    std::size_t at = 0;
    Format format;
    /// Its value and this make the whole frame's size.
    int plus = 0;
  };

  struct Checksum {
    Algorithm algorithm;
    Format format;
    std::string prefix;
    /// The content's bytes that it leaves out, at the start and at the end.
    std::size_t from = 0;
    std::size_t omit_last = 0;
  };

  /// The content of every frame received begins with one of these, if there are any.
  std::vector<std::string> starts;
  /// The first that is set of these four says where a frame ends; without any, silence does.
  std::size_t size = 0;
  std::optional<LengthField> length;
  /// The content ends with this.
  std::string end;
  std::string terminator;

  /// LF ends a line as the terminator, CR, does. Both together leave an empty line.
  bool any_newline = false;
  std::string send_terminator;
  /// Characters that the device acts on, and that a master's text may therefore not have.
  std::string reserved;
  std::optional<Checksum> checksum;
  /// A line of text, before which other bytes are noise.
  bool printable = false;
  /// Other bytes with which such a line can start.
  std::bitset<256> openers;
  /// The start mark cannot be part of the content, so it ends a frame that was cut off.
  bool restarts = false;

  /// Finds a frame, without looking at its checksum.
  [[nodiscard]] Cut cut(std::string_view bytes, bool silent) const;
  /// Whether a frame of this size is an empty line.
  [[nodiscard]] bool is_blank(std::size_t frame_size) const {
    return frame_size == terminator.size();
  }
  /// The content of a frame that `cut` found. Fault::garbled if its checksum is wrong.
  [[nodiscard]] Result<std::string> open(std::string_view frame) const;
  /// Where, in a frame that is no good, another may start; its size if nowhere.
  [[nodiscard]] std::size_t next_start(std::string_view frame) const;
  /// Adds the checksum, but no terminator.
  [[nodiscard]] std::string seal(std::string content) const;
  /// The bytes of prefix and checksum.
  [[nodiscard]] std::size_t seal_size() const;
};

}  // namespace regbridge::custom

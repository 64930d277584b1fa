// A Linux serial device: opening, locking, line settings and RS-485 direction.
#pragma once

#include "config/config.hpp"
#include "os/descriptor.hpp"

namespace regbridge {

class SerialLine {
 public:
  /// What becomes of a character with a parity or framing error. For `marked`, see ErrorMarks.
  enum class BadCharacters { marked, dropped };

  /// Opens it non-blocking, raw and for this process alone.
  static Result<SerialLine> open(const std::string& path, const SerialConfig& config,
                                 BadCharacters bad);

  SerialLine(SerialLine&&) = default;
  SerialLine& operator=(SerialLine&&) = delete;
  ~SerialLine();

  [[nodiscard]] int fd() const { return device_.get(); }
  /// What was asked for and the driver does not offer, where the port can work without.
  [[nodiscard]] const std::string& warning() const { return warning_; }

  /// Where the gateway switches the direction, this returns when the last bit has gone.
  Status write(ByteView bytes);
  [[nodiscard]] std::size_t unsent() const;
  void discard_unsent() const;

 private:
  SerialLine(Descriptor device, SerialConfig config)
      : device_(std::move(device)), config_(std::move(config)) {}

  Status set_line(BadCharacters bad);
  Status set_up_direction();
  Status open_gpio();
  Status set_direction(bool sending);
  /// For so many characters that have just been written.
  void await_last_bit(std::size_t count) const;

  Descriptor device_;
  SerialConfig config_;
  Descriptor gpio_;
  std::string warning_;
};

}  // namespace regbridge

#include "system/serial_line.hpp"

// The kernel's termios2 takes any baud rate. Its header cannot be mixed with <termios.h>.
#include <asm/termbits.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <linux/serial.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <array>
#include <thread>

#include "system/port_users.hpp"

namespace regbridge {
namespace {

Error down(std::string detail) { return {Fault::link_down, std::move(detail)}; }

Error cannot_open(const std::string& path, int code) {
  switch (code) {
    case ENOENT:
    case ENODEV:
    case ENXIO:
      return down(path + " is not there: plug it in, or look for its name in /dev/serial/by-id");
    case EACCES:
    case EPERM:
      return down("permission denied for " + path + ": add the user to the group dialout");
    case EBUSY:
    case EWOULDBLOCK: {
      const auto users = other_users_of(path);
      return down(path + " is in use by another program: stop " +
                  (users.empty() ? "that one" : users));
    }
    case ENOTTY:
    case EISDIR:
      return down(path + " is not a serial port: check the path");
    default:
      return down("cannot open " + path + ": " + errno_text(code));
  }
}

/// A standard rate goes by its code, which every driver and tool understands.
tcflag_t speed_code(unsigned baud) {
  constexpr std::array<std::pair<unsigned, tcflag_t>, 13> standard{{{300, B300},
                                                                    {600, B600},
                                                                    {1200, B1200},
                                                                    {2400, B2400},
                                                                    {4800, B4800},
                                                                    {9600, B9600},
                                                                    {19200, B19200},
                                                                    {38400, B38400},
                                                                    {57600, B57600},
                                                                    {115200, B115200},
                                                                    {230400, B230400},
                                                                    {460800, B460800},
                                                                    {921600, B921600}}};
  for (const auto& [rate, code] : standard) {
    if (rate == baud) {
      return code;
    }
  }
  return BOTHER;
}

/// It has no wire, and so no format.
bool is_pseudo_terminal(int fd) {
  struct stat status {};
  return ::fstat(fd, &status) == 0 && major(status.st_rdev) >= 136 && major(status.st_rdev) <= 143;
}

/// Cuts a USB adapter's buffering from 16 ms to 1 ms. Most other drivers have none to cut.
void ask_for_low_latency(int fd) {
  serial_struct settings{};
  if (::ioctl(fd, TIOCGSERIAL, &settings) == 0) {
    settings.flags |= static_cast<int>(ASYNC_LOW_LATENCY);
    ::ioctl(fd, TIOCSSERIAL, &settings);
  }
}

}  // namespace

Result<SerialLine> SerialLine::open(const std::string& path, const SerialConfig& config,
                                    BadCharacters bad) {
  Descriptor device(::open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  // flock keeps out root and well-behaved programs, TIOCEXCL all the others.
  if (!device || ::flock(device.get(), LOCK_EX | LOCK_NB) != 0 ||
      ::ioctl(device.get(), TIOCEXCL) != 0) {
    return cannot_open(path, errno);
  }
  SerialLine line(std::move(device), config);
  if (const auto status = line.set_line(bad); !status) {
    return status.error();
  }
  if (const auto status = line.set_up_direction(); !status) {
    return status.error();
  }
  if (config.low_latency) {
    ask_for_low_latency(line.fd());
  }
  return line;
}

SerialLine::~SerialLine() {
  if (device_) {
    // Closing would wait half a minute for bytes that flow control holds back.
    if (unsent() > 0) {
      discard_unsent();
    }
    ::ioctl(fd(), TIOCNXCL);
  }
}

Status SerialLine::set_line(BadCharacters bad) {
  termios2 settings{};
  // qemu-user has only the older calls. They use the start of the same structure, and standard
  // rates.
  const bool newer = ::ioctl(fd(), TCGETS2, &settings) == 0;
  if (!newer && (errno != ENOSYS || speed_code(config_.baud) == BOTHER ||
                 ::ioctl(fd(), TCGETS, &settings) != 0)) {
    return down("cannot read the line settings: " + errno_text());
  }
  settings.c_iflag = IGNBRK | INPCK | (bad == BadCharacters::marked ? PARMRK : IGNPAR);
  settings.c_oflag = 0;
  settings.c_lflag = 0;
  settings.c_cflag = CREAD | CLOCAL | HUPCL | speed_code(config_.baud);
  settings.c_cflag |= config_.data_bits == 7 ? CS7 : CS8;
  settings.c_cflag |= config_.parity == Parity::none ? 0U : PARENB;
  settings.c_cflag |= config_.parity == Parity::odd ? PARODD : 0U;
  settings.c_cflag |= config_.stop_bits == 2 ? CSTOPB : 0U;
  settings.c_cflag |= config_.rtscts ? CRTSCTS : 0U;
  settings.c_ispeed = settings.c_ospeed = config_.baud;
  settings.c_cc[VMIN] = 1;
  settings.c_cc[VTIME] = 0;
  const auto wanted = settings.c_cflag;
  if (::ioctl(fd(), newer ? TCSETS2 : TCSETS, &settings) != 0 ||
      ::ioctl(fd(), newer ? TCGETS2 : TCGETS, &settings) != 0) {
    return down("the driver refuses the line settings (" + errno_text() +
                "): check baud and format");
  }
  // A driver that lacks a rate picks another and reports success. Receivers put up with 3 %.
  const double achieved = static_cast<double>(settings.c_ospeed) / config_.baud;
  if (achieved < 0.97 || achieved > 1.03) {
    return down("the driver cannot do " + std::to_string(config_.baud) + " baud and offers " +
                std::to_string(settings.c_ospeed) + ": choose another rate");
  }
  if (((settings.c_cflag ^ wanted) & (CSIZE | PARENB | PARODD | CSTOPB | CRTSCTS)) != 0 &&
      !is_pseudo_terminal(fd())) {
    warning_ = "the driver ignores a part of 'format' or 'rtscts': check what the adapter can do";
  }
  return {};
}

Status SerialLine::set_up_direction() {
  if (config_.direction == Direction::kernel) {
    serial_rs485 mode{};
    ::ioctl(fd(), TIOCGRS485, &mode);  // the board's delays and termination stay
    mode.flags &= ~static_cast<unsigned>(SER_RS485_RTS_ON_SEND | SER_RS485_RTS_AFTER_SEND);
    mode.flags |= SER_RS485_ENABLED;
    const unsigned level = config_.send_on_low ? SER_RS485_RTS_AFTER_SEND : SER_RS485_RTS_ON_SEND;
    mode.flags |= level;
    if (::ioctl(fd(), TIOCSRS485, &mode) != 0) {
      warning_ =
          "the driver has no RS-485 mode: remove 'rs485' if the adapter switches direction by "
          "itself, as most USB ones do, or set 'rs485: rts'";
    } else if ((mode.flags & level) == 0) {
      warning_ = "the driver has the opposite level of 'rs485_send' only: set 'rs485: rts'";
    }
  }
  if (config_.direction == Direction::gpio) {
    if (auto status = open_gpio(); !status) {
      return status;
    }
  }
  return set_direction(false);
}

Status SerialLine::open_gpio() {
  Descriptor file(::open(config_.gpio.c_str(), O_RDWR | O_CLOEXEC));
  if (!file) {
    return down("cannot open " + config_.gpio + " (" + errno_text() +
                "): check 'gpio' and the user's rights to it");
  }
  if (!config_.gpio_line) {
    gpio_ = std::move(file);
    return {};
  }
  gpio_v2_line_request request{};
  request.offsets[0] = *config_.gpio_line;
  request.num_lines = 1;
  request.config.flags = GPIO_V2_LINE_FLAG_OUTPUT;
  if (config_.send_on_low) {  // so that the line starts out receiving
    request.config.flags |= GPIO_V2_LINE_FLAG_ACTIVE_LOW;
  }
  std::string_view("regbridge").copy(request.consumer, sizeof request.consumer - 1);
  if (::ioctl(file.get(), GPIO_V2_GET_LINE_IOCTL, &request) != 0) {
    return down("cannot take line " + std::to_string(*config_.gpio_line) + " of " + config_.gpio +
                " (" + errno_text() + "): check 'gpio_line', and that nothing else uses it");
  }
  gpio_ = Descriptor(request.fd);
  return {};
}

Status SerialLine::set_direction(bool sending) {
  const bool high = sending != config_.send_on_low;
  bool done = true;
  if (config_.direction == Direction::rts) {
    const int rts = TIOCM_RTS;
    done = ::ioctl(fd(), high ? TIOCMBIS : TIOCMBIC, &rts) == 0;
  } else if (config_.direction == Direction::gpio && config_.gpio_line) {
    gpio_v2_line_values values{.bits = sending ? 1U : 0U, .mask = 1};
    done = ::ioctl(gpio_.get(), GPIO_V2_LINE_SET_VALUES_IOCTL, &values) == 0;
  } else if (config_.direction == Direction::gpio) {
    ::lseek(gpio_.get(), 0, SEEK_SET);
    done = ::write(gpio_.get(), high ? "1" : "0", 1) == 1;
  }
  if (!done) {
    return down("cannot switch the RS-485 direction (" + errno_text() + "): check 'rs485'");
  }
  return {};
}

// tcdrain alone will not do. On a UART it sleeps in whole jiffies, and so returns late. With ch341,
// pl2303 and cdc_acm it returns when the chip has the bytes, which may be before it has sent any.
void SerialLine::await_last_bit(std::size_t count) const {
  const auto character = config_.character_time();
  const auto ends = Clock::now() + character * static_cast<std::int64_t>(count);
  std::this_thread::sleep_until(ends - character);
  unsigned line_status = 0;
  while (::ioctl(fd(), TIOCSERGETLSR, &line_status) == 0 && Clock::now() < ends + 100ms) {
    if ((line_status & TIOCSER_TEMT) != 0 && unsent() == 0) {
      return;
    }
    std::this_thread::sleep_for(character / 4);
  }
  while (::ioctl(fd(), TCSBRK, 1) != 0 && errno == EINTR) {  // tcdrain
  }
  std::this_thread::sleep_until(ends + character);  // USB takes a moment to pass the first byte on
}

Status SerialLine::write(ByteView bytes) {
  if (auto status = set_direction(true); !status) {
    return status;
  }
  // The link never leaves bytes waiting, so the driver's buffer has room for any frame.
  const auto written = ::write(fd(), bytes.data(), bytes.size());
  const int code = written < 0 ? errno : EAGAIN;
  if (config_.direction == Direction::rts || config_.direction == Direction::gpio) {
    await_last_bit(bytes.size());
  }
  auto status = set_direction(false);
  if (written != static_cast<ssize_t>(bytes.size())) {
    discard_unsent();
    return down("cannot write to the port (" + errno_text(code) + "): check the cable");
  }
  return status;
}

std::size_t SerialLine::unsent() const {
  int count = 0;
  return ::ioctl(fd(), TIOCOUTQ, &count) == 0 ? static_cast<std::size_t>(count) : 0;
}

void SerialLine::discard_unsent() const { ::ioctl(fd(), TCFLSH, TCOFLUSH); }

}  // namespace regbridge

#include "mp-sign/simulator.hpp"

#include <array>
#include <cmath>
#include <cstdio>
#include <set>

#include "api/pdu.hpp"
#include "api/text.hpp"
#include "modbus/simulated_slave.hpp"
#include "modbus/simulated_tables.hpp"

namespace regbridge::mp_sign {
namespace {

constexpr std::size_t by_name = 0x0080;
constexpr std::size_t by_script = 0x0100;
constexpr std::size_t by_number = 0x0200;
constexpr std::size_t number_format = 0x0202;
constexpr std::size_t variable_a = 0x0204;
constexpr std::size_t register_count = 0x026C;

constexpr std::uint8_t variable_token = 0xAB;
constexpr std::string_view tokens_with_digits = "\xA1\xA2\xA3\xB0\xB3\xC0\xC1\xC4\xC5\xC7\xCB\xD0";
constexpr std::string_view tokens_with_text = "\xB4\xC6\xC8\xCC\xCE\xD2\xD3";

bool is_character(char each) { return each >= ' ' && each <= '~'; }

/// As annex 3 shows it: printf's flags, width and precision, with six decimals by default.
std::string formatted(std::string_view format, double value) {
  const auto parts = split(format, '.');
  const auto has = [&](char flag) { return parts[0].find(flag) != std::string_view::npos; };
  const auto width = parts[0].substr(std::min(parts[0].find_first_not_of("+-"), parts[0].size()));
  const auto decimals = parts.size() > 1 ? parse_integer(parts[1]).value_or(0)
                        : format.empty() ? 6
                                         : 0;
  std::array<char, 64> digits{};
  std::snprintf(digits.data(), digits.size(), has('+') ? "%+.*f" : "%.*f",
                static_cast<int>(std::min<std::int64_t>(decimals, 16)), value);
  std::string text = digits.data();
  const auto wanted =
      static_cast<std::size_t>(std::clamp<std::int64_t>(parse_integer(width).value_or(0), 0, 99));
  const auto missing = wanted - std::min(wanted, text.size());
  if (has('-')) {
    return text.append(missing, ' ');
  }
  const bool zeros = width.starts_with('0');
  return text.insert(zeros ? text.find_first_not_of("+-") : 0, missing, zeros ? '0' : ' ');
}

/// A simulated sign: a Modbus slave that accepts only function 16.
class SimulatedSign final : public modbus::SimulatedSlave {
 public:
  SimulatedSign(const Setting& options, bool tcp)
      : SimulatedSlave(tcp ? "tcp" : "rtu", options["address"].integer<std::uint8_t>()),
        tcp_(tcp),
        has_variables_(options["family"].text != "DI" && options["family"].text != "COL") {
    tables_.holding.resize(has_variables_ ? register_count : by_number + 1);
  }

  void power_on(Wire& /*wire*/) override {
    program_.clear();
    script_.clear();
  }

  Status operate(Wire& /*wire*/, const Action& action) override {
    return action.unknown("power_cycle, or write to it");
  }

  [[nodiscard]] Snapshot snapshot(Time /*now*/) const override {
    Snapshot variables;
    for (const auto index : written_) {
      variables.set(std::string(1, static_cast<char>('A' + index)), variable(index));
    }
    auto state = line_state();
    state.set("program", latin1_to_utf8(program_)).set("script", to_hex(to_bytes(script_)));
    state.set("text", shown()).set("format", has_variables_ ? tables_.holding[number_format] : 0);
    return state.set("variables", std::move(variables)).set("writes", writes_);
  }

 private:
  [[nodiscard]] bool answers_to(std::uint8_t address) const override {
    return (tcp_ && address == 255) || SimulatedSlave::answers_to(address);
  }

  Bytes serve(ByteView request) override {
    if (request[0] != function::write_registers || request.size() < 6) {
      return exception_reply(request[0], Exception::illegal_function);
    }
    const std::size_t address = word_at(request, 1);
    const std::size_t count = word_at(request, 3);
    if (address < by_number && address != by_script && (address != by_name || count > 4)) {
      return exception_reply(request[0], Exception::illegal_address);
    }
    auto reply = tables_.serve(request);
    if (exception_in(reply) != Exception::none) {
      return reply;
    }
    ++writes_;
    if (address <= by_number) {
      const std::string data(split(to_text(request.subspan(6)), '\0')[0]);
      const auto number = tables_.holding[by_number];
      script_ = address == by_script ? data : "";
      program_ = address == by_name                   ? data
                 : address == by_number && number > 0 ? "PRGM" + std::to_string(number)
                                                      : "";
    }
    for (auto each = std::max(address, variable_a); each < address + count; ++each) {
      written_.insert((each - variable_a) / 4);
    }
    return reply;
  }

  [[nodiscard]] double variable(std::size_t index) const {
    if (!has_variables_) {
      return 0;
    }
    const auto words = std::span(tables_.holding).subspan(variable_a + 4 * index, 3);
    const auto both = std::uint32_t{words[1]} << 16U | words[0];
    const std::array<std::int64_t, 4> by_format{static_cast<std::int16_t>(words[0]), words[0],
                                                static_cast<std::int32_t>(both), both};
    return static_cast<double>(by_format.at(tables_.holding[number_format] % 4U)) /
           std::pow(10, std::min<int>(words[2], 10));
  }

  [[nodiscard]] std::string shown() const {
    std::string text;
    for (auto next = script_.begin(); next != script_.end();) {
      const char each = *next++;
      if (is_character(each)) {
        text += each;
      } else if (static_cast<std::uint8_t>(each) == variable_token) {
        const auto letter =
            std::find_if(next, script_.end(), [](char one) { return one >= 'A' && one <= 'Z'; });
        if (letter != script_.end()) {
          text += formatted({next, letter}, variable(static_cast<std::size_t>(*letter - 'A')));
          next = letter + 1;
        }
      } else if (tokens_with_digits.find(each) != std::string_view::npos) {
        next = std::find_if(next, script_.end(), [](char one) { return one < '0' || one > '9'; });
      } else if (tokens_with_text.find(each) != std::string_view::npos) {
        next = std::find_if_not(next, script_.end(), is_character);
      }
    }
    return text;
  }

  const bool tcp_;
  const bool has_variables_;
  modbus::SimulatedTables tables_;
  std::string program_;
  std::string script_;
  std::set<std::size_t> written_;
  std::size_t writes_ = 0;
};

}  // namespace

std::unique_ptr<Simulator> make_simulator(const Placement& placement) {
  const auto& framing = (*placement.options)["framing"];
  return std::make_unique<SimulatedSign>(
      *placement.options, framing.present ? framing.text == "tcp" : placement.over_tcp);
}

}  // namespace regbridge::mp_sign

#include "mp-sign/variables.hpp"

#include <array>
#include <utility>

namespace regbridge::mp_sign {
namespace {

// The sign's registers: an unused one, the format, another unused one, and then for each variable
// its low word, its high word, its decimal places and an unused one.
constexpr Address first_native = 0x0201;
constexpr Address format_address = 0x0202;
constexpr Address first_variable = 0x0204;
constexpr std::size_t variable_size = 4;
constexpr std::size_t variable_count = 26;

/// The native and the typed variables share the sign's one number format. So they are mutually
/// exclusive, and the kind written last wins.
constexpr int variables_group = 2;

constexpr Address first_typed = 2000;
/// The number formats, indexed by the sign's code for them.
constexpr std::array formats{Type::i16, Type::u16, Type::i32, Type::u32};

Limits range_of(Type format) {
  auto limits = limits_of(format);
  limits.min += format == Type::i32 ? 1 : 0;  // the manual's range is symmetric
  return limits;
}

}  // namespace

Option Variables::format_option() {
  return option::choice("number_format", "auto", {"auto", "i16", "u16", "i32", "u32"},
                        "The format of `var_a` to `var_z` on the sign. auto takes the first of "
                        "i16, u16 and i32 that all values fit in.");
}

Variables::Variables(Setup& setup)
    : native_(setup.output(
          {.field = {.name = "native_variables",
                     .address = first_native,
                     .count = first_variable - first_native + variable_size * variable_count,
                     .description =
                         "The sign's own 0x0201 to 0x026B: the format and the variables"},
           .group = variables_group})) {
  const auto format = type_named(setup.options()["number_format"].text);
  if (format) {
    fixed_format_ = std::ranges::find(formats, *format) - formats.begin();
  }
  for (std::size_t index = 0; index < variable_count; ++index) {
    const auto name = std::string("var_") + static_cast<char>('a' + index);
    const auto address = static_cast<Address>(first_typed + 3 * index);
    variables_.push_back(
        {setup.output({.field = {.name = name,
                                 .address = address,
                                 .type = format == Type::u32 ? Type::u32 : Type::i32,
                                 .limits = range_of(format.value_or(Type::i32)),
                                 .description = "Without its decimal point"},
                       .group = variables_group,
                       .allied = true}),
         setup.output({.field = {.name = name + ".decimals",
                                 .address = static_cast<Address>(address + 2),
                                 .limits = Limits{0, 10},
                                 .description = "Decimal places"},
                       .group = variables_group,
                       .allied = true})});
  }
}

Status Variables::apply(Device& device, const Outputs& outputs, const Writer& write) {
  if (outputs[native_].is_due()) {
    return apply_native(outputs[native_], write);
  }
  if (std::ranges::none_of(variables_, [&](const Variable& each) {
        return outputs[each.value].is_due() ||
               (outputs[each.value].is_known() && outputs[each.decimals].is_due());
      })) {
    return {};
  }
  return apply_typed(device, outputs, write);
}

std::uint16_t Variables::format_for(const Outputs& outputs) const {
  const auto holds_all = [&](std::uint16_t format) {
    const auto limits = range_of(formats.at(format));
    return std::ranges::all_of(variables_, [&](const Variable& each) {
      const auto value = outputs[each.value].value.number();
      return value >= limits.min && value <= limits.max;
    });
  };
  // A change of format means sending every variable again, so keep a format that still fits.
  if (fixed_format_ || (last_format_ && holds_all(*last_format_))) {
    return fixed_format_ ? *fixed_format_ : *last_format_;
  }
  return holds_all(0) ? 0 : holds_all(1) ? 1 : 2;
}

Status Variables::apply_typed(Device& device, const Outputs& outputs, const Writer& write) {
  const auto format = format_for(outputs);
  const auto before = std::exchange(format_, std::nullopt);
  const auto changes = [&](const Variable& each) {
    return outputs[each.value].is_due() || outputs[each.decimals].is_due();
  };
  const auto send = [&](const auto& wanted) {
    Status status;
    for (std::size_t index = 0; status && index < variables_.size(); ++index) {
      const auto& variable = variables_[index];
      if (outputs[variable.value].is_known() && wanted(variable)) {
        auto words =
            encode({.type = formats.at(format)}, outputs[variable.value].value, {WordOrder::cdab});
        words.resize(2);
        words.push_back(outputs[variable.decimals].value.integer<std::uint16_t>());
        status = write(static_cast<Address>(first_variable + variable_size * index), words);
      }
    }
    return status;
  };
  // A 16-bit format ignores the high word. So write the high word of each negative value before
  // switching to 32 bits.
  auto status = send([&](const Variable& each) {
    const auto value = outputs[each.value].value.number();
    return before == 0 && format == 2 && value < 0 && value >= range_of(Type::i16).min;
  });
  // An undetected restart may have reset the sign to format 0.
  status =
      status && (before != format || format != 0) ? write(format_address, Words{format}) : status;
  status = status ? send([&](const Variable& each) { return before != format || changes(each); })
                  : status;
  format_ = status ? std::optional{format} : std::nullopt;
  last_format_ = status ? format_ : last_format_;
  if (before != format && (status.is(Fault::timeout) || status.is(Fault::garbled))) {
    for (const auto& variable : variables_) {
      device.resend(variable.value);
    }
  }
  return status;
}

Status Variables::apply_native(const OutputState& native, const Writer& write) {
  constexpr std::size_t format_at = format_address - first_native;
  const bool reformatted = native.due[format_at];
  // Send each variable whole and together with the format. The sign must never see half of a value.
  const auto goes = [&](std::size_t at) {
    const auto slot = static_cast<std::ptrdiff_t>((at + 1) / variable_size * variable_size);
    const auto begin = native.due.begin() + std::max<std::ptrdiff_t>(slot - 1, 0);
    const auto end = native.due.begin() + slot + variable_size - 1;
    return native.known[at] && (reformatted || std::count(begin, end, true) > 0 ||
                                (at == format_at && native.value.flag(at)));
  };
  format_ = last_format_ = std::nullopt;
  const auto words = encode({.count = native.due.size()}, native.value, {});
  for (std::size_t begin = 0, end = 0; begin < words.size(); begin = ++end) {
    while (end < words.size() && goes(end)) {
      ++end;
    }
    const auto stretch = WordView(words).subspan(begin, end - begin);
    if (auto status =
            stretch.empty() ? Status{} : write(static_cast<Address>(first_native + begin), stretch);
        !status) {
      return status;
    }
  }
  return {};
}

}  // namespace regbridge::mp_sign

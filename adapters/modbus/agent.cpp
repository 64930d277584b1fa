#include "modbus/agent.hpp"

#include <utility>

#include "api/pdu.hpp"
#include "modbus/read_plan.hpp"

namespace regbridge::modbus {
namespace {

/// Consecutive registers or bits to write.
struct Stretch {
  bool bits;
  std::size_t address;
  Words words;
};

Bytes single_write(const Stretch& stretch) {
  Bytes request{stretch.bits ? function::write_coil : function::write_register};
  append_u16(request, stretch.address);
  append_u16(request, stretch.bits && stretch.words[0] != 0 ? 0xFF00 : stretch.words[0]);
  return request;
}

/// The range that a standard write changes: the table (as its read function code), the first
/// address and the end address.
std::tuple<std::uint8_t, std::size_t, std::size_t> target_of(ByteView request) {
  using namespace function;
  const auto code = request[0];
  const bool single = code == write_coil || code == write_register || code == mask_write_register;
  if (!single && code != write_coils && code != write_registers && code != read_write_registers) {
    return {};
  }
  const std::size_t at = code == read_write_registers ? 5 : 1;
  const std::size_t begin = word_at(request, at);
  return {code == write_coil || code == write_coils ? read_coils : read_holding_registers, begin,
          begin + (single ? 1 : word_at(request, at + 2))};
}

/// The adapter for a slave that has `points`: it polls them and writes the outputs.
class Agent final : public Client {
 public:
  Agent(Setup& setup, const Peer& peer)
      : Client(setup, peer),
        points_(declare_points(setup, peer.address)),
        write_limits_{std::min(request_limit(setup.options(), false), max_write_registers),
                      std::min(request_limit(setup.options(), true), max_write_bits)} {
    single_writes_.fill(setup.options()["single_writes"].flag());
    std::map<std::pair<Duration, std::uint8_t>, std::vector<Extent>> alike;
    for (std::size_t index = 0; index < points_.size(); ++index) {
      const auto& point = points_[index];
      if (point.polled) {
        alike[{point.interval, point.table}].push_back(
            {point.field.address, point.field.address + point.field.size(), index});
      }
    }
    for (const auto& [key, extents] : alike) {
      const auto limit =
          request_limit(setup.options(), key.second <= function::read_discrete_inputs);
      for (auto& block : merge(extents, limit, setup.options()["max_gap"].integer<std::size_t>())) {
        const auto handle = setup.poll(key.first, [this, index = groups_.size()](Session& session) {
          return poll(session, groups_[index]);
        });
        groups_.push_back({.poll = handle, .table = key.second, .parts = {std::move(block)}});
      }
    }
  }

  Status start(Session& /*session*/) override {
    for (auto& group : groups_) {
      group.next = 0;
    }
    return {};
  }

  Status apply(Session& session, const Outputs& outputs) override {
    for (const auto& stretch : stretches_of(outputs)) {
      if (auto status = write(session, stretch, manner_for(outputs)); !status) {
        return status;
      }
    }
    return {};
  }

 private:
  /// One poll. It is a single request, which is split into parts if the device refuses it.
  struct Group {
    Poll poll;
    std::uint8_t table;
    std::vector<Block> parts;
    /// The part at which to resume after Fault::later or a time-out.
    std::size_t next = 0;
    /// True if that part has failed once. It is skipped if it fails again.
    bool has_failed = false;
  };

  void overwritten(Device& device, ByteView request, ForeignWrite stage) override {
    const auto [table, begin, end] = target_of(request);
    for (const auto& point : points_) {
      if (point.table != table || point.field.address >= end ||
          point.field.address + point.field.size() <= begin) {
        continue;
      }
      point.reading ? device.withdraw(*point.reading) : device.withdraw(*point.output);
      if (point.output) {
        const std::size_t first = point.field.address;
        const auto width =
            point.field.type == Type::text ? point.field.size() : width_of(point.field.type);
        const auto from = (std::max(begin, first) - first) / width;
        const auto to = (end - first + width - 1) / width;
        device.overwritten(*point.output, from, to, stage);
      }
      for (const auto& group : groups_) {
        if (group.table == table && group.parts.front().begin() < end &&
            begin < group.parts.back().end()) {
          device.hasten(group.poll);
        }
      }
    }
  }

  Status poll(Session& session, Group& group) {
    Status outcome;
    while (group.next < group.parts.size()) {
      const auto part = group.parts.begin() + static_cast<std::ptrdiff_t>(group.next);
      Bytes request{group.table};
      append_u16(request, part->begin());
      append_u16(request, part->end() - part->begin());
      const auto reply = ask(session, request);
      auto status = status_of(reply);
      if (!status && !status.is(Fault::refused)) {
        if (!status.is(Fault::later) && std::exchange(group.has_failed, !group.has_failed)) {
          group.next = (group.next + 1) % group.parts.size();
        }
        return status;
      }
      group.has_failed = false;
      const auto exception = exception_in(*reply);
      if (part->extents.size() > 1 &&
          (exception == Exception::illegal_address || exception == Exception::illegal_value)) {
        auto [first, second] = split(*part);
        *part = std::move(second);
        group.parts.insert(part, std::move(first));
        continue;
      }
      if (status) {
        publish(session.device, *part, ByteView(*reply).subspan(2));
      } else {
        withdraw(session.device, *part);
        outcome = status;
      }
      ++group.next;
    }
    group.next = 0;
    return outcome;
  }

  void publish(Device& device, const Block& block, ByteView data) const {
    const auto words = points_[block.extents[0].point].is_bit()
                           ? unpack_bits(data, block.end() - block.begin())
                           : unpack_registers(data);
    Readings readings;
    Observations observed;
    for (const auto& extent : block.extents) {
      const auto& point = points_[extent.point];
      auto value = decode(point.field, WordView(words).subspan(extent.begin - block.begin()), {});
      if (point.reading) {
        readings.emplace_back(*point.reading, std::move(value));
      } else {
        observed.emplace_back(point.output.value(), std::move(value));
      }
    }
    device.publish(readings, observed);
  }

  void withdraw(Device& device, const Block& block) const {
    for (const auto& extent : block.extents) {
      const auto& point = points_[extent.point];
      if (point.reading) {
        device.withdraw(*point.reading);
      } else {
        device.withdraw(point.output.value());
      }
    }
  }

  /// The due elements. Adjacent ones are joined so that they reach the device together.
  [[nodiscard]] std::vector<Stretch> stretches_of(const Outputs& outputs) const {
    std::vector<Stretch> elements;
    for (const auto& point : points_) {
      if (!point.output || !outputs[*point.output].is_due()) {
        continue;
      }
      const auto& state = outputs[*point.output];
      const auto words = encode(point.field, state.value, {});
      const auto width = words.size() / state.due.size();
      for (std::size_t index = 0; index < state.due.size(); ++index) {
        const auto element = WordView(words).subspan(index * width, width);
        if (state.due[index]) {
          elements.push_back({point.is_bit(),
                              point.field.address + index * width,
                              {element.begin(), element.end()}});
        }
      }
    }
    std::ranges::stable_sort(elements, {}, [](const Stretch& each) {
      return std::pair{each.bits, each.address};
    });
    std::vector<Stretch> joined;
    for (auto& element : elements) {
      auto* last = joined.empty() ? nullptr : &joined.back();
      if (last != nullptr && last->bits == element.bits &&
          last->address + last->words.size() == element.address &&
          last->words.size() + element.words.size() <= write_limits_[element.bits]) {
        last->words.insert(last->words.end(), element.words.begin(), element.words.end());
      } else {
        joined.push_back(std::move(element));
      }
    }
    return joined;
  }

  Status write(Session& session, const Stretch& stretch, Manner manner) {
    auto& single = single_writes_[stretch.bits];
    if (single && stretch.words.size() == 1) {
      const auto reply = ask(session, single_write(stretch), manner);
      if (!reply || exception_in(*reply) != Exception::illegal_function) {
        return status_of(reply);
      }
    }
    auto status = status_of(
        ask(session, block_write_request(stretch.bits, stretch.address, stretch.words), manner));
    // Exception 01 can also mean "not now", so only a success shows which function the device has.
    single = single && !(status && stretch.words.size() == 1);
    return status;
  }

  const std::vector<AgentPoint> points_;
  // For registers, then for bits.
  const std::array<std::size_t, 2> write_limits_;
  std::array<bool, 2> single_writes_{};
  std::vector<Group> groups_;
};

}  // namespace

std::unique_ptr<Adapter> make_agent(Setup& setup, const Peer& peer) {
  return std::make_unique<Agent>(setup, peer);
}

}  // namespace regbridge::modbus

#include "sim/client.hpp"

#include <utility>

namespace regbridge::sim {
namespace {

/// For one request: its deadline, the exchange that is under way then, and the wait for the disk.
constexpr Duration longest_request = 12s;
/// For a request that depends only on parts that have had no fault lately.
constexpr Duration longest_healthy_request = 2500ms;
constexpr Duration longest_local_request = 5ms;

}  // namespace

Client::Client(Plant& plant, std::string name)
    : plant_(plant),
      world_(plant.world),
      name_(std::move(name)),
      all_answered_(world_.time.make_signal()) {}

bool Client::connect() {
  if (auto* gateway = plant_.gateway(); gateway != nullptr && !connection_) {
    connection_ = gateway->connect(std::bind_front(&Client::receive, this));
  }
  return connection_ != nullptr;
}

void Client::disconnect() {
  if (const auto connection = connection_) {
    connection->close();
  }
}

void Client::send(const Message& message, Callback done) {
  ++world_.tally.requests;
  const auto& [unit, pdu, device, is_local, as_page] = message;
  open_[++transaction_] = {world_.now(), &device, is_local, open_.empty(), std::move(done)};
  if (as_page) {
    connection_->send_as_page(transaction_, unit, pdu);
    return;
  }
  Bytes frame{
      high_byte(transaction_), low_byte(transaction_), 0, 0, 0, low_byte(pdu.size() + 1), unit};
  append(frame, pdu);
  connection_->send(std::move(frame));
}

void Client::receive(ByteView bytes) {
  if (bytes.empty()) {
    connection_.reset();
    for (const auto& [transaction, request] : std::exchange(open_, {})) {
      request.done(std::nullopt);
    }
  }
  while (!bytes.empty()) {
    const auto frame = bytes.first(6U + word_at(bytes, 4));
    bytes = bytes.subspan(frame.size());
    if (const auto request = open_.extract(word_at(frame, 0))) {
      check_delay(request.mapped());
      request.mapped().done(to_bytes(frame.subspan(7)));
    } else {
      world_.fail(Guarantee::requests_are_answered, "",
                  name_ + " gets a reply that it has not asked for");
    }
  }
  if (open_.empty()) {
    all_answered_->notify();
  }
}

void Client::check_delay(const Open& request) {
  const auto& device = *request.device;
  const auto quiet_since = request.sent - 15s;
  const bool is_healthy = plant_.line_of(device).troubled_until() < quiet_since &&
                          plant_.last_upheaval() < quiet_since &&
                          (!device.plan.retain || plant_.disk.trouble_ends() < quiet_since);
  const auto limit = !request.is_alone  ? Duration::max()
                     : request.is_local ? longest_local_request
                     : is_healthy       ? longest_healthy_request
                                        : longest_request;
  if (const auto delay = world_.now() - request.sent; delay > limit) {
    world_.fail(Guarantee::requests_are_answered, device.plan.name,
                fmt::format("{} has waited {:.3f} s for a reply", name_, to_seconds(delay)));
  }
}

void Client::finish() {
  const auto deadline = world_.now() + longest_request * std::ssize(open_);
  while (!open_.empty() && world_.now() < deadline) {
    all_answered_->wait_until(deadline);
  }
  if (!open_.empty()) {
    world_.fail(Guarantee::requests_are_answered, open_.begin()->second.device->plan.name,
                name_ + " gets no reply");
    disconnect();
  }
}

std::optional<Bytes> Client::ask(const Message& message) {
  std::optional<Bytes> reply;
  if (connect()) {
    send(message, [&reply](const std::optional<Bytes>& answer) { reply = answer; });
    finish();
  }
  return reply;
}

}  // namespace regbridge::sim

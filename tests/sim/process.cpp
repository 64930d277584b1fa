#include "sim/process.hpp"

#include <utility>

namespace regbridge::sim {

class Process::Socket final : public Connection, public std::enable_shared_from_this<Socket> {
 public:
  Socket(Process& process, Receiver receiver) : process_(process), receiver_(std::move(receiver)) {}

  void send(Bytes bytes) override {
    process_.post([self = shared_from_this(), bytes = std::move(bytes)] {
      append(self->input_, bytes);
      self->pump();
    });
  }

  void send_as_page(std::uint16_t transaction, UnitId unit, Bytes pdu) override {
    const auto answer = [self = shared_from_this(), transaction, unit](const Bytes& reply) {
      Bytes frame{
          high_byte(transaction), low_byte(transaction), 0, 0, 0, low_byte(reply.size() + 1), unit};
      append(frame, reply);
      self->process_.post([self, frame] { self->deliver(frame); });
    };
    process_.post([this, answer, unit, pdu = std::move(pdu)] {
      process_.core_->router().submit({.unit = unit,
                                       .pdu = pdu,
                                       .operation = parse_operation(pdu),
                                       .arrived = process_.now(),
                                       .answer = answer,
                                       .sender = Sender::page});
    });
  }

  void close() override {
    if (const auto receiver = std::exchange(receiver_, nullptr)) {
      if (stream_) {
        stream_->handler.abandon();
      }
      receiver({});
    }
  }

 private:
  void deliver(ByteView bytes) const {
    if (receiver_) {
      receiver_(bytes);
    }
  }

  std::function<void(Bytes)> make_callback(std::uint64_t id) {
    return [self = shared_from_this(), id](Bytes reply) {
      self->process_.post([self, id, reply = std::move(reply)] {
        self->stream_->handler.complete(id, reply, self->process_.now());
        self->pump();
      });
    };
  }

  void pump() {
    if (!receiver_) {
      return;
    }
    if (!stream_) {
      stream_ = std::make_unique<MbapStream>(process_.core_->router(), process_.stats_,
                                             std::bind_front(&Socket::make_callback, this));
      stream_->handler.permissions = {{}, {}, {}};
    }
    const auto room = stream_->room();
    const auto size = std::min(room.size(), input_.size());
    std::copy_n(input_.begin(), size, room.begin());
    input_.erase(input_.begin(), input_.begin() + static_cast<std::ptrdiff_t>(size));
    stream_->received(size);
    stream_->proceed(process_.now());
    if (!stream_->output().empty()) {
      deliver(std::exchange(stream_->output(), {}));
    }
  }

  Process& process_;
  Receiver receiver_;
  std::unique_ptr<MbapStream> stream_;
  Bytes input_;
};

Process::Process(World& world, Disk& disk, std::deque<Line>& lines,
                 std::shared_ptr<const Config> config)
    : world_(world),
      disk_(disk),
      lines_(lines),
      wakeup_(world.time.make_signal()),
      server_(
          world.time.start_thread([this, config = std::move(config)] { serve(*config); }, this)) {}

Process::~Process() { server_.reset(); }

void Process::serve(const Config& config) {
  const auto make_transport = [this](const PortConfig& port) {
    return std::ranges::find(lines_, port.name, [](const Line& line) { return line.plan.name; })
        ->make_transport(is_dead_);
  };
  core_.emplace(
      static_cast<Host&>(*this), make_transport,
      [this](const std::string& path) { return disk_.open(path, is_dead_); }, false);
  core_->switch_to(config);
  for (Time next_tick = now() + 1s; !is_stopping_;) {
    if (!posted_.empty()) {
      const auto call = std::move(posted_.front());
      posted_.pop_front();
      call();
    } else if (next_config_ && core_->prepare_for(next_config_)) {
      core_->switch_to(*std::exchange(next_config_, nullptr));
      if (!is_stopping_) {
        on_reloaded_();
      }
    } else if (now() >= next_tick) {
      core_->tick();
      next_tick += 1s;
    } else {
      wakeup_->wait_until(next_config_ ? now() + 2ms : next_tick);
    }
  }
  core_.reset();
  posted_.clear();
  has_ended_ = true;
}

std::shared_ptr<Process::Connection> Process::connect(Receiver receiver) {
  auto socket = std::make_shared<Socket>(*this, std::move(receiver));
  sockets_.push_back(socket);
  return socket;
}

void Process::reload(std::shared_ptr<const Config> config, std::function<void()> done) {
  next_config_ = std::move(config);
  on_reloaded_ = std::move(done);
  wakeup_->notify();
}

void Process::stop() {
  is_stopping_ = true;
  for (const auto& each : std::exchange(sockets_, {})) {
    if (const auto socket = each.lock()) {
      socket->close();
    }
  }
  wakeup_->notify();
}

void Process::crash() {
  is_dead_ = true;
  stop();
}

void Process::post(std::function<void()> call) {
  if (!is_stopping_) {
    posted_.push_back(std::move(call));
    wakeup_->notify();
  }
}

std::chrono::system_clock::time_point Process::calendar_time() const {
  return std::chrono::sys_days(std::chrono::year(2030) / 1 / 1) + now().time_since_epoch();
}

std::uint32_t Process::random() {
  return static_cast<std::uint32_t>(world_.dice.below(0xFFFFFFFF));
}

std::unique_ptr<Thread> Process::start_thread(const std::string& /*name*/,
                                              std::function<void()> body) {
  return world_.time.start_thread(std::move(body), this);
}

}  // namespace regbridge::sim

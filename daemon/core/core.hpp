// The gateway without its sockets, files, threads and clocks, which are given to it. The program
// and tests/sim both run this. For the server's thread.
#pragma once

#include "core/port_set.hpp"
#include "routing/router.hpp"

namespace regbridge {

class Core {
 public:
  /// It begins without ports. The destructor shuts all devices down.
  Core(Host& host, TransportMaker make_transport, StorageOpener open_storage, bool simulated)
      : store_(host, std::move(open_storage), simulated),
        router_(host, store_),
        ports_(host, store_, std::move(make_transport)) {}

  [[nodiscard]] const StateStore& store() const { return store_; }
  [[nodiscard]] Router& router() { return router_; }
  [[nodiscard]] const PortSet& ports() const { return ports_; }

  /// For a reload. To be called every few milliseconds, until it returns true. Masters are served
  /// meanwhile, and no exchange is broken off.
  bool prepare_for(const std::shared_ptr<const Config>& config);
  /// After that, or for the first configuration.
  void switch_to(const Config& config);
  /// To be called about once a second.
  void tick() { store_.give_up_overdue(); }

 private:
  // The ports end first, since their last answers pass through the router and the store.
  StateStore store_;
  Router router_;
  PortSet ports_;
};

}  // namespace regbridge

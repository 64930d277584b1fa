#include "system/port_users.hpp"

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <set>
#include <vector>

#include "api/text.hpp"

namespace regbridge {
namespace {

namespace fs = std::filesystem;

/// As many as can be read. A process may end at any moment.
std::vector<fs::path> entries_of(const fs::path& folder) {
  std::vector<fs::path> entries;
  std::error_code error;
  for (fs::directory_iterator each(folder, error); !error && each != fs::directory_iterator{};
       each.increment(error)) {
    entries.push_back(each->path());
  }
  return entries;
}

bool competes_for(const fs::path& process, const fs::path& device) {
  std::set<fs::path> files;
  for (const auto& descriptor : entries_of(process / "fd")) {
    std::error_code ignored;
    files.insert(fs::read_symlink(descriptor, ignored));
  }
  // The program behind a pseudo-terminal often keeps both ends open, and reads only its own.
  const bool is_other_end = device.parent_path() == "/dev/pts" &&
                            (files.contains("/dev/ptmx") || files.contains("/dev/pts/ptmx"));
  return files.contains(device) && !is_other_end;
}

/// The process that a UUCP lock file names; 0 if there is none.
pid_t locker_of(const fs::path& device) {
  pid_t process = 0;
  std::ifstream("/run/lock/LCK.." + device.filename().string()) >> process;
  return process;
}

}  // namespace

std::string other_users_of(const std::string& path) {
  std::error_code error;
  const auto device = fs::canonical(path, error);
  if (error) {
    return {};
  }
  const auto locker = locker_of(device);
  std::string users;
  for (const auto& process : entries_of("/proc")) {
    const auto id = parse_integer(process.filename().string());
    if (id && *id != ::getpid() && (*id == locker || competes_for(process, device))) {
      std::string name;
      std::getline(std::ifstream(process / "comm"), name);
      users +=
          (users.empty() ? "" : ", ") + escaped(name) + " (process " + std::to_string(*id) + ")";
    }
  }
  return users;
}

}  // namespace regbridge

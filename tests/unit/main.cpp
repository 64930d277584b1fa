#include <gmock/gmock.h>
#include <spdlog/cfg/env.h>
#include <spdlog/spdlog.h>

int main(int argc, char** argv) {
  testing::InitGoogleMock(&argc, argv);
  spdlog::set_level(spdlog::level::off);
  spdlog::cfg::load_env_levels();  // SPDLOG_LEVEL=trace shows every byte on a port
  return RUN_ALL_TESTS();
}

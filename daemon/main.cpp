#include <iostream>

#include "cli/command_line.hpp"
#include "registry.hpp"

int main(int argc, char** argv) {
  try {
    return regbridge::run_command_line(argc, argv, regbridge::built_in_adapters());
  } catch (const std::exception& error) {
    std::cerr << "regbridge: " << error.what() << '\n';
    return EXIT_FAILURE;
  }
}

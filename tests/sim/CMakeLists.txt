file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(sim ${sources})
regbridge_by_folder(sim)
target_include_directories(sim PRIVATE ..)
target_link_libraries(sim PRIVATE adapters core CLI11::CLI11 spdlog::spdlog)

# A build with sanitizers has no optimisation, and runs some fifty times slower.
if(REGBRIDGE_SANITIZERS)
  set(seeds 30)
else()
  set(seeds 1000)
endif()
add_test(NAME simulation COMMAND sim --seeds ${seeds})
add_test(NAME simulation-repeats COMMAND sim --seeds 8 --twice)

find_package(GTest REQUIRED)

add_subdirectory(peers)

# Tests are built without optimisation, which halves the time that they take to compile.
add_compile_options(-O0)

file(GLOB_RECURSE unit_sources CONFIGURE_DEPENDS unit/*.cpp)
add_executable(unit-tests ${unit_sources})
target_include_directories(unit-tests PRIVATE unit)
target_link_libraries(unit-tests PRIVATE adapters cli GTest::gmock spdlog::spdlog)
add_test(NAME unit COMMAND unit-tests --gtest_brief=1)

add_executable(example-heater ${PROJECT_SOURCE_DIR}/docs/example/heater.cpp)
target_link_libraries(example-heater PRIVATE cli adapters)

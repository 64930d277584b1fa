regbridge_library(adapter_api api)

add_library(adapters STATIC registry.cpp)
target_include_directories(adapters PUBLIC .)
target_link_libraries(adapters PUBLIC adapter_api)

# The folder NAME as the library adapter_NAME, with what it may use besides the API.
function(regbridge_adapter folder)
  regbridge_library(adapter_${folder} ${folder} PUBLIC adapter_api ${ARGN})
  target_link_libraries(adapters PUBLIC adapter_${folder})
endfunction()

regbridge_adapter(modbus PRIVATE PkgConfig::modbus)
regbridge_adapter(serial-switch)
regbridge_adapter(agte-hmi)
regbridge_adapter(mp-sign adapter_modbus)
regbridge_adapter(saia-d290)
regbridge_adapter(uaclip)
regbridge_adapter(custom)

# The descriptions in config/protocols are built in.
file(GLOB descriptions CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/config/protocols/*.yaml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${descriptions})
foreach(file ${descriptions})
  cmake_path(GET file STEM name)
  file(READ ${file} text)
  string(APPEND PROTOCOLS "{\"${name}\", R\"yaml(${text})yaml\"},\n")
endforeach()
configure_file(custom/built_in_protocols.hpp.in generated/built_in_protocols.hpp @ONLY)
target_include_directories(adapter_custom PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)

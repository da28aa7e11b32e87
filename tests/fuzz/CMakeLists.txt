# Each NAME_fuzz.c is a libFuzzer target, with an optional NAME.seeds.
option(TURNOUT_FUZZ "Build the libFuzzer targets (needs clang)" OFF)
if(NOT TURNOUT_FUZZ)
  return()
endif()
if(NOT CMAKE_C_COMPILER_ID STREQUAL "Clang" OR NOT TURNOUT_SANITIZE MATCHES "address")
  message(FATAL_ERROR
          "TURNOUT_FUZZ needs -DCMAKE_C_COMPILER=clang and -DTURNOUT_SANITIZE=address,undefined")
endif()

target_compile_options(turnout_core PRIVATE -fsanitize=fuzzer-no-link)

add_library(fuzz_support STATIC canned_server.c)
target_link_libraries(fuzz_support PUBLIC turnout_core)

file(GLOB sources CONFIGURE_DEPENDS *_fuzz.c)
foreach(source ${sources})
  get_filename_component(target ${source} NAME_WE)
  string(REGEX REPLACE "_fuzz$" "" name ${target})
  add_executable(${target} ${source})
  target_compile_options(${target} PRIVATE -fsanitize=fuzzer)
  target_link_options(${target} PRIVATE -fsanitize=fuzzer)
  target_link_libraries(${target} PRIVATE fuzz_support)
  add_test(NAME fuzz/${name}
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/launch.sh $<TARGET_FILE:${target}>
                   -seed=1 -runs=50000 -max_total_time=10)
  set_tests_properties(fuzz/${name} PROPERTIES LABELS fuzz TIMEOUT 300)
endforeach()

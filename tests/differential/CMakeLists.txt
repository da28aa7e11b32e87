add_executable(turnout_differential binding.c dice.c driven.c expectation.c fresh.c grammar.c
  literal.c main.c outcome.c play.c rules.c script.c shrink.c stage.c trace.c twin.c value.c)
set_target_properties(turnout_differential PROPERTIES
  OUTPUT_NAME turnout-differential RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_options(turnout_differential PRIVATE -Wconversion)
target_link_libraries(turnout_differential PRIVATE test_support PkgConfig::MARIADB)
add_dependencies(turnout_differential turnout)

# docs/development/differential-test.md says what these seeds find in a driver with known faults.
set(steps 8000)
if(TURNOUT_SANITIZE)
  set(steps 2000)
endif()
add_test(NAME differential/defaults COMMAND turnout_differential --steps ${steps})
add_test(NAME differential/replay COMMAND turnout_differential --steps 2000 --seed 101 --replay)
set_tests_properties(differential/defaults differential/replay PROPERTIES
  LABELS differential TIMEOUT 600)

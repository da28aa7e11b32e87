add_executable(bench_worker worker.c client.c large.c raw.c rows.c)
set_target_properties(bench_worker PROPERTIES OUTPUT_NAME bench-worker)
target_link_libraries(bench_worker PRIVATE PkgConfig::ODBC Threads::Threads)

add_executable(bench main.c chart.c child.c faults.c headline.c speed.c)
target_link_libraries(bench PRIVATE test_support)
target_compile_definitions(bench PRIVATE
  WORKER_PATH="$<TARGET_FILE:bench_worker>"
  PEER_PATH="/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/odbc/libmaodbc.so")
add_dependencies(bench bench_worker turnout)

turnout_add_test(bench chart_test.c)
target_sources(bench_chart_test PRIVATE chart.c)
set_property(TEST bench/chart_test APPEND PROPERTY LABELS unit)

# The other driver is not built with the sanitizers.
if(NOT TURNOUT_SANITIZE)
  add_test(NAME bench/smoke COMMAND bench --smoke)
  set_tests_properties(bench/smoke PROPERTIES LABELS "bench;once" TIMEOUT 300 SKIP_RETURN_CODE 77)
endif()

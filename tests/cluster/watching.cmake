# The manual's example is built as an application would be: from turnout.h and unixODBC alone.
add_executable(example_steer ${PROJECT_SOURCE_DIR}/docs/examples/steer.c)
target_include_directories(example_steer PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(example_steer PRIVATE PkgConfig::ODBC)
add_dependencies(cluster_watching_test example_steer)
target_compile_definitions(cluster_watching_test PRIVATE EXAMPLE_PATH="$<TARGET_FILE:example_steer>")

# The driver again, with its calls of the allocator left for memory_test to supply.
add_library(turnout_faulty MODULE)
target_link_libraries(turnout_faulty PRIVATE turnout_api)
set_target_properties(turnout_faulty PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/api)
target_link_options(turnout_faulty PRIVATE LINKER:-Bsymbolic LINKER:-z,nodelete)
foreach(function malloc calloc realloc strdup strndup free)
  target_link_options(turnout_faulty PRIVATE LINKER:--wrap=${function})
  target_link_options(api_memory_test PRIVATE LINKER:--export-dynamic-symbol=__wrap_${function})
endforeach()
target_compile_definitions(api_memory_test PRIVATE
  FAULTY_DRIVER_PATH="$<TARGET_FILE:turnout_faulty>")
add_dependencies(api_memory_test turnout_faulty)

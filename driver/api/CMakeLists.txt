file(GLOB api_sources CONFIGURE_DEPENDS *.c)
add_library(turnout_api OBJECT ${api_sources})
target_compile_options(turnout_api PRIVATE -Wconversion -Wshadow -Wmissing-prototypes)
target_link_libraries(turnout_api PUBLIC turnout_core)

# The two libraries differ only in what they export. Neither is linked against the driver manager,
# whose functions have the same names.
function(turnout_add_driver name exports)
  set(script ${CMAKE_CURRENT_SOURCE_DIR}/${exports})
  add_library(${name} SHARED)
  target_link_libraries(${name} PRIVATE turnout_api)
  target_link_options(${name} PRIVATE
    LINKER:--version-script=${script} LINKER:-Bsymbolic LINKER:-z,nodelete)
  set_target_properties(${name} PROPERTIES LINK_DEPENDS ${script})
  # A sanitizer's runtime comes from the program.
  if(NOT TURNOUT_SANITIZE)
    target_link_options(${name} PRIVATE LINKER:-z,defs)
  endif()
endfunction()

turnout_add_driver(turnout exports.map)
turnout_add_driver(turnout_ansi exports-ansi.map)
set_target_properties(turnout_ansi PROPERTIES OUTPUT_NAME turnout-ansi)

set(TURNOUT_LIBRARY_FOLDER ${PROJECT_BINARY_DIR})
configure_file(${PROJECT_SOURCE_DIR}/odbcinst.ini.in ${PROJECT_BINARY_DIR}/odbcinst.ini @ONLY)

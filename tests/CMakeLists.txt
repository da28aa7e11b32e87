pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
pkg_check_modules(MARIADB REQUIRED IMPORTED_TARGET libmariadb)

add_subdirectory(support)

# Builds SOURCE as the program FOLDER_NAME, and registers it as the test FOLDER/NAME with the label
# FOLDER. tests/run.sh runs each test on every server, except those labelled unit, fuzz or once.
function(turnout_add_test folder source)
  get_filename_component(name ${source} NAME_WE)
  set(target ${folder}_${name})
  add_executable(${target} ${source})
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/${folder})
  target_link_libraries(${target} PRIVATE test_support)
  if(NOT folder STREQUAL "unit")
    add_dependencies(${target} turnout)
  endif()
  add_test(NAME ${folder}/${name} COMMAND ${target})
  set_tests_properties(${folder}/${name} PROPERTIES LABELS ${folder} TIMEOUT 300 SKIP_RETURN_CODE 77)
endfunction()

foreach(folder unit odbc cluster)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.c)
  foreach(source ${sources})
    turnout_add_test(${folder} ${source})
  endforeach()
  # For what a glob cannot say: more sources, libraries or properties for one program.
  file(GLOB extras CONFIGURE_DEPENDS ${folder}/*.cmake)
  foreach(extra ${extras})
    include(${extra})
  endforeach()
endforeach()

# The demo starts its servers as the tests do, and is itself a test.
add_executable(turnout_demo ${PROJECT_SOURCE_DIR}/setup/demo.c)
set_target_properties(turnout_demo PROPERTIES
  OUTPUT_NAME turnout-demo RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_options(turnout_demo PRIVATE -Wconversion)
target_link_libraries(turnout_demo PRIVATE test_support)
add_dependencies(turnout_demo turnout)
add_test(NAME setup/demo COMMAND turnout_demo)
set_tests_properties(setup/demo PROPERTIES LABELS setup TIMEOUT 300)

file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
list(FILTER lists EXCLUDE REGEX "/support/CMakeLists.txt$")
foreach(list ${lists})
  get_filename_component(folder ${list} DIRECTORY)
  add_subdirectory(${folder})
endforeach()

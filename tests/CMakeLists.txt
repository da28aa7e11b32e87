pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
pkg_check_modules(MARIADB REQUIRED IMPORTED_TARGET libmariadb)

add_subdirectory(support)

# Registers SOURCE as the test FOLDER/NAME. Its target is that with _ for each /, and its label is
# the first part. tests/run.sh runs each test on every server, unless it is labelled unit, fuzz
# or once.
function(turnout_add_test folder source)
  get_filename_component(name ${source} NAME_WE)
  string(REPLACE / _ target ${folder}/${name})
  string(REGEX MATCH "^[^/]+" label ${folder})
  add_executable(${target} ${source})
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/${folder})
  target_link_libraries(${target} PRIVATE test_support)
  if(NOT label STREQUAL "unit")
    add_dependencies(${target} turnout)
  endif()
  add_test(NAME ${folder}/${name} COMMAND ${target})
  set_tests_properties(${folder}/${name} PROPERTIES LABELS ${label} TIMEOUT 300 SKIP_RETURN_CODE 77)
endfunction()

# Sets RESULT to the files that match PATTERN, except in folders with a CMakeLists.txt of their own.
function(turnout_find_unlisted result pattern)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${pattern})
  foreach(folder ${listed_folders})
    list(FILTER files EXCLUDE REGEX "^${folder}/")
  endforeach()
  set(${result} ${files} PARENT_SCOPE)
endfunction()

file(GLOB listed_folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */CMakeLists.txt)
list(TRANSFORM listed_folders REPLACE "/.*" "")

# A test stands in the folder named for the part of the driver that it tests: under unit/ if it
# needs no server.
turnout_find_unlisted(sources *_test.c)
foreach(source ${sources})
  get_filename_component(folder ${source} DIRECTORY)
  turnout_add_test(${folder} ${source})
endforeach()
# For what a glob cannot say: more sources, libraries or properties for one program.
turnout_find_unlisted(extras *.cmake)
foreach(extra ${extras})
  include(${CMAKE_CURRENT_SOURCE_DIR}/${extra})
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

list(REMOVE_ITEM listed_folders support)
foreach(folder ${listed_folders})
  add_subdirectory(${folder})
endforeach()

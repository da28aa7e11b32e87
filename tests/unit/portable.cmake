# The same cases on the code for machines without SSE2 or 128-bit integers. These objects stand in
# for those of the archive.
set(portable_sources ${PROJECT_SOURCE_DIR}/driver/base/utf.c
                     ${PROJECT_SOURCE_DIR}/driver/convert/real.c)
set_source_files_properties(${portable_sources} PROPERTIES
  COMPILE_OPTIONS "-U__SSE2__;-U__SIZEOF_INT128__")
foreach(source base/utf_test.c convert/real_test.c)
  get_filename_component(name ${source} NAME_WE)
  add_executable(unit_portable_${name} unit/${source} ${portable_sources})
  target_link_libraries(unit_portable_${name} PRIVATE test_support)
  add_test(NAME unit/portable_${name} COMMAND unit_portable_${name})
  set_tests_properties(unit/portable_${name} PROPERTIES LABELS unit TIMEOUT 300)
endforeach()

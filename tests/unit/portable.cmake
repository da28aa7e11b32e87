# The same cases on the code for machines without SSE2 or 128-bit integers. These objects stand in
# for those of the archive.
set(portable_sources ${PROJECT_SOURCE_DIR}/driver/base/utf.c
                     ${PROJECT_SOURCE_DIR}/driver/convert/real.c)
set_source_files_properties(${portable_sources} PROPERTIES
  COMPILE_OPTIONS "-U__SSE2__;-U__SIZEOF_INT128__")
foreach(name utf real)
  add_executable(unit_portable_${name}_test unit/${name}_test.c ${portable_sources})
  target_link_libraries(unit_portable_${name}_test PRIVATE test_support)
  add_test(NAME unit/portable_${name}_test COMMAND unit_portable_${name}_test)
  set_tests_properties(unit/portable_${name}_test PROPERTIES LABELS unit TIMEOUT 300)
endforeach()

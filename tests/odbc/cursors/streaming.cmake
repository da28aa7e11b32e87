# A sanitizer's own memory is far above the limit that this test checks.
if(TURNOUT_SANITIZE)
  set_tests_properties(odbc/cursors/streaming_test PROPERTIES DISABLED ON)
endif()

add_dependencies(odbc_guest_test turnout_ansi)

if(TURNOUT_SANITIZE)
  target_compile_definitions(odbc_hostile_test PRIVATE SANITIZED)
endif()

# These do not depend on which real server is installed.
set_tests_properties(odbc/guest_test odbc/hostile_test PROPERTIES LABELS once)

if(TURNOUT_SANITIZE)
  target_compile_definitions(link_hostile_test PRIVATE SANITIZED)
endif()

# This does not depend on which real server is installed.
set_property(TEST link/hostile_test APPEND PROPERTY LABELS once)

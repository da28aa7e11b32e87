add_dependencies(api_guest_test turnout_ansi)

# This does not depend on which real server is installed.
set_property(TEST api/guest_test APPEND PROPERTY LABELS once)

foreach(name ms_query power_query tableau)
  turnout_add_test(clients ${name}_test.c)
  target_sources(clients_${name}_test PRIVATE replay.c)
endforeach()

# iODBC's headers cannot be installed beside unixODBC's, which serve with this definition. It is
# linked first, so every call goes to it.
find_library(IODBC_LIBRARY libiodbc.so.2)
if(IODBC_LIBRARY)
  turnout_add_test(clients iodbc_test.c)
  target_compile_definitions(clients_iodbc_test PRIVATE SQL_WCHART_CONVERT)
  set_property(TARGET clients_iodbc_test PROPERTY LINK_LIBRARIES ${IODBC_LIBRARY} test_support)
  set_property(TEST clients/iodbc_test APPEND PROPERTY LABELS once)
else()
  message(WARNING "clients/iodbc_test is left out: install libiodbc2")
endif()

# A sanitized driver cannot be loaded into a program that was built without the sanitizer.
if(NOT TURNOUT_SANITIZE)
  add_executable(run_client run_client.c compare.c)
  target_compile_definitions(run_client PRIVATE
    PEER_DRIVER_PATH="/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/odbc/libmaodbc.so")
  target_link_libraries(run_client PRIVATE test_support)
  add_dependencies(run_client turnout)
  set(ported isql pyodbc sqlalchemy perl php php_functions r node erlang tcl mono qt soci)
  foreach(client ${ported} iusql iodbctest pandas libreoffice)
    add_test(NAME clients/${client} COMMAND run_client ${client})
    set_tests_properties(clients/${client} PROPERTIES
      LABELS clients TIMEOUT 300 SKIP_RETURN_CODE 77)
  endforeach()
  # The differences that are listed are those on Debian's own server.
  foreach(client ${ported})
    add_test(NAME clients/${client}_ported COMMAND run_client ${client} ported)
    set_tests_properties(clients/${client}_ported PROPERTIES
      LABELS "clients;once" TIMEOUT 300 SKIP_RETURN_CODE 77)
  endforeach()
endif()

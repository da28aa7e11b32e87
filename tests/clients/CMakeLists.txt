foreach(name ms_query power_query tableau)
  turnout_add_test(clients ${name}_test.c)
  target_sources(clients_${name}_test PRIVATE replay.c)
endforeach()

# A sanitized driver cannot be loaded into a program that was built without the sanitizer.
if(NOT TURNOUT_SANITIZE)
  add_executable(run_client run_client.c)
  target_link_libraries(run_client PRIVATE test_support)
  add_dependencies(run_client turnout)
  foreach(client isql iusql pyodbc pandas perl php r libreoffice)
    add_test(NAME clients/${client} COMMAND run_client ${client})
    set_tests_properties(clients/${client} PROPERTIES
      LABELS clients TIMEOUT 300 SKIP_RETURN_CODE 77)
  endforeach()
endif()

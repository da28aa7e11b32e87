# The cases that hold for any pool, once more on the driver manager's.
add_test(NAME backend/managers_pool COMMAND backend_pool_test a_borrower*)
add_test(NAME backend/managers_pool_and_names COMMAND hosts_names_test pooled*)
set_tests_properties(backend/managers_pool backend/managers_pool_and_names PROPERTIES
  ENVIRONMENT TURNOUT_MANAGERS_POOL=1 LABELS backend TIMEOUT 300 SKIP_RETURN_CODE 77)

# The cases that hold for any pool, once more on the driver manager's.
add_test(NAME cluster/managers_pool COMMAND cluster_pool_test a_borrower*)
add_test(NAME cluster/managers_pool_and_names COMMAND cluster_names_test pooled*)
set_tests_properties(cluster/managers_pool cluster/managers_pool_and_names PROPERTIES
  ENVIRONMENT TURNOUT_MANAGERS_POOL=1 LABELS cluster TIMEOUT 300 SKIP_RETURN_CODE 77)

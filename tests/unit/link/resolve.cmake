set_tests_properties(unit/link/resolve_test PROPERTIES
  ENVIRONMENT "LD_PRELOAD=libresolv_wrapper.so;RESOLV_WRAPPER_DISABLE_DEEPBIND=1")

# These do not depend on which real server is installed.
set_tests_properties(backend/look_alike_test backend/sphinx_test PROPERTIES LABELS "backend;once")

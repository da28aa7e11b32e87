# These do not depend on which real server is installed.
set_tests_properties(cluster/look_alike_test cluster/sphinx_test PROPERTIES LABELS "cluster;once")

set_tests_properties(cluster/galera_aborts_test PROPERTIES LABELS "cluster;once")

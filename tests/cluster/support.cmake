# The relay is checked with a client that owes nothing to the driver.
target_link_libraries(cluster_relay_support_test PRIVATE PkgConfig::MARIADB)

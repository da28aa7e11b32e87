# The relay is checked with a client that owes nothing to the driver.
target_link_libraries(selftest_relay_test PRIVATE PkgConfig::MARIADB)

# Servers and the relay need neither cmocka nor the driver.
set(server_sources)
foreach(name admin fail fleet galera installation port relay relay_link relay_talk sandbox server wait)
  list(APPEND server_sources ${CMAKE_CURRENT_SOURCE_DIR}/${name}.c)
endforeach()
add_library(test_servers STATIC ${server_sources})
target_include_directories(test_servers PUBLIC ..)
target_compile_definitions(test_servers PUBLIC
  BUILD_FOLDER="${PROJECT_BINARY_DIR}"
  SOURCE_FOLDER="${PROJECT_SOURCE_DIR}"
  DRIVER_PATH="${PROJECT_BINARY_DIR}/libturnout.so")
target_link_libraries(test_servers PUBLIC Threads::Threads PRIVATE PkgConfig::MARIADB)

file(GLOB support_sources CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM support_sources ${server_sources})
add_library(test_support STATIC ${support_sources})
target_link_libraries(test_support PUBLIC test_servers turnout_core PkgConfig::ODBC PkgConfig::CMOCKA)

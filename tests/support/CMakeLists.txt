file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(test_support STATIC ${sources})
target_include_directories(test_support PUBLIC ..)
target_compile_definitions(test_support PUBLIC
  BUILD_FOLDER="${PROJECT_BINARY_DIR}"
  SOURCE_FOLDER="${PROJECT_SOURCE_DIR}"
  DRIVER_PATH="${PROJECT_BINARY_DIR}/libturnout.so")
target_link_libraries(test_support
  PUBLIC turnout_core Threads::Threads PkgConfig::ODBC PkgConfig::CMOCKA
  PRIVATE PkgConfig::MARIADB)

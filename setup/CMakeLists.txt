set(warnings -Wconversion -Wshadow -Wmissing-prototypes)
set(library_folder ${CMAKE_INSTALL_LIBDIR}/odbc)

add_library(setup_files STATIC files/dsn_edit.c files/file_edit.c)
target_include_directories(setup_files PUBLIC .)
target_compile_options(setup_files PRIVATE ${warnings})
target_link_libraries(setup_files PUBLIC turnout_core)

add_library(turnoutS MODULE library/config_dsn.c library/properties.c)
target_compile_options(turnoutS PRIVATE ${warnings})
target_link_libraries(turnoutS PRIVATE setup_files)
target_link_options(turnoutS PRIVATE
  LINKER:--as-needed LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/library/exports.map)

# The command carries the driver's entry, and finds the libraries from its own place, so that an
# installed tree can be moved.
set(entry_file ${PROJECT_SOURCE_DIR}/odbcinst.ini.in)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${entry_file})
file(READ ${entry_file} driver_entry)
string(REGEX REPLACE "([\"\\])" "\\\\\\1" driver_entry "${driver_entry}")
string(REPLACE "\n" "\\n" driver_entry "${driver_entry}")
file(RELATIVE_PATH libraries_from_program
     ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/odbc)
file(READ command/driver_entry.h.in header)
string(REPLACE "@libraries_from_program@" "${libraries_from_program}" header "${header}")
string(REPLACE "@driver_entry@" "${driver_entry}" header "${header}")
file(GENERATE OUTPUT driver_entry.h CONTENT "${header}")

file(GLOB command_sources CONFIGURE_DEPENDS command/*.c)
list(FILTER command_sources EXCLUDE REGEX "/main.c$")
add_library(command_parts STATIC ${command_sources})
target_include_directories(command_parts PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(command_parts PRIVATE ${warnings})
target_link_libraries(command_parts PUBLIC setup_files PkgConfig::ODBC)

add_executable(turnout_command command/main.c)
set_target_properties(turnout_command PROPERTIES
  OUTPUT_NAME turnout RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_options(turnout_command PRIVATE ${warnings})
target_link_libraries(turnout_command PRIVATE command_parts)
# Ninja takes the target "turnout" to mean this program's file, which must then build the driver too.
add_dependencies(turnout_command turnout)
target_link_options(turnout_command PRIVATE LINKER:--as-needed)

install(TARGETS turnout turnout_ansi turnoutS LIBRARY DESTINATION ${library_folder})
install(TARGETS turnout_command)
install(FILES ${PROJECT_SOURCE_DIR}/include/turnout.h TYPE INCLUDE)
install(FILES command/turnout.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
set(doc_folder ${CMAKE_INSTALL_DATAROOTDIR}/doc/turnout)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${doc_folder} RENAME copyright)
install(FILES ${PROJECT_SOURCE_DIR}/README.md DESTINATION ${doc_folder} OPTIONAL)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${doc_folder})
include(package/packages.cmake)

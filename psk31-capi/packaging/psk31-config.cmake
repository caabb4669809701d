# find_package(psk31) gives the targets psk31::psk31, which is the shared library, and psk31::static.
get_filename_component(_psk31_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
if(NOT TARGET psk31::psk31)
  add_library(psk31::psk31 SHARED IMPORTED)
  set_target_properties(psk31::psk31 PROPERTIES
    IMPORTED_LOCATION "${_psk31_prefix}/lib/libpsk31${CMAKE_SHARED_LIBRARY_SUFFIX}"
    INTERFACE_INCLUDE_DIRECTORIES "${_psk31_prefix}/include")
  add_library(psk31::static STATIC IMPORTED)
  set_target_properties(psk31::static PROPERTIES
    IMPORTED_LOCATION "${_psk31_prefix}/lib/libpsk31.a"
    INTERFACE_INCLUDE_DIRECTORIES "${_psk31_prefix}/include"
    INTERFACE_LINK_LIBRARIES "m;pthread;${CMAKE_DL_LIBS}")
endif()
unset(_psk31_prefix)

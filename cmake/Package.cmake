# `cpack` makes semel-<LLVM>_<version>_amd64.deb and semel-<LLVM>-<version>-x86_64-linux.tar.gz.

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_NAME semel-${LLVM})
set(CPACK_PACKAGE_VERSION "${PROJECT_VERSION}")
set(CPACK_PACKAGE_FILE_NAME "${CPACK_PACKAGE_NAME}-${PROJECT_VERSION}-x86_64-linux")
set(CPACK_PACKAGE_CONTACT "Semel's maintainers" CACHE STRING "The maintainer that the packages name")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "${PROJECT_DESCRIPTION}")
set(CPACK_PACKAGE_DESCRIPTION
    "A pass plugin for LLVM ${LLVM} that reuses values across the iterations of a loop,\nwith its driver and a CMake package.")
set(CPACK_RESOURCE_FILE_LICENSE "${root}/LICENSE")
set(CPACK_VERBATIM_VARIABLES ON)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE amd64)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "clang-${LLVM}, llvm-${LLVM}, libllvm${LLVM}, libstdc++6, libgcc-s1, libc6")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "lld-${LLVM}, flang-${LLVM}")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, valgrind")

# The packages for other versions of LLVM stay installed, and hand over the files whose names have no version.
set(others ${supported_llvm})
list(REMOVE_ITEM others ${LLVM})
list(TRANSFORM others PREPEND semel-)
list(JOIN others ", " CPACK_DEBIAN_PACKAGE_REPLACES)

include(CPack)

# Installs the notices of the libraries whose code ends up inside qddc's binaries, as the system's packages give them.
set(notices_dir ${CMAKE_INSTALL_DOCDIR}/notices)
set(QDDC_SYSTEM_DOC_DIR /usr/share/doc CACHE PATH "Where each system package has a folder with its copyright file")
foreach(entry Boost:libboost1*-dev CLI11:libcli11-dev dygraphs:libjs-dygraphs Eigen:libeigen3-dev fmt:libfmt-dev
              Highway:libhwy-dev nlohmann_json:nlohmann-json3-dev Random123:librandom123-dev SystemC:libsystemc-dev
              tomlplusplus:libtomlplusplus-dev)
    string(REPLACE ":" ";" entry ${entry})
    list(POP_FRONT entry library package)
    file(GLOB notices ${QDDC_SYSTEM_DOC_DIR}/${package}/copyright)
    if(notices)
        list(POP_BACK notices notice)
        file(REAL_PATH ${notice} notice)
        install(FILES ${notice} DESTINATION ${notices_dir} RENAME ${library}.txt)
    elseif(PROJECT_IS_TOP_LEVEL)
        message(STATUS "No notice was found for ${library}. Add its licence to ${notices_dir} before you share a package.")
    endif()
endforeach()

# Debian's notices point to these texts, which a tarball's user may not have.
foreach(licence Apache-2.0 MPL-2.0)
    install(FILES /usr/share/common-licenses/${licence} DESTINATION ${notices_dir} RENAME ${licence}.txt OPTIONAL)
endforeach()

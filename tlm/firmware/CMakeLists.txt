# The capture firmware compiled for the host. A register access there is a call into the simulation, which may throw.
add_library(qddc_host_firmware OBJECT board.c capture.c)
target_link_libraries(qddc_host_firmware PUBLIC qddc::driver)
target_compile_options(qddc_host_firmware PRIVATE -fexceptions)
target_include_directories(qddc_host_firmware PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})

set(firmware_dir ${CMAKE_INSTALL_DATADIR}/qddc/firmware)
install(FILES board.h board.c start.S link.ld capture.c find_tone.c follow_tone.c gain_control.c
        DESTINATION ${firmware_dir})

find_program(QDDC_RISCV_CC NAMES riscv64-unknown-elf-gcc riscv32-unknown-elf-gcc DOC "The compiler of RV32 firmware")
if(NOT QDDC_RISCV_CC)
    message(STATUS "No RISC-V compiler: the demo platform's firmware will not be built")
    return()
endif()

set(driver ${CMAKE_CURRENT_SOURCE_DIR}/../driver)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${firmware_dir})
foreach(name capture find_tone follow_tone gain_control)
    set(elf ${PROJECT_BINARY_DIR}/${firmware_dir}/${name}.elf)
    set(sources start.S board.c ${name}.c ${driver}/driver.c)
    add_custom_command(
        OUTPUT ${elf}
        COMMAND ${QDDC_RISCV_CC} -march=rv32im -mabi=ilp32 -std=c99 -O2 -Wall -Wextra -ffreestanding -nostdlib
                -I${driver}/include -T link.ld ${sources} -lgcc -o ${elf}
        DEPENDS ${sources} board.h link.ld ${driver}/include/qddc/driver.h ${driver}/include/qddc/registers.h
        WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR} VERBATIM)
    list(APPEND elves ${elf})
endforeach()
add_custom_target(qddc_firmware ALL DEPENDS ${elves})
install(FILES ${elves} DESTINATION ${firmware_dir})
